"""The moments over [0, depth] as sums, which hold for a symbolic order too.

Each sum solves a recurrence of `kernel.moments`, and takes its first value from that code.
Each takes sympy numbers or symbols, and `depth` may be infinite. It returns the general formula
unless its arguments are known to be a special case, and raises InputError if they are known to lie
outside its domain. derivations/ proves that the sums equal the recurrences.
"""

from collections.abc import Callable

import sympy
from sympy import Sum, binomial, exp, expint, factorial, lowergamma, oo, uppergamma

from exactprofile.kernel import moments
from exactprofile.runtime.errors import InputError
from exactprofile.symbolic.field import SYMBOLIC
from exactprofile.symbolic.sympy_balls import Expr

_INDICES = sympy.symbols("m n", integer=True, nonnegative=True)


class _Pole(InputError, ZeroDivisionError):
    """sympy tests a pivot by putting 0 for each symbol, and is ready for this error alone."""


def power(order: Expr, a: Expr, depth: Expr) -> Expr:
    """M_j, the integral of z^j exp(-a z)."""
    _check(order, a, depth)
    return _power(order, a, depth)


def inverse(order: Expr, a: Expr, R: Expr, depth: Expr) -> Expr:
    """J_j, the integral of z^j exp(-a z) / (z + R), for R > 0."""
    _check(order, a, depth)
    _check_positive("R", R)
    (first,) = moments.inverse_moments(SYMBOLIC, a, R, _width(depth), [])
    quotient = _sum(lambda m: (-R) ** m * _power(order - 1 - m, a, depth), order - 1)
    return (-R) ** order * first + quotient


def inverse_square(order: Expr, a: Expr, R: Expr, depth: Expr) -> Expr:
    """I_j, the integral of z^j exp(-a z) / (z + R)^2, for R > 0, through E1."""
    _check(order, a, depth, far_power=2)
    _check_positive("R", R)
    first = moments.inverse_square_moments(SYMBOLIC, a, R, _width(depth), [])[0]
    if order.is_zero:
        return first
    start = inverse(sympy.S.Zero, a, R, depth)
    quotient = _sum(lambda m: (m + 1) * (-R) ** m * _power(order - 2 - m, a, depth), order - 2)
    return (-R) ** order * first + order * (-R) ** (order - 1) * start + quotient


def inverse_square_by_gammas(order: Expr, a: Expr, R: Expr, depth: Expr) -> Expr:
    """I_j through incomplete gamma functions, which are real for a > 0 only."""
    if a.is_nonpositive:
        return inverse_square(order, a, R, depth)
    _check(order, a, depth)
    _check_positive("R", R)

    def term(m: Expr) -> Expr:
        far = 0 if depth == oo else uppergamma(m - 1, a * (R + depth))
        gammas = uppergamma(m - 1, a * R) - far
        return binomial(order, m) * (-R) ** (order - m) * a ** (1 - m) * gammas

    return exp(a * R) * _sum(term, order)


def damped_e1(order: Expr, a: Expr, decay: Expr, R: Expr, depth: Expr) -> Expr:
    """T_j, the integral of z^j exp(-decay z) E1(a (z + R)), for a > 0 and R >= 0."""
    if a.is_infinite or depth.is_zero:  # The horizon has an infinite a.
        return sympy.S.Zero
    _check_positive("a", a)
    total = a + decay
    _check(order, total, depth)
    edge = 0 if depth == oo else exp(-decay * depth) * expint(1, a * (R + depth))

    def by_parts(n: Expr) -> Expr:
        """The boundary term and the integral that integrating z^n by parts leaves."""
        rest = _power(n - 1, total, depth) if R.is_zero else inverse(n, total, R, depth)
        return (0 if depth == oo else depth**n * edge) + exp(-a * R) * rest

    if decay.is_zero:
        return by_parts(order + 1) / (order + 1)
    height = None if R.is_zero else R
    (first,) = moments.damped_e1_moments(SYMBOLIC, 1, a, height, _width(depth), decay)
    others = _sum(lambda m: decay ** (m + 1) / factorial(m + 1) * by_parts(m + 1), order - 1)
    return factorial(order) / decay ** (order + 1) * (decay * first - others)


def _power(order: Expr, a: Expr, depth: Expr) -> Expr:
    if a.is_zero:
        return depth ** (order + 1) / (order + 1)
    whole = factorial(order) if depth == oo else lowergamma(order + 1, a * depth)
    return whole / a ** (order + 1)


def _width(depth: Expr) -> Expr:
    return None if depth == oo else depth


def _sum(term: Callable[[Expr], Expr], last: Expr) -> Expr:
    """The sum of term(m) from m = 0 to `last`."""
    if last.is_negative:
        return sympy.S.Zero
    index = next(m for m in _INDICES if not last.has(m))
    return Sum(term(index), (index, 0, last))


def check_order(order: Expr) -> None:
    """Refuse a number that is not whole, or is negative."""
    if order.is_number and not (order.is_integer and order.is_nonnegative):
        raise InputError(f"the order of a moment must be a whole number from 0 up, not {order}")


def _check_convergence(power: Expr, rate: Expr) -> None:
    """Refuse an integral to infinity whose integrand goes as z^power exp(-rate z), if infinite."""
    if rate.is_nonpositive and not (rate.is_zero and sympy.S(power + 1).is_negative):
        raise _Pole(
            "the integral diverges: the profile grows as fast as the kernel falls; give a cutoff"
        )


def _check(order: Expr, rate: Expr, depth: Expr, far_power: int = 0) -> None:
    """Refuse an integral of z^order exp(-rate z) / (z + R)^far_power that has no value."""
    check_order(order)
    if depth.is_number and not depth.is_extended_nonnegative:
        raise InputError(f"the depth must be 0 or more, not {depth}")
    if rate.is_number and not rate.is_real:
        raise InputError(f"the attenuation and the decay must be finite real numbers, not {rate}")
    if depth == oo:
        _check_convergence(order - far_power, rate)


def _check_positive(name: str, value: Expr) -> None:
    if value.is_number and not value.is_positive:
        raise _Pole(f"{name} must be positive and finite, not {value}")
