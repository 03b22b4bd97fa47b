"""From a model to a search, and back to its policy."""
