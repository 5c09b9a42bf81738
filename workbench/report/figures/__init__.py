"""Figures, all drawn by matplotlib. Only `sizes` and `background` can be imported without it."""
