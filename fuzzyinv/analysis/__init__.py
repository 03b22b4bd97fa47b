"""Sensitivity and the Hessian. Knows no printed value."""
