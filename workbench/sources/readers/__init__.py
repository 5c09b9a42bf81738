"""One reader for each file format. `formats` holds the table of them."""
