"""The L1 norm of the method's Peano kernel (derivations/error_bounds.md).

With the hinge h_(p,m)(t) = max(t - p, 0)^m / m!, the error at depth z is the integral of
rho^(M)(t) P(z, t), where up to sign

    P(z, t) = sum of l_i(z) phi_i(t) - h_(z,M-1)(t)

and phi_i is the M-fold integral of k_i from the surface. Slices and derivatives in z only change
the weights l_i and the hinges.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.pieces import antiderivative, combination, cut, l1_norm, maximum
from exactprofile.arithmetic.precision import Shortfall
from exactprofile.kernel.models import Panels, cumulative
from exactprofile.methods.system import System
from exactprofile.runtime.progress import track

Hinge = tuple[Fraction, int, arb]  # the place p, the power m, and a factor

_AIM, _PROMISE = 0.004, 0.015  # the radius of a norm, relative to it
_OVERALL = 1.03  # the bound on the largest norm, over a norm that is attained


class Peano:
    """The kernel of one polynomial system for one order M. Use it inside `refine`."""

    def __init__(self, system: System, cardinals: list[arb_poly], order: int, bits: int) -> None:
        self.system, self.order, self.depth = system, order, system.basis.reach
        self.cardinals = cardinals
        kernels = system.data.kernels
        panels = Panels.covering(kernels, ZERO, self.depth, bits)
        self.integrals = [cumulative(kernel, panels.model(kernel)) for kernel in kernels]
        for _ in range(order - 1):
            self.integrals = [antiderivative(pieces) for pieces in self.integrals]
        self.at = cache(self._at)

    def _norm(
        self, weights: Sequence[arb], hinges: list[Hinge], relative: float, absolute: arb | int = 0
    ) -> arb:
        count, known = len(self.integrals), self.system.basis.known()
        # A known surface value or slope is one more datum, with a hinge at 0 as its phi.
        surface = zip(known, weights[count + 2 :], strict=True)
        hinges = [*hinges, *((ZERO, self.order - 1 - j, (-1) ** j * w) for j, w in surface)]
        pieces = []
        for piece in cut(combination(weights[:count], self.integrals), (p for p, *_ in hinges)):
            terms = (
                (piece.depth() - ball(place)) ** power * (factor / math.factorial(power))
                for place, power, factor in hinges
                if place <= piece.top
            )
            pieces.append(piece.plus(sum(terms, arb_poly())))
        return l1_norm(pieces, relative, absolute)

    def _sharp(self, weights: Sequence[arb], hinges: list[Hinge]) -> arb:
        norm = self._norm(weights, hinges, _AIM)
        if not norm.rad() <= _PROMISE * norm:
            raise Shortfall
        return norm

    def _at(self, z: Fraction) -> arb:
        """The norm for rho*(z) - rho(z)."""
        if z == self.depth or (z == 0 and 0 in self.system.basis.known()):
            return arb(0)  # rho* is right there by construction.
        return self._sharp([f(ball(z)) for f in self.cardinals], [(z, self.order - 1, arb(-1))])

    def over(self, top: Fraction, bottom: Fraction, weights: Sequence[arb]) -> arb:
        """The norm for the integral of rho* - rho over a slice, given the data's weights in it."""
        return self._sharp(weights, [(top, self.order, arb(-1)), (bottom, self.order, arb(1))])

    def curvature(self, centre: Fraction, radius: Fraction, negligible: arb) -> arb:
        """A bound on |rho*'' - rho''| within `radius` of `centre`, per unit of |rho^(M)|.

        Both are expanded about the centre. Each Taylor coefficient of the error has a kernel of
        its own, and rho's remainder is bounded by its M-th derivative.
        """
        order, size = self.order, self.system.basis.size
        reach = [ball(radius) ** k / math.factorial(k) for k in range(size)]
        total, derivatives = reach[order - 2], [f.derivative() for f in self.cardinals]
        for r in range(2, size):
            derivatives = [f.derivative() for f in derivatives]
            hinges = [(centre, order - 1 - r, arb((-1) ** (r + 1)))] if r < order else []
            weights = [f(ball(centre)) for f in derivatives]
            norm = self._norm(weights, hinges, 0.2, negligible / reach[r - 2] / size)
            total += reach[r - 2] * norm.abs_upper()
        return total

    def largest(self, depths: Sequence[Fraction]) -> arb:
        """A bound on the norm at every depth, within 5% of its largest value."""
        best = max(self.at(z).mid() for z in track(depths, "Peano kernel", len(depths)))
        cells = [_Span(self.at, self.curvature, *ends, best) for ends in pairwise(depths)]
        low, high = maximum(cells, lambda low, high: high <= _OVERALL * low + 2 * _AIM * low)
        if not high <= 1.045 * low:
            raise Shortfall
        return high


@dataclass(frozen=True)
class _Span:
    """A function is within radius^2 / 2 times its largest second derivative of its chord."""

    at: Callable[[Fraction], arb]
    curvature: Callable[[Fraction, Fraction, arb], arb]
    top: Fraction
    bottom: Fraction
    size: arb

    def extent(self) -> tuple[arb, arb]:
        ends, radius = self.at(self.top).max(self.at(self.bottom)), (self.bottom - self.top) / 2
        sag = ball(radius**2 / 2)
        return ends, ends + sag * self.curvature(self.top + radius, radius, _AIM * self.size / sag)

    def halves(self) -> Iterator["_Span"]:
        ends = self.top, (self.top + self.bottom) / 2, self.bottom
        return (_Span(self.at, self.curvature, *pair, self.size) for pair in pairwise(ends))
