"""Samples, series, distributions and intervals. Numbers only: no findings and no plots."""
