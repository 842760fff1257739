"""Negative stretches and humps, by exact root isolation.

The polynomial is replaced by one with integer coefficients that is proved to lie within `_NOISE`
of the peak of it. So a feature that is reported is there, and any that is missed is smaller than
four times that. Such misses cannot add up to `TOLERANCE`, so that is what a report may claim.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from flint import arb, fmpz_poly

from exactprofile.arithmetic.balls import ball, midpoint
from exactprofile.arithmetic.precision import working
from exactprofile.model.display import Unit
from exactprofile.runtime.errors import Notice

Depth: TypeAlias = Fraction | float  # infinite at the end of a profile that has none
Turn: TypeAlias = tuple[Depth, arb]  # an end or a turning point, and rho* there over its peak

ACCURACY = 80  # bits of the peak, to which a profile must be known here
_NOISE = 2.0 ** (16 - ACCURACY)
TOLERANCE = 1e-15  # of the peak


@dataclass(frozen=True)
class Feature:
    """A stretch from `top` to `bottom` in metres, and its size as a share of the peak.

    A negative stretch has the size of its lowest point. A hump runs from a minimum up to the next
    maximum, and has the size of that rise. The feature is proved; its figures are rounded.
    """

    top: float
    bottom: float
    size: float


@dataclass(frozen=True)
class Shape:
    """What the paper judges by eye. One rise from the surface to a buried peak is no hump."""

    negative: tuple[Feature, ...] = ()
    humps: tuple[Feature, ...] = ()

    @property
    def verdict(self) -> str:
        """`negative`, else `hump`, else `physical`, which holds to within 1e-15 of the peak."""
        return "negative" if self.negative else "hump" if self.humps else "physical"

    def notices(self, subject: str, unit: Unit) -> list[Notice]:
        """One warning for each kind of feature, about the largest of its kind."""
        texts = {
            "negative": (self.negative, "is negative from about {}, down to {}% of its peak"),
            "hump": (self.humps, "rises again from about {}, by {}% of its peak"),
        }
        notices = []
        for code, (features, text) in texts.items():
            if features:
                worst = max(features, key=lambda feature: abs(feature.size))
                figures = _stretch(worst, unit), f"{100 * worst.size:.3g}"
                others = f" (the largest of {len(features)})" if len(features) > 1 else ""
                notices.append(Notice(code, f"The {subject} {text.format(*figures)}{others}."))
        return notices


def _stretch(feature: Feature, unit: Unit) -> str:
    """The ends, with enough digits to tell them apart."""
    top, bottom = unit.of(feature.top), unit.of(feature.bottom)
    if bottom == math.inf:
        return f"{top:.3g} {unit.name} on"
    digits = next((n for n in range(3, 17) if bottom - top > bottom * 10.0 ** (1 - n)), 17)
    return f"{top:.{digits}g} to {bottom:.{digits}g} {unit.name}"


def polynomial_shape(coefficients: Sequence[arb], peak: arb, depth: Fraction) -> Shape:
    """The shape of a polynomial on [0, depth]."""
    polynomial = _integers(coefficients, depth, peak.mid() / 2**ACCURACY)  # in z / zeta
    places = [Fraction(0), *_roots(polynomial.derivative(), 1), Fraction(1)]
    turns = _turns([x * depth for x in places], [polynomial(ball(x)) for x in places])
    return Shape(
        _negative(turns, lambda: [x * depth for x in _roots(polynomial, 1)]), _humps(turns)
    )


def damped_shape(coefficients: Sequence[arb], peak: arb, length: Fraction) -> Shape:
    """The shape of p(z) exp(-z / length) at all depths. With x = z / length, it turns at p' = p."""
    # x^j exp(-x) is at most j!, so this unit keeps the rounding below the noise.
    unit = peak.mid() / (2**ACCURACY * math.factorial(len(coefficients)))
    polynomial = _integers(coefficients, length, unit)
    places = [Fraction(0), *_roots(polynomial.derivative() - polynomial, math.inf)]
    values = [polynomial(ball(x)) * ball(-x).exp() for x in places]
    turns = _turns([*(x * length for x in places), math.inf], [*values, arb(0)])
    return Shape(
        _negative(turns, lambda: [x * length for x in _roots(polynomial, math.inf)]), _humps(turns)
    )


def _integers(coefficients: Sequence[arb], length: Fraction, unit: arb) -> fmpz_poly:
    scaled = (c * ball(length**j) / unit for j, c in enumerate(coefficients))
    return fmpz_poly([round(midpoint(c)) for c in scaled])


def _turns(depths: Sequence[Depth], values: Sequence[arb]) -> list[Turn]:
    top = max(abs(value.mid()) for value in values)
    return [(z, value / top) for z, value in zip(depths, values, strict=True)]


def _roots(polynomial: fmpz_poly, end: float) -> list[Fraction]:
    """The real roots between 0 and `end`. Arb isolates all roots, and proves which are real."""
    with working(ACCURACY):
        roots = [midpoint(r.real) for r, _ in polynomial.complex_roots() if r.imag.is_zero()]
    return sorted(root for root in roots if 0 < root < end)


def _negative(turns: list[Turn], zeros: Callable[[], list[Fraction]]) -> tuple[Feature, ...]:
    lows = [(z, value) for z, value in turns if value < -_NOISE]
    edges = [turns[0][0], *zeros(), turns[-1][0]] if lows else []
    stretches = []
    for top, bottom in pairwise(edges):
        if inside := [float(value) for z, value in lows if top <= z <= bottom]:
            stretches.append(Feature(float(top), float(bottom), min(inside)))
    return tuple(stretches)


def _humps(turns: list[Turn]) -> tuple[Feature, ...]:
    """Each rise that follows a fall and is followed by one."""
    runs: list[list[Turn]] = []  # the ends of each rise or fall above the noise
    for before, after in pairwise(turns):
        step = after[1] - before[1]
        if abs(step) > 2 * _NOISE:
            if runs and (runs[-1][1][1] > runs[-1][0][1]) == (step > 0):
                runs[-1][1] = after
            else:
                runs.append([before, after])
    return tuple(
        Feature(float(start), float(end), float(high - low))
        for (start, low), (end, high) in runs[1:-1]
        if high > low
    )
