"""A kernel density with pointwise bands."""
