"""The variance parameter from standardized time series."""
