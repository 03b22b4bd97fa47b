"""The general search for the least value of a function over ranges. It knows no model."""
