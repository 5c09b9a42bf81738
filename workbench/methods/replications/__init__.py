"""The t interval on run means."""
