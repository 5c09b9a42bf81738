"""R recomputes each result from the data and the tuning, in a process of its own."""
