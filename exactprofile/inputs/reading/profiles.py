"""A true profile from a formula or from a table of layers; and slices of depth."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactprofile.inputs.profile import Formula, Layers, Profile
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.columns import LAYERS
from exactprofile.inputs.reading.formulas import parse
from exactprofile.runtime.errors import InputError, located, quote


def read_profile(value: Any) -> Profile:
    """A formula in z (text or sympy), or rows with top, bottom and concentration."""
    if isinstance(value, Formula | Layers):
        return value
    if isinstance(value, str) or not isinstance(value, Iterable):
        if callable(value) and not hasattr(value, "free_symbols"):
            raise InputError("a function cannot be proved about; give text, or a sympy expression")
        text = " ".join(q.as_text(value).split())
        if re.search(r"[0-9] ?[cm]?m\b", text):
            raise InputError("a formula takes no units; z is in metres")
        return Formula(text, parse(text))
    layers = []
    for i, row in enumerate(q.read_list(value), 1):
        place = getattr(row, "place", f"layer {i}")
        with located(place):
            layers.append((_layer(row), place))
    layers.sort()
    if not layers:
        raise InputError("there are no layers")
    for (above, _), (below, place) in pairwise(layers):
        if below[0] < above[1]:
            raise InputError(f"{place}: the layer overlaps the one above it")
    return Layers(tuple(layer for layer, _ in layers))


def _layer(row: Any) -> tuple[Fraction, Fraction, Fraction]:
    if not isinstance(row, Mapping):
        row = dict(zip(LAYERS.required, q.read_list(row), strict=False))
    keys = LAYERS.keyed(row)
    for key in LAYERS.required:
        if key not in keys:
            raise InputError(f"{key} is missing")
    with located("concentration"):
        level = q.read_quantity(keys["concentration"], units.CONCENTRATION)
    return (*_interval(keys["top"], keys["bottom"]), level)


def _interval(top: Any, bottom: Any) -> tuple[Fraction, Fraction]:
    start, end = read_depth(top, "top"), read_depth(bottom, "bottom")
    if start >= end:
        raise InputError(f"the top ({quote(top)}) must be above the bottom ({quote(bottom)})")
    return start, end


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
            intervals.append(_interval(*ends))
    return intervals
