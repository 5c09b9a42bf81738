"""What the processes of a model run at their start, so that the files they open are logged."""
