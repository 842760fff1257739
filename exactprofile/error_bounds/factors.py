"""The error that a unit of each assumption can cause, in the profile or in an integral of it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball, largest
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.pieces import Piece, combination, cut, l1_norm, maximum
from exactprofile.error_bounds.known import Tail, largest_gap
from exactprofile.kernel.models import Panels, beyond
from exactprofile.methods.least_squares import dot
from exactprofile.methods.polynomial import chebyshev_depths
from exactprofile.methods.system import System
from exactprofile.runtime.progress import track

_NODES_PER_DEGREE = 6
_TOLERANCE = 0.03


class Factors:
    """Use it inside `refine`. The weights of a functional are those of the system's rows."""

    def __init__(
        self, system: System, cardinals: list[arb_poly], bits: int, tail: Tail | None
    ) -> None:
        self.system, self.count, self.tail = system, len(system.data), tail
        self.cardinals = cardinals
        kernels, depth = system.data.kernels, system.basis.reach
        self.end = depth + Fraction(
            math.ceil(bits / min(kernel.slant for kernel in kernels) * 2**20), 2**20
        )
        panels = Panels.covering(kernels, depth, self.end, bits)
        self.models = [panels.model(kernel) for kernel in kernels]

    def of_functional(self, weights: Sequence[arb], errors: Sequence[arb]) -> dict[str, arb]:
        """The factors of one linear functional of rho*, and what the rates' `errors` do to it."""
        rates, (value, slope, *surface) = weights[: self.count], weights[self.count :]
        sizes, kernels = [abs(w) for w in rates], self.system.data.kernels
        pieces = combination(rates, self.models)
        both = [*pieces, *(-piece for piece in pieces)]
        deepest = dot(sizes, (kernel.function()(ball(self.end)) for kernel in kernels))
        rest = dot(sizes, (beyond(kernel, self.end) for kernel in kernels))
        floor = deepest + 4 * largest(piece.error for piece in pieces)
        highest = maximum(both, lambda low, high: high <= low * (1 + _TOLERANCE) + floor)[1]
        return {
            "value": abs(value),
            "slope": abs(slope),
            "tail_activity": highest.max(deepest),
            "tail_peak": l1_norm(pieces, _TOLERANCE, rest) + rest,
            "known_tail": self._against_tail(pieces, rest),
            "rates": dot(sizes, errors[: self.count]),
            "surface": dot(map(abs, surface), errors[self.count :]) + arb(0),
        }

    def _against_tail(self, pieces: list[Piece], rest: arb) -> arb:
        """The integral of |G| |rho| below zeta, which a known profile's own fall makes small."""
        tail = self.tail
        if tail is None or not max(tail.heights).is_finite():
            return arb.pos_inf()
        scaled = [
            combination([tail.height(piece.top)], [[piece]])[0] for piece in cut(pieces, tail.edges)
        ]
        deepest = max(tail.heights[bisect_right(tail.edges, self.end) - 1 :])
        return l1_norm(scaled, 4 * _TOLERANCE) + rest * deepest

    def of_profile(self, errors: Sequence[arb]) -> dict[str, arb]:
        """The same for the worst depth. rho* is a polynomial, so some depths speak for all."""
        basis = self.system.basis
        degree = basis.size - 1
        depths, factor = chebyshev_depths(basis.reach, degree, _NODES_PER_DEGREE * degree)
        nodes = track(depths, "Depths", len(depths))
        rows = [self.of_functional([f(z) for f in self.cardinals], errors) for z in nodes]
        factors = {name: factor * largest(row[name] for row in rows) for name in rows[0]}
        for name, cardinal in zip(("value", "slope"), self.cardinals[self.count :], strict=False):
            factors[name] = largest_gap(cardinal, ZERO, 0, basis.reach, arb(0))
        return factors
