"""Proved sizes of a known formula: of its derivatives, of its tail, and of its gap to rho*."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from flint import acb, arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.expression import Expression
from exactprofile.arithmetic.pieces import Piece, maximum
from exactprofile.error_bounds.norms import Steps
from exactprofile.kernel.tail import envelope
from exactprofile.model.profile import Formula, complex_value, taylor

_TERMS = 12
_FIRST_CELLS = 8
_NARROWEST = Fraction(1, 2**60)  # of the depth
_TAIL_STEP, _TAIL_STEPS = 1 + 1 / 64, 900


@dataclass(frozen=True)
class _Gap:
    """|polynomial - rho^(order)| on [top, bottom], by Taylor's theorem."""

    expression: Expression
    order: int
    polynomial: arb_poly
    top: Fraction
    bottom: Fraction

    def _series(self, z: arb, terms: int) -> list[arb]:
        coefficients = taylor(self.expression, z, self.order + terms)[self.order :]
        return [c * math.perm(k + self.order, self.order) for k, c in enumerate(coefficients)]

    def extent(self) -> tuple[arb, arb]:
        terms = max(_TERMS, len(self.polynomial))
        piece = Piece(self.top, self.bottom, arb_poly(), arb(0))
        radius, whole = ball(piece.radius), ball(self.top).union(ball(self.bottom))
        own = arb_poly(self._series(ball(piece.centre), terms))(arb_poly([0, radius]))
        error = abs(self._series(whole, terms + 1)[-1]) * radius**terms
        piece = replace(piece, polynomial=self.polynomial(piece.depth()) - own, error=error)
        (up, above), (down, below) = piece.extent(), (-piece).extent()
        return up.max(down), above.max(below)

    def halves(self) -> Iterator["_Gap"]:
        ends = self.top, (self.top + self.bottom) / 2, self.bottom
        return (replace(self, top=top, bottom=bottom) for top, bottom in pairwise(ends))


def largest_gap(
    polynomial: arb_poly, expression: Expression, order: int, depth: Fraction, floor: arb
) -> arb:
    """A ball that holds the largest |polynomial - rho^(order)| on [0, depth].

    It is refined to seven digits, or to `floor`. It is not finite if rho may not be smooth.
    """
    edges = [depth * i / _FIRST_CELLS for i in range(_FIRST_CELLS + 1)]
    cells = [_Gap(expression, order, polynomial, *ends) for ends in pairwise(edges)]
    low, high = maximum(cells, lambda low, high: high <= low + abs(low) / 10**7 + floor)
    return max(low, arb(0)).union(high)


def is_smooth(expression: Expression, depth: Fraction) -> bool:
    """Whether the formula is proved analytic on [0, depth]."""
    spans = [(ZERO, depth)]
    for _ in range(10_000):
        if not spans:
            return True
        top, bottom = spans.pop()
        if not all(c.is_finite() for c in taylor(expression, ball(top).union(ball(bottom)), 2)):
            if bottom - top < depth * _NARROWEST:
                return False
            spans += pairwise((top, (top + bottom) / 2, bottom))
    return False


@dataclass(frozen=True)
class Tail(Steps):
    """Upper bounds, perhaps infinite, on |rho| below zeta. `mass` bounds its integral."""

    mass: arb


def tail_of(profile: Formula, depth: Fraction) -> Tail:
    """Ball arithmetic on thin steps, and then the formula's envelope for all the rest."""
    edges, heights, mass, top = [depth], [arb(0)], arb(0), depth
    for step in range(_TAIL_STEPS + 1):
        if profile.cutoff is not None and top >= profile.cutoff:
            return Tail([*edges, top], [*heights, arb(0)], mass)
        if step % 30 == 0:
            rest = envelope(profile.expression, ball(top))
            more = rest.size / -rest.growth if rest.growth < 0 else arb.pos_inf()
            if more <= mass / 10**6 or rest.peak.is_zero() or step == _TAIL_STEPS:
                break
        bottom = Fraction(float(top) * _TAIL_STEP)
        bottom = bottom if profile.cutoff is None else min(bottom, profile.cutoff)
        value = complex_value(profile.expression, acb(ball(top).union(ball(bottom))))
        size = (
            value.abs_upper() if value.is_finite() else envelope(profile.expression, ball(top)).peak
        )
        if heights[-1] / 2 <= size <= heights[-1] * 2 and top < edges[-1] * 2:
            heights[-1] = max(heights[-1], size)
        else:
            edges, heights = [*edges, top], [*heights, size]
        mass, top = mass + size * ball(bottom - top), bottom
    if profile.cutoff is not None and rest.peak.is_finite():
        more = min(more.upper(), (rest.peak * ball(profile.cutoff - top)).upper())
    return Tail([*edges, top], [*heights, rest.peak], mass + (0 if rest.peak.is_zero() else more))
