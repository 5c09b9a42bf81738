"""Ratio estimators over regenerative cycles, and the `cycles` transform."""
