"""The arguments of the public functions, from text or numbers to exact values."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.runtime.errors import InputError, located, quote

_LEAST_RISK = Fraction(1, 10**15)


def read_depth(value: Any, name: str = "depth") -> Fraction:
    """A depth at or below the surface."""
    with located(name):
        return q.read_scale(value, units.LENGTH, or_zero=True)


def read_slices(slices: Iterable[Any]) -> list[tuple[Fraction, Fraction]]:
    """Pairs (top, bottom), each given as a pair or as the text TOP:BOTTOM."""
    intervals = []
    for item in [slices] if isinstance(slices, str) else slices:
        ends = item.split(":") if isinstance(item, str) else q.read_list(item)
        with located(f"slice {quote(item)}"):
            if len(ends) != 2:
                raise InputError("give a top and a bottom, as in 0:5mm")
            top, bottom = read_depth(ends[0], "top"), read_depth(ends[1], "bottom")
            if top >= bottom:
                raise InputError(
                    f"the top ({quote(ends[0])}) must be above the bottom ({quote(ends[1])})"
                )
        intervals.append((top, bottom))
    return intervals


def read_confidence(value: Any) -> Fraction:
    """A probability, such as 0.95 or 95%."""
    with located("confidence"):
        confidence = q.read_quantity(value, units.SHARE)
        if not 0 < confidence <= 1 - _LEAST_RISK:
            raise InputError(f"must lie between 0 and 1, as in 0.95, not {quote(value)}")
    return confidence
