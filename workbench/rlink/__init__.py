"""Finding R, and exchanging values with it. Nothing here knows what they are for."""
