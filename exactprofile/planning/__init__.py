"""Choose the angles, lines and times of a measurement."""
