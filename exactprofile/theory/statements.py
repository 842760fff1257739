"""The table of the theory's statements, each with its status and its scope."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal

import sympy
from sympy import Abs, Eq, Integral, Rational

from exactprofile.symbolic.closed_forms import SLANT, Expr, L, R, z, zeta
from exactprofile.theory import formulas
from exactprofile.theory.formulas import L_0, D, M, N, W, delta, n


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
_LAW = "pencils at one height with no surface condition, each a zeta <= 2, and zeta <= 3 R"
_BEST = f"For the best angles from 0 to theta, a typical reduced rate D, and {_LAW}"
_TAIL = "For n pencils up to theta with the same heights, the lowest R, and a profile that is"


def _bound(title: str, error: Expr, bound: Callable[[Expr, Expr], Expr], order: Expr) -> Statement:
    scope = _SMOOTH + ("N." if order == N else "N + 1.")
    return Statement(title=title, status="theorem", scope=scope, relation=error <= bound(N, order))


STATEMENTS: Mapping[str, Statement] = MappingProxyType(
    {
        "regular": Statement(
            title="The system is regular",
            status="theorem",
            scope=f"The square system has this determinant, for {_ORDERED}.",
            relation=sympy.Ne(sympy.Symbol("determinant"), 0),
        ),
        "interpolation": Statement(
            title="The method interpolates",
            status="theorem",
            scope="This counts the depths inside (0, zeta) where rho* meets a continuous profile "
            f"that is zero below zeta, for n exact rates of {_ORDERED}.",
            relation=sympy.Symbol("meetings") >= n,
        ),
        "everywhere": _bound("The error at every depth", _SIZE, formulas.everywhere_bound, N + 1),
        "surface": _bound("The error at the surface", _AT_SURFACE, formulas.surface_bound, N + 1),
        "total": _bound("The error of the total", _INTEGRAL, formulas.total_bound, N + 1),
        "everywhere_lower_order": _bound(
            "At every depth, with less smoothness", _SIZE, formulas.everywhere_bound, N
        ),
        "surface_lower_order": _bound(
            "At the surface, with less smoothness", _AT_SURFACE, formulas.surface_bound, N
        ),
        "total_lower_order": _bound(
            "The total, with less smoothness", _INTEGRAL, formulas.total_bound, N
        ),
        "too_rough": Statement(
            title="Orders that have no bound free of mu",
            status="theorem",
            scope="For these orders M >= 2 of the bounded derivative, the largest error per unit "
            "of B, for pencils with the same heights and no surface condition, is unbounded as "
            "mu grows.",
            relation=M <= N - 3,
        ),
        "amplification": Statement(
            title="The amplification law",
            status="estimate",
            scope=f"For n {_LAW}, where a is the mean of the a_i, and W is the sum of each reduced "
            "rate D_i over the product of its |a_i - a_j|.",
            relation=_named("amplification", formulas.amplification_law()),
        ),
        "least_sum": Statement(
            title="The least sum in the law",
            status="theorem",
            scope="For n >= 2 angles from 0 to theta whose reduced rates are all at least D, with "
            "equality only if they equal D and the a_i are the Chebyshev extreme points.",
            relation=sympy.Ge(W, D * formulas.least_sum(n)),
        ),
        "best_angles": Statement(
            title="The best angles",
            status="estimate",
            scope=f"These amplify the least of any n from 0 to theta, for 0 <= j < n and {_LAW}.",
            relation=_named("theta_j", formulas.best_angle()),
        ),
        "digits": Statement(
            title="The digits that a degree needs",
            status="estimate",
            scope=f"{_BEST}, these digits in the rates hold the profile within delta of its peak.",
            relation=_named("digits", formulas.digits_needed()),
        ),
        "counts": Statement(
            title="The counts that a degree needs",
            status="estimate",
            scope=f"{_BEST}, these counts at each angle give a standard deviation of delta of the "
            "peak.",
            relation=_named("counts", formulas.counts_needed()),
        ),
        "hidden": Statement(
            title="What no method can see",
            status="theorem",
            scope="If each rate may be off by this share, no number of pencils at the height R "
            "from 0 to theta is sure to tell apart the non-negative profiles (z + R)^2 exp(a z) "
            "(1 +/- P_m(2z / zeta - 1)) on [0, zeta], where a is the middle of its range and P_m "
            "is Legendre's polynomial.",
            relation=delta >= formulas.hidden_share(),
        ),
        "divergence": Statement(
            title="The divergence at a fixed zeta",
            status="theorem",
            scope=f"{_TAIL} at least H exp(-(z - zeta) / L_0) below zeta, this bounds the largest "
            "error of any answer that has the exact rates and is zero below zeta.",
            relation=sympy.Symbol("e_max") >= formulas.divergence_bound(),
        ),
        "too_shallow": Statement(
            title="Depths that grow too slowly",
            status="theorem",
            scope=f"{_TAIL} non-negative and falls no faster than exp(-z / L_0), the integral of "
            "|e| grows without bound with n at such depths.",
            relation=zeta <= Rational(895, 1000) * n / (SLANT + 1 / L_0),
        ),
        "best_depth": Statement(
            title="The best depth",
            status="estimate",
            scope="For z^k exp(-z / L_0) with a L_0 << 1 and exact rates, each further angle about "
            "halves the error at this depth.",
            relation=Eq(zeta, 4 * n * L_0 / 3, evaluate=False),
        ),
        "laguerre": Statement(
            title="The Laguerre method converges",
            status="theorem",
            scope="For z^k exp(-z / L_0) with a whole k >= 0, the error on each bounded range of "
            "depths is at most a constant times q^n for every q above this ratio, given exact "
            f"rates, no surface condition, every a_i >= a, and {_ORDERED}.",
            relation=formulas.laguerre_ratio() < 1,
        ),
        "laguerre_too_short": Statement(
            title="The Laguerre method diverges",
            status="theorem",
            scope=f"{_TAIL} z^k exp(-z / L_0) with a whole k >= 0, it diverges at the surface for "
            "such lengths, given no surface condition.",
            relation=sympy.Lt(L, formulas.laguerre_range(SLANT + 2 / R)[0]),
        ),
        "laguerre_total": Statement(
            title="The Laguerre method's total converges",
            status="estimate",
            scope="For z^k exp(-z / L_0) and a typical a, the total converges for such lengths if "
            "the profile does, and diverges for longer ones.",
            relation=sympy.Lt(L, formulas.laguerre_range()[1]),
        ),
    }
)
