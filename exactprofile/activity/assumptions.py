"""The door for what a user knows of the profile."""

from fractions import Fraction

from exactprofile.activity.knowledge import Knowledge
from exactprofile.inputs.reading.arguments import (
    Quantity,
    read_concentration,
    read_depth,
    read_length,
)
from exactprofile.inputs.setup import Setup
from exactprofile.runtime.errors import InputError, Notice


def read_knowledge(
    density: Fraction | None,
    falling: bool,
    max_concentration: Quantity | None,
    tail_length: Quantity | None,
    tail_from: Quantity | None,
) -> Knowledge:
    """The assumptions, from a function's arguments or from a certificate."""
    start = read_depth(0 if tail_from is None else tail_from, "tail_from", density)
    if start and tail_length is None:
        raise InputError("tail_from needs a tail_length")
    peak = None
    if max_concentration is not None:
        peak = read_concentration(max_concentration, "max_concentration", density)
    return Knowledge(bool(falling), peak, read_length(tail_length, "tail_length", density), start)


def assumption_notices(setup: Setup, knowledge: Knowledge, in_becquerels: bool) -> list[Notice]:
    """Warnings where the assumptions are at odds with the rest of the input."""
    messages, profile, depth = [], setup.profile, setup.depth
    if (
        profile
        and isinstance(depth, Fraction)
        and (profile.cutoff is None or profile.cutoff > depth)
    ):
        messages.append(
            "The bounds assume no activity below the depth, but the true profile goes on below it, "
            "so they need not hold for that profile."
        )
    if knowledge.tail_length and isinstance(depth, Fraction) and knowledge.tail_from >= depth:
        messages.append("The tail starts below the depth, so it assumes nothing.")
    if in_becquerels and not setup.in_becquerels:
        messages.append("No line has a yield, so a becquerel is taken as one gamma ray a second.")
    return [Notice("assumption", message) for message in messages]
