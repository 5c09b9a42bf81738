"""A folder for each family of methods. Its `steps.py` declares it, and imports nothing heavy."""
