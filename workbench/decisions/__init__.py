"""From the fits of several scenarios to contrasts and the best of them."""
