"""Reading and writing CSV and xlsx as people keep them, and LaTeX. Knows no inventory, date or unit."""
