"""A spec to results: loading or simulating each source, and running analyses, comparisons and experiments."""
