"""Checks on the data, gathered in `table`. They compare what a table is with what its spec says."""
