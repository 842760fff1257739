"""The closed forms as sympy expressions, to take away. derivations/ proves them.

An order `j` or `k` may be a whole number or a symbol. Each form is guarded: under `subs`, `evalf`
and `lambdify` it gives the right real number however much its terms cancel, or raises InputError.
`plain` takes the guard off, and `guarded` puts one on.

>>> moment_e1(0).has(sympy.expint)
True
>>> moment_gamma().subs({j: 60, a: 10_000, R: 1, zeta: sympy.Rational(1, 1000)}).evalf(10)
8.851370540e-190
"""

import sympy
from sympy import cos, oo, pi

from exactprofile.arithmetic.expression import Expression, evaluate
from exactprofile.kernel.pencil import pencil_factor, transmission
from exactprofile.runtime.errors import unknown
from exactprofile.symbolic import integrals
from exactprofile.symbolic.field import SYMBOLIC
from exactprofile.symbolic.field import exact as exact
from exactprofile.symbolic.guarded_forms import Guarded, form
from exactprofile.symbolic.guarded_forms import guarded as guarded
from exactprofile.symbolic.guarded_forms import plain as plain
from exactprofile.symbolic.symbols import symbols
from exactprofile.symbolic.symbols import z as z
from exactprofile.symbolic.sympy_balls import Expr as Expr

a, R, zeta, L, mu, A, h = symbols("a R zeta L mu A h", positive=True)
epsilon = symbols("varepsilon", positive=True)
theta, theta_1, theta_2, air_mu = symbols("theta theta_1 theta_2 mu_air", nonnegative=True)
tau, t = symbols("tau t", nonnegative=True)  # the covers' optical depth and thickness
j, k, m = symbols("j k m", integer=True, nonnegative=True)

PENCIL_FACTOR = pencil_factor(SYMBOLIC, epsilon, A, cos(theta))
COVER_FACTOR = transmission(SYMBOLIC, tau, cos(theta))
SLANT = mu / cos(theta)


def power_moment(order: Expr, depth: Expr = zeta) -> Expr:
    """M_j, the integral of z^j exp(-a z) over [0, depth]."""
    return form(integrals.power, order, a, depth)


def inverse_moment(order: Expr, depth: Expr = zeta) -> Expr:
    """J_j, the integral of z^j exp(-a z) / (z + R) over [0, depth]."""
    return form(integrals.inverse, order, a, R, depth)


def moment_gamma(order: Expr = j, depth: Expr = zeta) -> Expr:
    """I_j, the integral of z^j exp(-a z) / (z + R)^2 over [0, depth], by incomplete gammas."""
    return form(integrals.inverse_square_by_gammas, order, a, R, depth)


def moment_e1(order: Expr = j, depth: Expr = zeta) -> Expr:
    """I_j through E1. For a whole number j, all else in it is elementary."""
    return form(integrals.inverse_square, order, a, R, depth)


def kernel_entry(order: Expr = j, form: str = "gamma") -> Expr:
    """K_ij of one pixel at the angle theta, in the form `gamma` or `e1`."""
    moments = {"gamma": moment_gamma, "e1": moment_e1}
    if form not in moments:
        raise unknown("form", form, moments)
    return guarded(PENCIL_FACTOR * moments[form](order).subs(a, SLANT))


def term_moment(order: Expr = k, decay: Expr = 1 / L, depth: Expr = oo) -> Expr:
    """The integral of z^k exp(-decay z) exp(-a z) / (z + R)^2 over [0, depth]."""
    return guarded(form(integrals.inverse_square, order, a + decay, R, depth))


def term_rate(order: Expr = k, decay: Expr = 1 / L, depth: Expr = oo) -> Expr:
    """The rate of the profile z^k exp(-decay z); k = 0 and decay = 0 is the uniform profile."""
    return guarded(PENCIL_FACTOR * term_moment(order, decay, depth).subs(a, SLANT))


def e1_moment(order: Expr = j, depth: Expr = zeta) -> Expr:
    """The integral of z^j E1(a (z + R)) over [0, depth]."""
    return damped_e1_moment(order, 0, depth)


def airless_e1_moment(order: Expr = j, depth: Expr = zeta) -> Expr:
    """The integral of z^j E1(a z) over [0, depth]: `e1_moment` as R -> 0."""
    return damped_e1_moment(order, 0, depth, air=False)


def damped_e1_moment(order: Expr, decay: Expr = 1 / L, depth: Expr = oo, air: bool = True) -> Expr:
    """The integral of z^k exp(-decay z) E1(a (z + R)) over [0, depth]; R = 0 without `air`."""
    return form(integrals.damped_e1, order, a, decay, R if air else 0, depth)


def damped_e2_moment(order: Expr, decay: Expr = 1 / L, depth: Expr = oo, air: bool = True) -> Expr:
    """The same with E2(x) = exp(-x) - x E1(x), which a response that is linear in cos brings."""
    height = R if air else 0
    first, second = (damped_e1_moment(order + n, decay, depth, air) for n in (0, 1))
    plain_part = sympy.exp(-a * height) * form(integrals.power, order, a + decay, depth)
    return guarded(plain_part - a * (second + height * first))


def over_ring(moment: Expr, horizon: bool = False) -> Expr:
    """A moment of E1(a (z + R)), taken over the ring from theta_1 to theta_2 or the horizon."""
    inner, outer = (moment.subs({a: mu / cos(x), R: air_mu * h / mu}) for x in (theta_1, theta_2))
    whole = epsilon * A / 2 * (inner if horizon else inner - outer)
    return guarded(whole) if whole.has(Guarded) else whole


def symbolic(expression: Expression) -> Expr:
    """A parsed formula, in sympy."""
    rules = {f.__name__: f for f in (sympy.exp, sympy.log, sympy.sin, cos, sympy.erf, sympy.erfc)}
    rules |= {
        "number": exact,
        "z": lambda: z,
        "pi": lambda: pi,
        "abs": sympy.Abs,
        "pow": lambda base, exponent: base ** exact(exponent),
    }
    return evaluate(expression, rules)
