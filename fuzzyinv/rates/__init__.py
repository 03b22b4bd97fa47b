"""Models that their user states by their rates."""
