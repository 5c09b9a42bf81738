"""What each column of a table is, and what a row is. `inference.account_of` is the way in."""
