"""Fishman's regression on runs of unequal length."""
