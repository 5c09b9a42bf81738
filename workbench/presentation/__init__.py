"""What reports are made of, in no one format. Questions and the report both build on it."""
