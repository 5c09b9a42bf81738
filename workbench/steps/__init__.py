"""The steps that a chain can hold, and the code that runs a chain."""
