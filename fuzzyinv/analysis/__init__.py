"""What joins fuzzy numbers and models, and the audit of printed values."""
