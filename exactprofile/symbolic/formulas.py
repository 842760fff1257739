"""The equations in symbols that `formula` prints for a geometry."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import sympy

from exactprofile.arithmetic.expression import Terms, exponential_terms
from exactprofile.kernel import scatter
from exactprofile.kernel.geometries import GEOMETRIES
from exactprofile.kernel.pencil import Pencil
from exactprofile.kernel.ring import Ring
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Formula
from exactprofile.model.setting import Setting
from exactprofile.symbolic import closed_forms as forms
from exactprofile.symbolic.closed_forms import Expr, exact, guarded, plain, symbolic
from exactprofile.symbolic.symbols import symbols

_K, _I, _D, _D_K = symbols("K_ij I_j d d_k")
_COVER = (forms.tau, symbols("mu_c") * forms.t)
_RESPONSE = sympy.Function("r")(forms.theta)


Sides = dict[str, tuple[Expr, Expr]]  # of each equation, by its name


def kernel_formulas(problem: Experiment | None, laguerre: bool) -> dict[str, Expr]:
    """The closed forms of one pixel's kernel, and of the true profile's rate if it has one.

    With no problem they are the pencil's. A geometry that `_EQUATIONS` does not name has none.
    """
    geometry = Pencil if problem is None else GEOMETRIES[problem.geometry]
    if geometry not in _EQUATIONS:
        return {}
    settings = [] if problem is None else [m.setting for m in problem.measurements]
    terms, cutoff = profile_terms(problem)
    depth = sympy.oo if cutoff is None else exact(cutoff)
    equations, to_infinity = _EQUATIONS[geometry](settings, terms, depth)
    if any(s.window for s in settings):
        equations |= _valley()
    if laguerre:
        # Its basis is z^j exp(-z/L) to infinity, so its moments are those of such a profile.
        equations.pop("gamma", None)
        equations["laguerre"] = (equations.pop("e1")[0], to_infinity)
    return {name: sympy.Eq(*sides, evaluate=False) for name, sides in equations.items()}


def profile_terms(problem: Experiment | None) -> tuple[Terms | None, Fraction | None]:
    """The true profile as a sum of c z^k exp(-decay z), if it is one, and its cutoff."""
    if problem is None or not isinstance(problem.profile, Formula):
        return None, None
    return exponential_terms(problem.profile.expression), problem.profile.cutoff


def written_rate(problem: Experiment, equation: Expr) -> Expr:
    """The equation `rate` in sympy's own functions, with each special case of a spelt out."""
    terms, cutoff = profile_terms(problem)
    # The general formula is 0/0 where a term grows just as fast as the kernel falls.
    growths = {-exact(decay) for _, decay in terms or () if decay < 0 and cutoff is not None}
    left, right = equation.args
    cases = [(plain(right.subs(forms.a, g)), sympy.Eq(forms.a, g)) for g in sorted(growths)]
    return sympy.Eq(left, sympy.Piecewise(*cases, (plain(right), True)), evaluate=False)


def _sum(terms: Terms, moment: Callable[[int, Expr], Expr]) -> Expr:
    return sympy.Add(*(symbolic(c) * moment(k, exact(decay)) for (k, decay), c in terms.items()))


def _pencil(settings: list[Setting], terms: Terms | None, depth: Expr) -> tuple[Sides, Expr]:
    covered = any(s.covers for s in settings)
    factor = forms.COVER_FACTOR if covered else 1
    factor *= _RESPONSE if any(s.response for s in settings) else 1
    equations = {
        "slant": (forms.a, forms.SLANT),
        "kernel": (_K, forms.PENCIL_FACTOR * _I * factor),
        "gamma": (_I, forms.moment_gamma()),
        "e1": (_I, forms.moment_e1()),
        "term_rate": (_D_K, guarded(forms.PENCIL_FACTOR * forms.term_moment()) * factor),
    }
    if terms is not None:
        moment = _sum(terms, partial(forms.term_moment, depth=depth))
        equations["rate"] = (_D, guarded(forms.PENCIL_FACTOR * moment) * factor)
    if covered:
        equations["cover"] = _COVER
    return equations, forms.term_moment(forms.j)


def _ring(settings: list[Setting], terms: Terms | None, depth: Expr) -> tuple[Sides, Expr]:
    air = any(s.air_mu or s.covers for s in settings)
    H, G, T, U = (sympy.Function(name)(forms.a) for name in ("H_j", "G_j", "T", "U"))
    equations = {
        "offset": (forms.R, forms.air_mu * forms.h / forms.mu),
        "kernel": (_K, forms.over_ring(H)),
        "e1": (H, forms.damped_e1_moment(forms.j, 0, forms.zeta, air)),
        "ring_rate": (_D, forms.over_ring(T)),
    }
    if terms is not None:
        moment = _sum(terms, partial(forms.damped_e1_moment, depth=depth, air=air))
        equations["rate"] = (T, guarded(moment))
    if any(s.covers for s in settings):
        equations["offset"] = (forms.R, (forms.air_mu * (forms.h - forms.t) + forms.tau) / forms.mu)
        equations["cover"] = _COVER
    if any(s.response for s in settings):
        alpha, beta = symbols("alpha_r beta_r")
        equations["kernel"] = (_K, forms.over_ring(alpha * H + beta * forms.mu / forms.a * G))
        equations["response"] = (_RESPONSE, alpha + beta * sympy.cos(forms.theta))
        equations["e2"] = (G, forms.damped_e2_moment(forms.j, 0, forms.zeta, air))
        equations["ring_rate"] = (_D, forms.over_ring(alpha * T + beta * forms.mu / forms.a * U))
    return equations, forms.damped_e1_moment(forms.j, air=air)


# Each gives its equations, and the moment of z^j exp(-z/L) to infinity.
_EQUATIONS = {Pencil: _pencil, Ring: _ring}


def _valley() -> Sides:
    k, y, x, sigma, gamma, omega, epsilon, d, peak = symbols(
        "k_0 y x sigma gamma omega epsilon d_v K_peak", positive=True
    )
    G, (near, far) = sympy.Function("G"), symbols("y_2 y_1", positive=True)
    slow = (1 - epsilon) * forms.mu
    moment = plain(forms.power_moment(forms.j)).subs(forms.a, slow) * sympy.exp(-slow * forms.R)
    scattered = scatter.strength(omega, x, epsilon) / 2 * moment
    return {
        "klein_nishina": (G(y), scatter.klein_nishina(y, k, sympy.log)),
        "sigma": (sigma, (G(1 + 2 * k) - G(1)) / k),
        "hardening": (gamma, -k * sympy.Derivative(sympy.Function("sigma")(k), k) / sigma),
        "omega": (omega, (G(far) - G(near)) / (k * sigma)),
        "turn": (x, scatter.mean_turn(k, near, far)),
        "epsilon": (epsilon, scatter.softening(k, x, sigma, gamma)),
        "valley": (symbols("K_valley"), forms.epsilon * forms.A * scattered + d * peak),
    }
