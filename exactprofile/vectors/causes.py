"""The likely cause of a wrong output, from how it differs from the right one. All is a guess."""

import math
from collections.abc import Iterator
from fractions import Fraction

from exactprofile.vectors.cases import FLAGS, Case, nearest_double

ORDINARY = ("paper", "user", "random")  # the flags that mark no hazard

_SAME = 1e-6  # a relative difference
_SINGLE = 1e-9, 1e-5  # relative errors that are typical of single precision


def _factors(case: Case, index: int) -> Iterator[tuple[str, float]]:
    """Factors that a program may drop or double."""
    yield from {"4 pi": 4 * math.pi, "pi": math.pi, "2": 2, "4": 4}.items()
    x = case.inputs
    if case.kind == "kernel":
        row = index // (x["degree"] + 1)
        yield "cos(theta)", math.cos(x["angles"][row])
        yield "the efficiency", x["efficiency"][row]
    elif case.kind in ("ring", "valley"):
        yield "the efficiency", x["efficiency"]
    if "area" in x:
        yield "the area", x["area"]


def likely_cause(case: Case, index: int, found: Fraction | None) -> str:
    """Why output `index` may have come out as `found`, which is None if it is not finite."""
    hazards = " ".join(FLAGS[flag] for flag in case.flags if flag in FLAGS and flag not in ORDINARY)
    truth = Fraction(case.expected[index].value)
    if found is None:
        return f"An overflow, or 0 / 0. {hazards}".strip()
    ratio = nearest_double(found / truth) if truth else math.nan
    if ratio == 0:
        return f"An underflow, or a quadrature that missed the integrand. {hazards}".strip()
    if abs(ratio + 1) < _SAME:
        return "The sign is wrong."
    if abs(ratio - 1) > 100 * _SAME:
        for name, factor in _factors(case, index):
            if abs(ratio * factor - 1) < _SAME:
                return f"The value is the right one over {name}: that factor is missing, or extra."
            if abs(ratio / factor - 1) < _SAME:
                return f"The value is the right one times {name}: that factor is extra, or missing."
    if case.kind == "curve":
        return (
            "If the earlier kinds pass, the basis loses the digits: powers of z cancel. The "
            "example accurate.py has one that does not."
        )
    if hazards:
        return hazards
    if _SINGLE[0] < abs(ratio - 1) < _SINGLE[1]:
        return "A number in single precision, a loose tolerance, or too few digits printed."
    return "A wrong formula or index in this stage, unless an earlier one fails too."
