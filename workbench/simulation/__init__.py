"""Running models: the built-in ones, users' code, workers, kept replications and sequential stopping."""
