"""Negative stretches and humps, by exact root isolation.

The polynomial is replaced by one with integer coefficients that is proved to lie within `_NOISE`
of the peak of it. So a feature that is reported is there, and any that is missed is smaller than
four times that.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import arb, fmpz_poly

from exactprofile.arithmetic.balls import ball, midpoint
from exactprofile.arithmetic.precision import working
from exactprofile.runtime.errors import Notice

ACCURACY = 80  # bits of the peak, to which a profile must be known here
_NOISE = 2.0 ** (16 - ACCURACY)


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
        """`negative`, else `hump`, else `physical`."""
        return "negative" if self.negative else "hump" if self.humps else "physical"

    def notices(self, subject: str) -> list[Notice]:
        """One warning for each kind of feature, about the largest of its kind."""
        texts = {
            "negative": (self.negative, "is negative from {} to {} m, down to {}% of its peak"),
            "hump": (self.humps, "rises again from {} to {} m, by {}% of its peak"),
        }
        notices = []
        for code, (features, text) in texts.items():
            if features:
                worst = max(features, key=lambda feature: abs(feature.size))
                figures = f"{worst.top:.3g}", f"{worst.bottom:.3g}", f"{100 * worst.size:.3g}"
                others = f" (the largest of {len(features)})" if len(features) > 1 else ""
                notices.append(Notice(code, f"The {subject} {text.format(*figures)}{others}."))
        return notices


def polynomial_shape(coefficients: Sequence[arb], peak: arb, depth: Fraction) -> Shape:
    """The shape of a polynomial on [0, depth]."""
    unit = peak.mid() / 2**ACCURACY
    scaled = (c * ball(depth**j) / unit for j, c in enumerate(coefficients))
    polynomial = fmpz_poly([round(midpoint(c)) for c in scaled])  # in z / zeta
    places = [Fraction(0), *_roots(polynomial.derivative()), Fraction(1)]
    values = [polynomial(ball(x)) for x in places]
    top = max(abs(value.mid()) for value in values)
    turns = [(x * depth, value / top) for x, value in zip(places, values, strict=True)]
    return Shape(_negative(polynomial, turns, depth), _humps(turns))


def _roots(polynomial: fmpz_poly) -> list[Fraction]:
    """The real roots between 0 and 1. Arb isolates all roots, and proves which are real."""
    with working(ACCURACY):
        roots = [midpoint(r.real) for r, _ in polynomial.complex_roots() if r.imag.is_zero()]
    return sorted(root for root in roots if 0 < root < 1)


def _negative(
    polynomial: fmpz_poly, turns: list[tuple[Fraction, arb]], depth: Fraction
) -> tuple[Feature, ...]:
    lows = [(z, value) for z, value in turns if value < -_NOISE]
    edges = [Fraction(0), *(x * depth for x in _roots(polynomial)), depth] if lows else []
    stretches = []
    for top, bottom in pairwise(edges):
        if inside := [float(value) for z, value in lows if top <= z <= bottom]:
            stretches.append(Feature(float(top), float(bottom), min(inside)))
    return tuple(stretches)


def _humps(turns: list[tuple[Fraction, arb]]) -> tuple[Feature, ...]:
    """Each rise that follows a fall and is followed by one."""
    runs: list[list[tuple[Fraction, arb]]] = []  # the ends of each rise or fall above the noise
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
