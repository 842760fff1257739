"""The true rates that the data allow."""
