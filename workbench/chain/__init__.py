"""The table of steps, gathered from `methods`, and the code that runs a chain of them."""
