"""What joins fuzzy numbers and models: fuzzy optima, sensitivity and the Hessian."""
