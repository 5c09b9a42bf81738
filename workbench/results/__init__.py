"""Frozen results, and their stored form. Reports are drawn from these alone."""
