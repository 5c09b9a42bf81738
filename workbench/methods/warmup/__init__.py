"""Deleting the start of each run."""
