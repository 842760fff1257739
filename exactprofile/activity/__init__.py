"""Bounds on the activity over every profile that fits the data: an LP proposes, Arb proves."""
