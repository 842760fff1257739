"""From an error's size at some depths to its size at every depth (derivations/error_bounds.md).

Put z = zeta (1 - cos t) / 2. An error that is a polynomial in z, or nearly one, bends in t no
faster than its own largest size allows. So it cannot rise far between two near depths.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.pieces import maximum
from exactprofile.runtime.progress import track

_TOLERANCE = 0.012  # of the bound for every depth, over the largest bound at one depth
_PLACES = 2**40  # Depths are multiples of zeta over this, which keeps their fractions short.


@dataclass(frozen=True)
class Bending:
    """Each error f has |f''(t)| <= `relative` max |f| + `absolute`."""

    relative: arb
    absolute: arb

    @classmethod
    def of_polynomial(cls, degree: int) -> "Bending":
        """Bernstein's inequality."""
        return cls(arb(degree**2), arb(0))

    @classmethod
    def of_remainder(cls, degree: int, order: int, depth: Fraction, size: arb) -> "Bending":
        """For a polynomial of `degree` less a function whose derivative of `order` is within 1.

        Jackson's theorem gives a true bound for each higher degree L. This is the one that is
        least if max |f| is `size`.
        """
        scale = ball(depth / 2) ** order * (arb.pi() / 2) ** (order - 2)
        choices = (
            cls(arb(4 * L**2) / 3, 3 * scale / math.perm(L - 1, order - 2))
            for L in range(degree, 4 * degree)
        )
        return min(choices, key=lambda x: (x.relative * size + x.absolute).mid())


@dataclass(frozen=True)
class _Span:
    """Two depths, as shares of zeta. Its bound holds for each error that peaks between them."""

    at: Callable[[Fraction], arb]
    bending: Bending
    top: Fraction
    bottom: Fraction

    def _angles(self) -> list[arb]:
        return [2 * arb.atan2(ball(x).sqrt(), ball(1 - x).sqrt()) for x in (self.top, self.bottom)]

    def extent(self) -> tuple[arb, arb]:
        ends, (start, end) = max(self.at(self.top), self.at(self.bottom)), self._angles()
        sag = (end - start) ** 2 / 8
        kept = 1 - sag * self.bending.relative
        return ends, (ends + sag * self.bending.absolute) / kept if kept > 0 else arb.pos_inf()

    def halves(self) -> Iterator["_Span"]:
        middle = _share(float(sum(self._angles())) / 2)
        if not self.top < middle < self.bottom:
            middle = (self.top + self.bottom) / 2
        ends = self.top, middle, self.bottom
        return (replace(self, top=top, bottom=bottom) for top, bottom in pairwise(ends))


def _share(angle: float) -> Fraction:
    return Fraction(round(math.sin(angle / 2) ** 2 * _PLACES), _PLACES)


def even_angles(depth: Fraction, steps: int) -> list[Fraction]:
    """Depths from 0 to `depth`, about evenly spaced in t."""
    return [depth * _share(math.pi * i / steps) for i in range(steps + 1)]


def at_every_depth(
    bound: Callable[[Fraction, arb], arb], depths: Sequence[Fraction], bending: Bending
) -> arb:
    """A bound at every depth for a set of errors, of which `bound` gives one at a single depth.

    The search starts from `depths`, which rise from 0 to zeta. `bound` is also told the largest
    bound so far, so that it need not be sharp far below that.
    """
    zeta, best = depths[-1], arb(0)
    found: dict[Fraction, arb] = {}

    def at(share: Fraction) -> arb:
        nonlocal best
        if share not in found:
            size = bound(share * zeta, best)
            found[share] = size.abs_upper() if size.is_finite() else arb.pos_inf()
            best = max(best, found[share])
        return found[share]

    spans = [_Span(at, bending, top / zeta, bottom / zeta) for top, bottom in pairwise(depths)]
    cells = track(spans, "Depths", len(spans))
    return maximum(cells, lambda _, high: not best.is_finite() or high <= best * (1 + _TOLERANCE))[
        1
    ]
