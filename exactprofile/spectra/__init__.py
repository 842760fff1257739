"""Measured spectra: reading them, and the net areas of their peaks and valleys."""
