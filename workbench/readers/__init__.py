"""Files, and data already in Python, to tables."""
