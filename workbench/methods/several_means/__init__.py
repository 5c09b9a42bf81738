"""A function of several means, and their joint region."""
