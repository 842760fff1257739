"""The moments of `integrals` without their sums: values by recurrence, derivatives as moments."""

from collections.abc import Callable

from flint import arb
from sympy import exp, expint, oo

from exactprofile.arithmetic.fields import Ball
from exactprofile.kernel import moments
from exactprofile.symbolic import integrals
from exactprofile.symbolic.sympy_balls import Expr

_UNKNOWN, _INFINITY = arb.nan(), arb.pos_inf()


class _RealParts(Ball):
    """As in `Symbolic`, `log` of a negative number is its real part. `e1` already is."""

    def log(self, x: arb) -> arb:
        return abs(x).log()


_BALL = _RealParts()


def _range(order: arb, rate: arb, depth: arb) -> tuple[int, arb | None] | None:
    """The order, and the depth or None for infinity; or None unless the integral surely exists."""
    j, endless = order.unique_fmpz() if order.is_exact() else None, depth == _INFINITY
    if j is None or j < 0 or not (rate if endless else depth) > 0:
        return None
    return int(j), None if endless else depth


def _power(order: arb, a: arb, depth: arb) -> arb:
    if not (known := _range(order, a, depth)):
        return _UNKNOWN
    j, width = known
    return moments.power_moments(_BALL, j + 1, a, width)[j]


def _inverse(order: arb, a: arb, R: arb, depth: arb) -> arb:
    if not (R > 0 and (known := _range(order, a, depth))):
        return _UNKNOWN
    j, width = known
    powers = moments.power_moments(_BALL, j, a, width)
    return moments.inverse_moments(_BALL, a, R, width, powers)[j]


def _inverse_square(order: arb, a: arb, R: arb, depth: arb) -> arb:
    if not (R > 0 and (known := _range(order, a, depth))):
        return _UNKNOWN
    j, width = known
    powers = moments.power_moments(_BALL, j - 1, a, width)
    return moments.inverse_square_moments(_BALL, a, R, width, powers)[j]


def _damped_e1(order: arb, a: arb, decay: arb, R: arb, depth: arb) -> arb:
    if not (a > 0 and R >= 0 and (known := _range(order, a + decay, depth))):
        return _UNKNOWN
    (j, width), height = known, None if R == 0 else R
    if decay == 0:
        return moments.e1_moments(_BALL, j + 1, a, height, width)[j]
    return moments.damped_e1_moments(_BALL, j + 1, a, height, width, decay)[j]


# Each is not finite unless the balls prove that its arguments are in the domain.
IN_BALLS: dict[Expr, Callable[..., arb]] = {
    integrals.power: _power,
    integrals.inverse: _inverse,
    integrals.inverse_square: _inverse_square,
    integrals.inverse_square_by_gammas: _inverse_square,
    integrals.damped_e1: _damped_e1,
}


def derivative(form: Expr, write: Expr, place: int, j: Expr, a: Expr, *others: Expr) -> Expr:
    """The derivative of `form(write, j, a, *others)` in its argument at `place`, from 1 up.

    In the depth it is the integrand, and in a decay it is minus the next moment.
    """
    *middle, depth = others
    if write is integrals.damped_e1:
        decay, R = middle
        if a.is_infinite:  # The horizon adds nothing.
            return 0 * j
        if place == 1:
            return -exp(-a * R) * form(integrals.power, j, a + decay, depth) / a
        if place == 2:
            return -form(write, j + 1, a, *others)
        if place == 3:
            return -exp(-a * R) * form(integrals.inverse, j, a + decay, R, depth)
        return depth**j * exp(-decay * depth) * expint(1, a * (R + depth))
    if place == 1:
        return -form(write, j + 1, a, *others)
    if write is integrals.power:
        return depth**j * exp(-a * depth)
    (R,), power = middle, 1 if write is integrals.inverse else 2
    integrand = depth**j * exp(-a * depth) / (depth + R) ** power
    if place == 3:
        return integrand
    if power == 1:
        return -form(integrals.inverse_square, j, a, R, depth)
    # Stretching R, the depth and 1 / a by s multiplies I_j by s^(j-1). This is Euler's identity.
    edge = 0 if depth == oo else depth * integrand
    following = 0 if a.is_zero else a * form(write, j + 1, a, R, depth)
    return ((j - 1) * form(write, j, a, R, depth) - following - edge) / R
