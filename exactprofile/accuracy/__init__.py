"""How many digits a problem needs, and how its answer changes with depth and degree."""
