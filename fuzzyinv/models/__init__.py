"""What every model has: fields, decisions and a policy. Knows no particular model."""
