"""The default interval for a mean."""
