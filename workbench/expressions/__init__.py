"""The small expression language of specs. Text is parsed to a checked tree and is never executed."""
