"""The door for what a user knows of the profile."""

from exactprofile.activity.question import Knowledge
from exactprofile.inputs.reading.arguments import Quantity, read_concentration


def read_knowledge(falling: bool, max_concentration: Quantity | None) -> Knowledge:
    """The assumptions, from a function's arguments or from a certificate."""
    if max_concentration is None:
        return Knowledge(bool(falling))
    return Knowledge(bool(falling), read_concentration(max_concentration, "max_concentration"))
