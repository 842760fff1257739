"""Bounds on the polynomial method's error that need only zeta and the degree.

derivations/any_angles.md proves them. Each formula is written for any type of number, so that
`exactprofile.theory` can call it with symbols.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from itertools import pairwise

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import RIGHT_ANGLE, Angle, rounded
from exactprofile.arithmetic.fields import BALL, Number
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.base import slant_key
from exactprofile.kernel.pencil import Pencil
from exactprofile.kernel.ring import Ring
from exactprofile.methods.polynomial import Polynomial
from exactprofile.methods.system import System
from exactprofile.model.setting import Setting

_DIGITS = 4
_BITS = 128


@dataclass(frozen=True)
class Algebra:
    """What the formulas need beyond arithmetic, for one type of number."""

    factorial: Callable[[Number], Number]
    binomial: Callable[[Number, Number], Number]
    max: Callable[[Number, Number], Number]
    min: Callable[[Number, Number], Number]


FRACTIONS = Algebra(
    lambda n: Fraction(math.factorial(int(n))),
    lambda n, k: Fraction(math.comb(int(n), int(k))),
    max,
    min,
)


def full_order(N: Number, zeta: Number, algebra: Algebra) -> tuple[Number, Number, Number]:
    """The bounds everywhere, at the surface and on the total, per unit of B >= |rho^(N+1)|."""
    unit = zeta ** (N + 1) / algebra.factorial(N + 1)
    surface = 1 / algebra.binomial(2 * N, N - 1)
    everywhere = algebra.max(4 * (N - 1) ** (N - 1) / (N + 1) ** (N + 1), surface)
    total = 2 / (N * (N + 1) * (N + 2)) + ((N - 1) / (2 * N)) ** (N - 1) / 2
    whole = zeta ** (N + 2) / algebra.factorial(N + 1)
    return unit * everywhere, unit * surface, whole * algebra.min(total, everywhere)


def lower_order(N: Number, zeta: Number, algebra: Algebra) -> tuple[Number, Number, Number]:
    """The bounds everywhere, at the surface and on the total, per unit of B >= |rho^(N)|."""
    unit = 2 * zeta**N / algebra.factorial(N)
    everywhere = algebra.max((N - 1) ** (N - 1) / N**N, 2 ** (1 - N))
    total = 2 * zeta ** (N + 1) / algebra.factorial(N) * (1 / (N * (N + 1)) + 2**-N)
    return unit * everywhere, unit / algebra.binomial(2 * N, N - 1), total


@dataclass(frozen=True)
class Analytic:
    """Proved upper bounds, per unit of B, on the part of the error that is due to B.

    They hold for the largest |rho* - rho| down to zeta, for its value at z = 0, and for its
    integral over any slice. So each is at least the sharp constant of the same quantity.
    """

    everywhere: Decimal
    surface: Decimal
    total: Decimal


def analytic_bounds(system: System, order: int) -> Analytic | None:
    """The bounds for B >= |rho^(M)| with M = `order`, or None outside the theorems' scope.

    They need the polynomial basis, no least squares, M = N or N + 1, `is_ordered` kernels, and
    the surface value wherever the surface slope is given.
    """
    basis = system.basis
    if type(basis) is not Polynomial or not system.is_square:
        return None
    formulas = {basis.size: full_order, basis.size - 1: lower_order}.get(order)
    if formulas is None or set(basis.known()) == {1} or not is_ordered(system):
        return None
    everywhere, surface, total = formulas(Fraction(basis.size - 1), basis.reach, FRACTIONS)
    bounds = everywhere, Fraction(0) if basis.known() else surface, total
    return Analytic(*(rounded(bound, _DIGITS, ROUND_CEILING) for bound in bounds))


def is_ordered(system: System) -> bool:
    """Whether the kernels of a square system are proved to be ordered.

    That is, they span the same space as w(z) times mixtures of exp(-u z), where w is positive,
    never rises and is common to all, and the mixtures are positive and lie on ranges of u that
    do not overlap (derivations/interpolation.md).

    - Pencils need the same heights. mu may differ, and so may any constant factor.
    - Rings whose ranges of mu / cos(theta) do not overlap need nothing else. Each may have its
      own heights and air.
    - n overlapping rings need n + 1 edges in all, as nested cones have. They must also share
      everything that weights a direction: mu, the heights, the air, the covers and the response.

    Any other class of kernel is outside, a subclass of these included.
    """
    measurements = system.data.settings
    kinds = {type(kernel) for kernel in system.data.kernels}
    same_heights = all(m.heights.distinct == measurements[0].heights.distinct for m in measurements)
    if kinds == {Pencil}:
        return same_heights  # `System` has refused equal values of a.
    if kinds != {Ring}:
        return False
    edges = {angle for m in measurements for angle in (m.inner_angle, m.angle)}
    alike = (
        same_heights and len({(m.mu, m.air_mu, m.covers, m.response) for m in measurements}) == 1
    )
    # `System` has refused dependent rings, so these span all n rings between the edges.
    return (alike and len(edges) == len(measurements) + 1) or _are_apart(measurements)


def _are_apart(rings: Sequence[Setting]) -> bool:
    """Whether the rings' ranges of mu / cos(theta) are proved to share at most their ends."""

    def slant(m: Setting, angle: Angle) -> arb:
        return ball(m.mu) / BALL.cos(angle)

    def precedes(first: Setting, second: Setting) -> bool:
        if first.angle == RIGHT_ANGLE:
            return False
        touch = slant_key(first.mu, first.angle) == slant_key(second.mu, second.inner_angle)
        return touch or bool(slant(first, first.angle) < slant(second, second.inner_angle))

    with working(_BITS):
        ranked = sorted(rings, key=lambda m: slant(m, m.inner_angle).mid())
        return all(precedes(*pair) for pair in pairwise(ranked))
