"""Batch means, disjoint or overlapping, and the `batch` transform."""
