"""Symbolic proofs. Each module proves its claims and writes the page of its name."""
