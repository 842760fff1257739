"""The table of the theory's statements, each with its status and its scope."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal

import sympy
from sympy import Abs, Eq, Integral, Rational

from exactprofile.symbolic.closed_forms import SLANT, Expr, L, R, mu, theta, z, zeta
from exactprofile.symbolic.symbols import symbols
from exactprofile.theory import formulas
from exactprofile.theory.formulas import L_0, D, M, N, W, delta, n

_Status = Literal["theorem", "estimate", "conjecture"]
NOTATION = (
    "From $n$ count rates, the method recovers a profile $rho(z)$ as a polynomial $rho*(z)$ of "
    "degree $N$ down to the depth $zeta$, with the error $e = rho* - rho$. The attenuation "
    "coefficient is $mu$, the detector's height is $R$, and measurement $i$ at the angle "
    "$theta_i$ has $a_i = mu / cos theta_i$. The widest angle is $theta$. A reduced rate is the "
    "integral of $rho(z) exp(-a z) / (z + R)^2$, and $delta$ is a relative error. The Laguerre "
    "method takes a polynomial times $exp(-z / L)$ at all depths instead. A theorem is proved, and "
    "an estimate is asymptotic or observed."
)
(_K,) = formulas.everywhere_bound().atoms(sympy.Max)
_s = sympy.sqrt(R) + sympy.sqrt(R + zeta)
K, a_max, s = symbols("K a_max s")
# For a printed page: a symbol, its meaning, and the replacement that brings it in.
ABBREVIATIONS = (
    (K, _K, {_K: K}),
    (a_max, SLANT, {sympy.cos(theta): mu / a_max}),
    (s, _s, {_s: s}),
)


@dataclass(frozen=True)
class Statement:
    """One result: `relation` holds within `scope`, as surely as `status` says."""

    title: str
    status: _Status
    scope: str
    relation: Expr
    # The same two texts with each formula between dollar signs, to be typeset.
    _title: str = field(default="", repr=False, compare=False)
    _scope: str = field(default="", repr=False, compare=False)


def _statement(title: str, status: _Status, scope: str, relation: Expr) -> Statement:
    return Statement(title.replace("$", ""), status, scope.replace("$", ""), relation, title, scope)


def _named(name: str, value: Expr) -> Expr:
    return Eq(symbols(name), value, evaluate=False)


_e = sympy.Function("e")
_SIZE, _AT_SURFACE = Abs(_e(z)), Abs(_e(0))
_INTEGRAL = Integral(_SIZE, (z, 0, zeta))
_ORDERED = (
    "pencils with the same heights and distinct $a$, rings whose ranges of $a$ do not overlap, or "
    "nested cones that are otherwise alike"
)
_SMOOTH = (
    "The error $e$ is that of degree $N$ with exact rates and no least squares, for "
    f"{_ORDERED}, where $rho$ ends at $zeta$ with zero value and slope, any surface condition is "
    "true, a surface slope is not given without the value, the lower derivatives are absolutely "
    "continuous down to $zeta$, and $B$ bounds the derivative of order "
)
_LAW = "pencils at one height with no surface condition, each $a zeta <= 2$, and $zeta <= 3 R$"
_BEST = f"For the best angles from 0 to $theta$, a typical reduced rate $D$, and {_LAW}"
_TAIL = "For $n$ pencils up to $theta$ with the same heights, the lowest $R$, and a profile that is"


def _bound(title: str, error: Expr, bound: Callable[[Expr, Expr], Expr], order: Expr) -> Statement:
    scope = _SMOOTH + ("$N$." if order == N else "$N + 1$.")
    return _statement(title=title, status="theorem", scope=scope, relation=error <= bound(N, order))


STATEMENTS: Mapping[str, Statement] = MappingProxyType(
    {
        "regular": _statement(
            title="The system is regular",
            status="theorem",
            scope=f"The square system has this determinant, for {_ORDERED}.",
            relation=sympy.Ne(symbols("determinant"), 0),
        ),
        "interpolation": _statement(
            title="The method interpolates",
            status="theorem",
            scope="This counts the depths inside $(0, zeta)$ where $rho*$ meets a continuous "
            f"profile that is zero below $zeta$, for $n$ exact rates of {_ORDERED}.",
            relation=symbols("meetings") >= n,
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
        "too_rough": _statement(
            title="Orders that have no bound free of $mu$",
            status="theorem",
            scope="For these orders $M >= 2$ of the bounded derivative, the largest error per unit "
            "of $B$, for pencils with the same heights and no surface condition, is unbounded as "
            "$mu$ grows.",
            relation=M <= N - 3,
        ),
        "amplification": _statement(
            title="The amplification law",
            status="estimate",
            scope=f"For $n$ {_LAW}, where $a$ is the mean of the $a_i$, and $W$ is the sum of each "
            "reduced rate $D_i$ over the product of its $|a_i - a_j|$.",
            relation=_named("amplification", formulas.amplification_law()),
        ),
        "least_sum": _statement(
            title="The least sum in the law",
            status="theorem",
            scope="For $n >= 2$ angles from 0 to $theta$ whose reduced rates are all at least "
            "$D$, with equality only if they equal $D$ and the $a_i$ are the Chebyshev extreme "
            "points.",
            relation=sympy.Ge(W, D * formulas.least_sum(n)),
        ),
        "best_angles": _statement(
            title="The best angles",
            status="estimate",
            scope=f"These amplify the least of any $n$ from 0 to $theta$, for $0 <= j < n$ "
            f"and {_LAW}.",
            relation=_named("theta_j", formulas.best_angle()),
        ),
        "digits": _statement(
            title="The digits that a degree needs",
            status="estimate",
            scope=f"{_BEST}, these digits in the rates hold the profile within $delta$ of "
            "its peak.",
            relation=_named("digits", formulas.digits_needed()),
        ),
        "counts": _statement(
            title="The counts that a degree needs",
            status="estimate",
            scope=f"{_BEST}, these counts at each angle give a standard deviation of $delta$ of "
            "the peak.",
            relation=_named("counts", formulas.counts_needed()),
        ),
        "hidden": _statement(
            title="What no method can see",
            status="theorem",
            scope="If each rate may be off by this share, no number of pencils at the height $R$ "
            "from 0 to $theta$ is sure to tell apart the non-negative profiles "
            "$(z + R)^2 exp(a z) (1 +/- P_m(2z / zeta - 1))$ on $[0, zeta]$, where $a$ is the "
            "middle of its range and $P_m$ is Legendre's polynomial.",
            relation=delta >= formulas.hidden_share(),
        ),
        "divergence": _statement(
            title="The divergence at a fixed $zeta$",
            status="theorem",
            scope=f"{_TAIL} at least $H exp(-(z - zeta) / L_0)$ below $zeta$, this bounds the "
            "largest error of any answer that has the exact rates and is zero below $zeta$.",
            relation=symbols("e_max") >= formulas.divergence_bound(),
        ),
        "too_shallow": _statement(
            title="Depths that grow too slowly",
            status="theorem",
            scope=f"{_TAIL} non-negative and falls no faster than $exp(-z / L_0)$, the integral "
            "of $|e|$ grows without bound with $n$ at such depths.",
            relation=zeta <= Rational(895, 1000) * n / (SLANT + 1 / L_0),
        ),
        "best_depth": _statement(
            title="The best depth",
            status="estimate",
            scope="For $z^k exp(-z / L_0)$ with $a L_0 << 1$ and exact rates, each further angle "
            "about halves the error at this depth.",
            relation=Eq(zeta, 4 * n * L_0 / 3, evaluate=False),
        ),
        "laguerre": _statement(
            title="The Laguerre method converges",
            status="theorem",
            scope="For $z^k exp(-z / L_0)$ with a whole $k >= 0$, the error on each bounded range "
            "of depths is at most a constant times $q^n$ for every $q$ above this ratio, given "
            f"exact rates, no surface condition, every $a_i >= a$, and {_ORDERED}.",
            relation=formulas.laguerre_ratio() < 1,
        ),
        "laguerre_too_short": _statement(
            title="The Laguerre method diverges",
            status="theorem",
            scope=f"{_TAIL} $z^k exp(-z / L_0)$ with a whole $k >= 0$, it diverges at the surface "
            "for such lengths, given no surface condition.",
            relation=sympy.Lt(L, formulas.laguerre_range(SLANT + 2 / R)[0]),
        ),
        "laguerre_total": _statement(
            title="The Laguerre method's total converges",
            status="estimate",
            scope="For $z^k exp(-z / L_0)$ and a typical $a$, the total converges for such "
            "lengths if the profile does, and diverges for longer ones.",
            relation=sympy.Lt(L, formulas.laguerre_range()[1]),
        ),
    }
)
