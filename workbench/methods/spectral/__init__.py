"""The variance parameter as the spectrum at frequency zero."""
