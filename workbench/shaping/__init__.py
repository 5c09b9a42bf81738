"""Tables to samples, with the mistakes that can be seen on the way."""
