"""The pages of an output folder, made from what the notebooks wrote."""
