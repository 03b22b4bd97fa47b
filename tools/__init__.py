"""Scripts that maintain the compendium. They are not part of the package."""
