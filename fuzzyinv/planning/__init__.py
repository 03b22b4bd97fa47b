"""`solve` and `plan` for a table of items or of demand, with its dates and units. Knows no paper."""
