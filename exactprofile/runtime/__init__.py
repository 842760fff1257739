"""What every part relies on: errors, limits, progress and whole files."""
