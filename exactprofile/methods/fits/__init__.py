"""Shapes with a few parameters, fitted in floats. Everything here is an estimate."""
