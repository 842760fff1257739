"""The closed forms as sympy expressions, to take away. derivations/ proves them.

An order `j` or `k` may be a whole number or a symbol. The sums cancel when R >> zeta or
a zeta << 1, so evaluate them with digits to spare.

>>> moment_e1(0).has(sympy.expint)
True
"""

from fractions import Fraction
from typing import Any, TypeAlias

import sympy
from sympy import Sum, binomial, cos, exp, expint, factorial, lowergamma, oo, pi, uppergamma

from exactprofile.arithmetic.exact import Angle
from exactprofile.arithmetic.expression import Expression, evaluate

Expr: TypeAlias = Any

z, a, R, zeta, L, mu, A, h = sympy.symbols("z a R zeta L mu A h", positive=True)
epsilon = sympy.Symbol("varepsilon", positive=True)
theta, theta_1, theta_2, air_mu = sympy.symbols("theta theta_1 theta_2 mu_air", nonnegative=True)
j, k, m = sympy.symbols("j k m", integer=True, nonnegative=True)

PENCIL_FACTOR = epsilon * A**2 * cos(theta) / (4 * pi)
SLANT = mu / cos(theta)


def _sum(term: Expr, index: Expr, last: Expr) -> Expr:
    if sympy.S(last).is_number:
        return sympy.Add(*(term.xreplace({index: sympy.S(n)}) for n in range(int(last) + 1)))
    return Sum(term, (index, 0, last))


def power_moment(order: Expr, depth: Expr = zeta) -> Expr:
    """M_j, the integral of z^j exp(-a z) over [0, depth]."""
    whole = factorial(order) if depth == oo else lowergamma(order + 1, a * depth)
    return whole / a ** (order + 1)


def inverse_moment(order: Expr, depth: Expr = zeta) -> Expr:
    """J_j, the integral of z^j exp(-a z) / (z + R) over [0, depth]."""
    first = exp(a * R) * (expint(1, a * R) - (0 if depth == oo else expint(1, a * (R + depth))))
    return (-R) ** order * first + _sum(
        (-R) ** m * power_moment(order - 1 - m, depth), m, order - 1
    )


def moment_gamma(order: Expr = j, depth: Expr = zeta) -> Expr:
    """I_j, the integral of z^j exp(-a z) / (z + R)^2 over [0, depth], by incomplete gammas."""
    far = 0 if depth == oo else uppergamma(m - 1, a * (R + depth))
    term = (
        binomial(order, m) * (-R) ** (order - m) * a ** (1 - m) * (uppergamma(m - 1, a * R) - far)
    )
    return exp(a * R) * _sum(term, m, order)


def moment_e1(order: Expr = j, depth: Expr = zeta) -> Expr:
    """I_j through E1. For a whole number j, all else in it is elementary."""
    inverse = inverse_moment(0, depth)
    first = 1 / R - (0 if depth == oo else exp(-a * depth) / (R + depth)) - a * inverse
    term = (m + 1) * (-R) ** m * power_moment(order - 2 - m, depth)
    return (-R) ** order * first + order * (-R) ** (order - 1) * inverse + _sum(term, m, order - 2)


def kernel_entry(order: Expr = j, form: str = "gamma") -> Expr:
    """K_ij of one pixel at the angle theta, in the form `gamma` or `e1`."""
    moment = {"gamma": moment_gamma, "e1": moment_e1}[form](order)
    return PENCIL_FACTOR * moment.subs(a, SLANT)


def term_moment(order: Expr = k, decay: Expr = 1 / L, depth: Expr = oo) -> Expr:
    """The integral of z^k exp(-decay z) exp(-a z) / (z + R)^2 over [0, depth]."""
    return moment_e1(order, depth).subs(a, a + decay)


def term_rate(order: Expr = k, decay: Expr = 1 / L, depth: Expr = oo) -> Expr:
    """The rate of the profile z^k exp(-decay z); k = 0 and decay = 0 is the uniform profile."""
    return PENCIL_FACTOR * term_moment(order, decay, depth).subs(a, SLANT)


def e1_moment(order: Expr = j, depth: Expr = zeta) -> Expr:
    """The integral of z^j E1(a (z + R)) over [0, depth]."""
    edge = 0 if depth == oo else depth ** (order + 1) * expint(1, a * (R + depth))
    return (edge + exp(-a * R) * inverse_moment(order + 1, depth)) / (order + 1)


def airless_e1_moment(order: Expr = j, depth: Expr = zeta) -> Expr:
    """The integral of z^j E1(a z) over [0, depth]: `e1_moment` as R -> 0."""
    edge = 0 if depth == oo else depth ** (order + 1) * expint(1, a * depth)
    return (edge + power_moment(order, depth)) / (order + 1)


def damped_e1_moment(order: int, decay: Expr = 1 / L, depth: Expr = oo, air: bool = True) -> Expr:
    """The integral of z^k exp(-decay z) E1(a (z + R)) over [0, depth]; R = 0 without `air`."""
    if decay == 0:
        return (e1_moment if air else airless_e1_moment)(order, depth)
    if air:
        inner = -exp(-a * R) * inverse_moment(order, depth).subs(a, a + decay)
        inner += 0 if order else expint(1, a * R)
    elif order:
        inner = -power_moment(order - 1, depth).subs(a, a + decay)
    else:
        inner = sympy.log((a + decay) / a) + (0 if depth == oo else expint(1, (a + decay) * depth))
    if depth != oo:
        inner -= depth**order * exp(-decay * depth) * expint(1, a * (depth + (R if air else 0)))
    return (
        inner + (order * damped_e1_moment(order - 1, decay, depth, air) if order else 0)
    ) / decay


def over_ring(moment: Expr, horizon: bool = False) -> Expr:
    """A moment of E1(a (z + R)), taken over the ring from theta_1 to theta_2 or the horizon."""
    inner, outer = (moment.subs({a: mu / cos(t), R: air_mu * h / mu}) for t in (theta_1, theta_2))
    return epsilon * A / 2 * (inner if horizon else inner - outer)


def exact(value: Fraction | Angle) -> Expr:
    """One of our exact numbers, in sympy."""
    if isinstance(value, Angle):
        return exact(value.half_turns) * pi + exact(value.radians)
    return sympy.Rational(value.numerator, value.denominator)


def symbolic(expression: Expression) -> Expr:
    """A parsed formula, in sympy."""
    rules = {name: getattr(sympy, name) for name in ("exp", "log", "sin", "cos", "erf", "erfc")}
    rules |= {
        "number": exact,
        "z": lambda: z,
        "pi": lambda: pi,
        "abs": sympy.Abs,
        "pow": lambda base, exponent: base ** exact(exponent),
    }
    return evaluate(expression, rules)
