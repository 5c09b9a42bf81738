"""The checks that several methods share, their wording, and the numbers behind figures."""
