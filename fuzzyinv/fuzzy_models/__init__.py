"""A model with fuzzy inputs: its fuzzy cost, its optimum and its compromise."""
