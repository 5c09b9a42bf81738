"""From the account of a table to a first spec. Its guesses are shown to the user, and never applied unasked."""
