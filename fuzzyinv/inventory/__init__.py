"""The six built-in models, and order plans. Each is exact and crisp."""
