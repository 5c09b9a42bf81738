"""What is asked of the fits: a folder for each question, and beside them what several share."""
