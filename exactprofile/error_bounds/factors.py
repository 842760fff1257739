"""The error that a unit of each assumption can cause, in the profile or in an integral of it."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property, partial

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.pieces import Piece
from exactprofile.error_bounds.depths import Bending, at_every_depth, even_angles
from exactprofile.error_bounds.known import Tail, largest_gap
from exactprofile.error_bounds.norms import Family, bisecting, l1_norm, largest_size, summing
from exactprofile.kernel.models import Panels, beyond
from exactprofile.methods.least_squares import dot
from exactprofile.methods.system import System
from exactprofile.runtime.progress import track

SYMBOLS = {"derivative": "B", "value": "V", "slope": "S", "tail_activity": "T", "tail_peak": "H"}

_TOLERANCE = 0.015


class Factors:
    """Use it inside `refine`. The weights of a functional are those of the system's rows."""

    def __init__(
        self, system: System, cardinals: list[arb_poly], bits: int, tail: Tail | None
    ) -> None:
        self.system, self.count, self.bits = system, len(system.data), bits
        self.cardinals = cardinals
        self.tail = tail if tail and all(x.is_finite() for x in tail.heights) else None
        kernels, depth = system.data.kernels, system.basis.reach
        self.end = depth + Fraction(
            math.ceil(bits / min(kernel.slant for kernel in kernels) * 2**20), 2**20
        )
        panels = Panels.covering(kernels, depth, self.end, bits)
        with summing(bits):
            steps = track(kernels, "Kernel tails", len(kernels))
            self.models = Family([panels.model(kernel) for kernel in steps])
            self.at_end = [kernel.function()(ball(self.end)) for kernel in kernels]
            self.beyond_end = [beyond(kernel, self.end) for kernel in kernels]

    def of_functional(self, weights: Sequence[arb], errors: Sequence[arb]) -> dict[str, arb]:
        """The factors of one linear functional of rho*, and what the rates' `errors` do to it."""
        functional = _Functional(self, weights, errors)
        found = {name: factor(functional, arb(0)) for name, factor in _FACTORS.items()}
        value, slope = weights[self.count : self.count + 2]
        return {"value": abs(value), "slope": abs(slope)} | found

    def of_profile(self, errors: Sequence[arb]) -> dict[str, arb]:
        """The same for the worst depth. rho* is a polynomial, so some depths speak for all."""
        basis = self.system.basis
        degree, found = basis.size - 1, {}

        @cache
        def functional(z: Fraction) -> _Functional:
            return _Functional(self, [f(ball(z)) for f in self.cardinals], errors)

        def bound(factor: _Factor, z: Fraction, best: arb) -> arb:
            return factor(functional(z), best)

        depths, bending = even_angles(basis.reach, 3 * degree // 2), Bending.of_polynomial(degree)
        for name, factor in _FACTORS.items():
            found[name] = at_every_depth(partial(bound, factor), depths, bending)
        for name, cardinal in zip(("value", "slope"), self.cardinals[self.count :], strict=False):
            found[name] = largest_gap(cardinal, ZERO, 0, basis.reach, arb(0))
        return found


class _Functional:
    """The factors of one functional. Each is sharp beside itself, or beside the one it is given.

    G is the sum of the kernels, each times its weight.
    """

    def __init__(self, factors: Factors, weights: Sequence[arb], errors: Sequence[arb]) -> None:
        self.factors, self.weights, self.errors = factors, weights, errors
        self.sizes = [abs(weight) for weight in weights[: factors.count]]

    @cached_property
    def _pieces(self) -> list[Piece]:
        with summing(self.factors.bits):
            return self.factors.models.sum(self.weights[: self.factors.count])

    def tail_activity(self, beside: arb) -> arb:
        """The largest |G| below zeta."""
        deepest = dot(self.sizes, self.factors.at_end)
        with bisecting(self.factors.bits):
            floor = deepest + _TOLERANCE * beside
            return largest_size(self._pieces, _TOLERANCE, floor).max(deepest)

    def tail_peak(self, beside: arb) -> arb:
        """The integral of |G| below zeta."""
        rest = dot(self.sizes, self.factors.beyond_end)
        with bisecting(self.factors.bits):
            return l1_norm(self._pieces, _TOLERANCE, rest + _TOLERANCE * beside) + rest

    def known_tail(self, beside: arb) -> arb:
        """The integral of |G| |rho| below zeta, which a known profile's own fall makes small."""
        tail = self.factors.tail
        if tail is None:
            return arb.pos_inf()
        deepest = max(tail.heights[bisect_right(tail.edges, self.factors.end) - 1 :])
        rest = dot(self.sizes, self.factors.beyond_end) * deepest
        with bisecting(self.factors.bits):
            return l1_norm(self._pieces, _TOLERANCE, rest + _TOLERANCE * beside, tail) + rest

    def rates(self, _: arb) -> arb:
        """What the errors of the rates can do."""
        return dot(self.sizes, self.errors[: self.factors.count])

    def surface(self, _: arb) -> arb:
        """What the errors of the surface conditions can do."""
        count = self.factors.count
        return dot(map(abs, self.weights[count + 2 :]), self.errors[count:]) + arb(0)


_Factor = Callable[[_Functional, arb], arb]
_FACTORS: dict[str, _Factor] = {
    "tail_activity": _Functional.tail_activity,
    "tail_peak": _Functional.tail_peak,
    "known_tail": _Functional.known_tail,
    "rates": _Functional.rates,
    "surface": _Functional.surface,
}
