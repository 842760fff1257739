"""The theory of the method, as sympy expressions. docs/theory.md explains it.

There are n measurements and the degree is N. e(z) is rho* - rho, and B bounds the derivative of
order M of rho. The angles run from 0 to theta, so a = mu / cos(angle) runs from mu to
mu / cos(theta). delta is a relative error. N prints as `N_`, since sympify takes `N` for a
function.

A *theorem* has a whole proof in derivations/. An *estimate* is asymptotic or observed.

>>> STATEMENTS["surface"].status
'theorem'
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal

import sympy
from sympy import Abs, Eq, Integral, Le, Rational, asinh, cos, exp, factorial, pi, sqrt

from exactprofile.accuracy.law import surface_gain
from exactprofile.error_bounds.analytic import Algebra, full_order, lower_order
from exactprofile.runtime.errors import InputError
from exactprofile.symbolic.closed_forms import SLANT, Expr, L, R, a, j, m, mu, theta, z, zeta

__all__ = [
    *("STATEMENTS", "Statement", "amplification_law", "best_amplification", "best_angle"),
    *("counts_needed", "depth_exponent", "digits_needed", "divergence_bound", "everywhere_bound"),
    *("hidden_profiles", "hidden_share", "laguerre_range", "laguerre_ratio", "node_sum"),
    *("surface_bound", "total_bound"),
    *("B", "D", "H", "L", "L_0", "M", "N", "R", "W", "a", "delta", "j", "kappa", "m", "mu", "n"),
    *("peak", "theta", "z", "zeta"),
]

N, n, M = sympy.symbols("N_ n M", integer=True, positive=True)
B, H = sympy.symbols("B H", nonnegative=True)
D, W, L_0, delta, kappa, peak = sympy.symbols("D W L_0 delta kappa rho_peak", positive=True)

_SYMPY = Algebra(factorial, sympy.binomial, sympy.Max, sympy.Min)
_MIDDLE, _WIDTH = (SLANT + mu) / 2, SLANT - mu


def _bounds(degree: Expr, order: Expr | None) -> list[Expr]:
    degree = sympy.S(degree)
    formulas = {1: full_order, 0: lower_order}.get(1 if order is None else order - degree)
    if formulas is None or (degree.is_number and not (degree.is_integer and degree >= 2)):
        raise InputError("the theorem assumes a whole degree N >= 2, and the order N or N + 1")
    return [B * bound for bound in formulas(degree, zeta, _SYMPY)]


def everywhere_bound(degree: Expr = N, order: Expr | None = None) -> Expr:
    """Theorem: |e(z)| <= K B zeta^(N+1) / (N+1)! down to zeta, whatever the angles, mu and R.

    K = max(4 (N-1)^(N-1) / (N+1)^(N+1), 1 / binomial(2N, N-1)), and no smaller K is true. The
    kernels are ordered, and rho ends at zeta with zero value and slope (`STATEMENTS` has the whole
    scope). `order` is M: N + 1 if left out, or N for a bound that asks less smoothness and is not
    claimed to be sharp.

    >>> everywhere_bound(4).subs({B: 1, zeta: 1})
    9/31250
    """
    return _bounds(degree, order)[0]


def surface_bound(degree: Expr = N, order: Expr | None = None) -> Expr:
    """Theorem: |e(0)| <= B zeta^(N+1) / ((N+1)! binomial(2N, N-1)), as for `everywhere_bound`.

    With no surface condition, it is approached as a zeta and zeta / R go to 0.

    >>> surface_bound(4).subs({B: 1, zeta: 1})
    1/6720
    """
    return _bounds(degree, order)[1]


def total_bound(degree: Expr = N, order: Expr | None = None) -> Expr:
    """Theorem: a bound on the integral of |e| down to zeta, as for `everywhere_bound`.

    It is B zeta^(N+2) / (N+1)! times min(K, 2 / (N (N+1) (N+2)) + ((N-1) / (2N))^(N-1) / 2).

    >>> total_bound(2).subs({B: 1, zeta: 1})
    5/144
    """
    return _bounds(degree, order)[2]


def node_sum(slants: Sequence[Expr], rates: Sequence[Expr]) -> Expr:
    """W, the sum of |D_i| over the product of |a_i - a_j| for j != i; a definition.

    D_i is the reduced rate: the integral of rho exp(-a_i z) / (z + R)^2.

    >>> node_sum([0, 1, 2], [D, D, D])
    2*D
    """
    gaps = (
        sympy.prod(Abs(x - y) for other, y in enumerate(slants) if other != i)
        for i, x in enumerate(slants)
    )
    return sum(Abs(rate) / gap for rate, gap in zip(rates, gaps, strict=True))


def amplification_law(count: Expr = n, mean: Expr = a, weight: Expr = W) -> Expr:
    """Estimate: the amplification of `count` pencils whose a_i have this `mean` and `node_sum`.

    It is (2n+1)! / ((n+1)! zeta^n) R ((sqrt(R) + sqrt(R + zeta)) / 2)^2 exp(a zeta / 4) W / peak,
    for one height, no surface condition, every a zeta <= 2 and zeta <= 3 R.

    >>> amplification_law(2, 0).subs({R: 1, zeta: 3})
    5*W/rho_peak
    """
    return surface_gain(count, zeta, R, mean, factorial, exp, sqrt) * weight / peak


def best_angle(index: Expr = j, count: Expr = n) -> Expr:
    """Estimate: angle `index` (from 0) of the `count` up to theta that amplify the least.

    Their a are the Chebyshev extreme points. That they minimize W for equal D_i is a theorem.

    >>> best_angle(1, 3).subs(theta, pi / 3)
    acos(2/3)
    """
    share = (1 - cos(pi * index / (count - 1))) / 2
    return sympy.acos(1 / (1 + share * (1 / cos(theta) - 1)))


def _least_sum(count: Expr) -> Expr:
    return (4 / _WIDTH) ** (count - 1) / 2


def best_amplification(degree: Expr = N) -> Expr:
    """Estimate: `amplification_law` at the best angles, with D for every reduced rate.

    Then W = (D / 2) (4 / (mu / cos(theta) - mu))^(N-2), for N >= 3.

    >>> setup = {mu: 18, theta: pi / 3, R: 0.02, zeta: 0.02, D: 6, peak: 1}
    >>> f"{best_amplification(5).subs(experiment):.2g}"
    '4.2e+5'
    """
    return amplification_law(degree - 1, _MIDDLE, D * _least_sum(degree - 1))


def digits_needed(degree: Expr = N) -> Expr:
    """Estimate: the rates' digits that hold the profile within delta of its peak.

    They are 1 + log10(`best_amplification` / delta), in that function's scope.

    >>> setup = {mu: 18, theta: pi / 3, R: 0.02, zeta: 0.02, D: 6, peak: 1, delta: 0.01}
    >>> digits_needed(5).subs(setup).evalf(3)
    8.62
    """
    return 1 + sympy.log(best_amplification(degree) / delta) / sympy.log(10)


def counts_needed(degree: Expr = N) -> Expr:
    """Estimate: the counts in each measurement for a standard deviation of delta of the peak.

    They are (2N - 5) / (2 (N-2)^2) (`best_amplification` / delta)^2, in that function's scope.

    >>> setup = {mu: 18, theta: pi / 3, R: 0.02, zeta: 0.02, D: 6, peak: 1, delta: 0.01}
    >>> f"{counts_needed(5).subs(experiment):.2g}"
    '4.8e+14'
    """
    return (best_amplification(degree) / delta) ** 2 * (2 * degree - 5) / (2 * (degree - 2) ** 2)


def hidden_profiles(order: Expr = m) -> tuple[Expr, Expr]:
    """Theorem: two non-negative profiles on [0, zeta] whose rates `hidden_share` bounds.

    They are (z + R)^2 exp(a z) (1 +/- P_m(2z / zeta - 1)), with a in the middle of the range.

    >>> [profile.subs(z, 0) for profile in hidden_profiles(2)]
    [2*R**2, 0]
    """
    base, wiggle = (z + R) ** 2 * exp(_MIDDLE * z), sympy.legendre(order, 2 * z / zeta - 1)
    return base * (1 + wiggle), base * (1 - wiggle)


def hidden_share(order: Expr = m) -> Expr:
    """Theorem: the rates of `hidden_profiles` differ from their mean by at most this share of it.

    It is X^m / (2m+1)!! with X = zeta (mu / cos(theta) - mu) / 4, for a pencil at any angle up to
    theta. Errors of that share in the rates can hide which of the two is there.

    >>> hidden_share(2).subs({mu: 18, theta: pi / 3, zeta: Rational(1, 50)})
    27/50000
    """
    return (zeta * _WIDTH / 2) ** order * factorial(order) / factorial(2 * order + 1)


def divergence_bound(count: Expr = n) -> Expr:
    """Theorem: the largest error is at least this, if rho >= H exp(-(z - zeta) / L_0) below zeta.

    It is H exp(-a zeta) (R / (R + zeta))^2 (n-1)! (4 / (b zeta))^n / 8, where a = mu / cos(theta)
    and b = a + 1 / L_0 + 2 / (R + zeta). It holds for pencils with the same heights, the lowest R,
    and any answer that has the n rates and is zero below zeta.

    >>> setup = {mu: 18, theta: pi / 3, R: 0.02, zeta: 0.025, L_0: 0.003, H: 1}
    >>> f"{divergence_bound(28).subs(experiment):.2g}"
    '3.1e+14'
    """
    b = SLANT + 1 / L_0 + 2 / (R + zeta)
    size = H * exp(-SLANT * zeta) * (R / (R + zeta)) ** 2 / 8
    return size * factorial(count - 1) * (4 / (b * zeta)) ** count


def depth_exponent(slope: Expr = kappa) -> Expr:
    """Theorem: if zeta <= kappa n / (a + 1 / L_0), the integral of |e| grows as exp(n f) / n^2 or
    faster, for a non-negative profile that falls no faster than exp(-z / L_0).

    This is f = asinh(2 / kappa) - kappa / 2 - sqrt(1 + kappa^2 / 4), which is positive up to
    kappa = 0.895. The pencils and a are those of `divergence_bound`.

    >>> sympy.nsolve(depth_exponent(), kappa, 1).evalf(4)
    0.8955
    """
    slope = sympy.S(slope)
    return asinh(2 / slope) - slope / 2 - sqrt(1 + slope**2 / 4)


def laguerre_ratio(slant: Expr = a) -> Expr:
    """Theorem: the Laguerre method's error is at most a constant times q^n, for every q > r.

    r = |1 / L_0 - 1 / L| / (1 / L_0 + a) must be below 1. It holds for z^k exp(-z / L_0) with a
    whole k >= 0, on each bounded range of depths, with ordered kernels, every a_i >= a, and no
    surface condition.

    >>> laguerre_ratio(18).subs({L: 0.004, L_0: 0.003}).evalf(3)
    0.237
    """
    return Abs(1 / L_0 - 1 / L) / (1 / L_0 + slant)


def laguerre_range(slant: Expr = a) -> tuple[Expr, Expr]:
    """Estimate: both the profile and its total converge for L_0 / (2 + a L_0) < L < 2 L_0 + 1 / a.

    The profile is z^k exp(-z / L_0), and a is typical of the a_i. Below the range the method
    diverges at the surface, and above it the total diverges.

    >>> [end.subs(L_0, 1) for end in laguerre_range(2)]
    [1/4, 5/2]
    """
    return L_0 / (2 + slant * L_0), 2 * L_0 + sympy.S.One / slant


@dataclass(frozen=True)
class Statement:
    """One result: `relation` holds within `scope`, as surely as `status` says."""

    title: str
    status: Literal["theorem", "estimate", "conjecture"]
    scope: str
    relation: Expr


def _named(name: str, value: Expr) -> Expr:
    return Eq(sympy.Symbol(name), value, evaluate=False)


_e = sympy.Function("e")
_SIZE, _AT_SURFACE = Abs(_e(z)), Abs(_e(0))
_INTEGRAL = Integral(_SIZE, (z, 0, zeta))
_ORDERED = (
    "pencils with the same heights and distinct a, rings whose ranges of a do not overlap, or "
    "nested cones that are otherwise alike"
)
_SMOOTH = (
    "The error e is that of degree N with exact rates and no least squares, for "
    f"{_ORDERED}, where rho ends at zeta with zero value and slope, any surface condition is true, "
    "a surface slope is not given without the value, the lower derivatives are absolutely "
    "continuous down to zeta, and B bounds the derivative of order "
)
_FULL, _LOWER = _SMOOTH + "N + 1.", _SMOOTH + "N."
_LAW = "pencils at one height with no surface condition, each a zeta <= 2, and zeta <= 3 R"
_BEST = f"For the best angles from 0 to theta, a typical reduced rate D, and {_LAW}"
_TAIL = "For n pencils up to theta with the same heights, the lowest R, and a profile that is"

STATEMENTS: Mapping[str, Statement] = MappingProxyType(
    {
        "regular": Statement(
            "The system is regular",
            "theorem",
            f"The square system has this determinant, for {_ORDERED}.",
            sympy.Ne(sympy.Symbol("determinant"), 0),
        ),
        "interpolation": Statement(
            "The method interpolates",
            "theorem",
            "This counts the depths inside (0, zeta) where rho* meets a continuous profile that is "
            f"zero below zeta, for n exact rates of {_ORDERED}.",
            sympy.Symbol("meetings") >= n,
        ),
        "everywhere": Statement(
            "The error at every depth", "theorem", _FULL, Le(_SIZE, everywhere_bound())
        ),
        "surface": Statement(
            "The error at the surface", "theorem", _FULL, Le(_AT_SURFACE, surface_bound())
        ),
        "total": Statement(
            "The error of the total", "theorem", _FULL, Le(_INTEGRAL, total_bound())
        ),
        "everywhere_lower_order": Statement(
            "At every depth, with less smoothness",
            "theorem",
            _LOWER,
            Le(_SIZE, everywhere_bound(N, N)),
        ),
        "surface_lower_order": Statement(
            "At the surface, with less smoothness",
            "theorem",
            _LOWER,
            Le(_AT_SURFACE, surface_bound(N, N)),
        ),
        "total_lower_order": Statement(
            "The total, with less smoothness", "theorem", _LOWER, Le(_INTEGRAL, total_bound(N, N))
        ),
        "too_rough": Statement(
            "Orders that have no bound free of mu",
            "theorem",
            "For these orders M >= 2 of the bounded derivative, the largest error per unit of B, "
            "for pencils with the same heights and no surface condition, is unbounded as mu grows.",
            M <= N - 3,
        ),
        "amplification": Statement(
            "The amplification law",
            "estimate",
            f"For n {_LAW}, where a is the mean of the a_i, and W is the sum of each reduced rate "
            "D_i over the product of its |a_i - a_j|.",
            _named("amplification", amplification_law()),
        ),
        "least_sum": Statement(
            "The least sum in the law",
            "theorem",
            "For n >= 2 angles from 0 to theta whose reduced rates are all at least D, with "
            "equality only if they equal D and the a_i are the Chebyshev extreme points.",
            sympy.Ge(W, D * _least_sum(n)),
        ),
        "best_angles": Statement(
            "The best angles",
            "estimate",
            f"These amplify the least of any n from 0 to theta, for 0 <= j < n and {_LAW}.",
            _named("theta_j", best_angle()),
        ),
        "digits": Statement(
            "The digits that a degree needs",
            "estimate",
            f"{_BEST}, these digits in the rates hold the profile within delta of its peak.",
            _named("digits", digits_needed()),
        ),
        "counts": Statement(
            "The counts that a degree needs",
            "estimate",
            f"{_BEST}, these counts at each angle give a standard deviation of delta of the peak.",
            _named("counts", counts_needed()),
        ),
        "hidden": Statement(
            "What no method can see",
            "theorem",
            "If each rate may be off by this share, no number of pencils at the height R from 0 to "
            "theta is sure to tell apart the non-negative profiles "
            "(z + R)^2 exp(a z) (1 +/- P_m(2z / zeta - 1)) on [0, zeta], where a is the middle of "
            "its range and P_m is Legendre's polynomial.",
            delta >= hidden_share(),
        ),
        "divergence": Statement(
            "The divergence at a fixed zeta",
            "theorem",
            f"{_TAIL} at least H exp(-(z - zeta) / L_0) below zeta, this bounds the largest error "
            "of any answer that has the exact rates and is zero below zeta.",
            sympy.Symbol("e_max") >= divergence_bound(),
        ),
        "too_shallow": Statement(
            "Depths that grow too slowly",
            "theorem",
            f"{_TAIL} non-negative and falls no faster than exp(-z / L_0), the integral of |e| "
            "grows without bound with n at such depths.",
            zeta <= Rational(895, 1000) * n / (SLANT + 1 / L_0),
        ),
        "best_depth": Statement(
            "The best depth",
            "estimate",
            "For z^k exp(-z / L_0) with a L_0 << 1 and exact rates, each further angle about "
            "halves the error at this depth.",
            Eq(zeta, 4 * n * L_0 / 3, evaluate=False),
        ),
        "laguerre": Statement(
            "The Laguerre method converges",
            "theorem",
            "For z^k exp(-z / L_0) with a whole k >= 0, the error on each bounded range of depths "
            "is at most a constant times q^n for every q above this ratio, given exact rates, no "
            f"surface condition, every a_i >= a, and {_ORDERED}.",
            laguerre_ratio() < 1,
        ),
        "laguerre_too_short": Statement(
            "The Laguerre method diverges",
            "theorem",
            f"{_TAIL} z^k exp(-z / L_0) with a whole k >= 0, it diverges at the surface for such "
            "lengths, given no surface condition.",
            sympy.Lt(L, laguerre_range(SLANT + 2 / R)[0]),
        ),
        "laguerre_total": Statement(
            "The Laguerre method's total converges",
            "estimate",
            "For z^k exp(-z / L_0) and a typical a, the total converges for such lengths if the "
            "profile does, and diverges for longer ones.",
            sympy.Lt(L, laguerre_range()[1]),
        ),
    }
)
