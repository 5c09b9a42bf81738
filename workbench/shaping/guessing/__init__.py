"""The study that a table is likely to be of. Guesses are shown to the user and never applied unasked."""
