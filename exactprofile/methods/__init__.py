"""Ways to turn rates into a profile: a basis and a linear system, or a fitted shape."""
