"""Quantiles of series and of independent results."""
