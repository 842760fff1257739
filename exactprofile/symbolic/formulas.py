"""The closed forms of one problem's kernel and rates."""

from collections.abc import Callable
from fractions import Fraction

import sympy

from exactprofile.arithmetic.balls import Entry
from exactprofile.arithmetic.exact import Angle
from exactprofile.arithmetic.expression import Terms, exponential_terms
from exactprofile.kernel import scatter
from exactprofile.kernel.directions import relative_response, ring_edges
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Formula
from exactprofile.model.setting import Setting, Window
from exactprofile.symbolic import closed_forms as forms
from exactprofile.symbolic.closed_forms import Expr, exact, guarded, plain

_K, _I, _D = sympy.Symbol("K_ij"), sympy.Symbol("I_j"), sympy.Symbol("d")


def kernel_formulas(problem: Experiment | None, laguerre: bool) -> dict[str, Expr]:
    """The closed forms of one pixel's kernel, and of the true profile's rate if it has one."""
    terms, depth = (None, None) if problem is None else _terms(problem)
    if problem is not None and problem.has_rings:
        air = any(m.air_mu or m.setting.covers for m in problem.measurements)
        equations = _ring(air)
        if terms is not None:
            equations["rate"] = (sympy.Function("T")(forms.a), _ring_moment(terms, depth, air))
    else:
        equations = {
            "slant": (forms.a, forms.SLANT),
            "kernel": (_K, forms.PENCIL_FACTOR * _I),
            "gamma": (_I, forms.moment_gamma()),
            "e1": (_I, forms.moment_e1()),
            "term_rate": (sympy.Symbol("d_k"), guarded(forms.PENCIL_FACTOR * forms.term_moment())),
        }
        if terms is not None:
            equations["rate"] = (_D, guarded(forms.PENCIL_FACTOR * _pencil_moment(terms, depth)))
    if problem is not None:
        equations |= _instrument(problem, equations)
        equations |= _valley() if any(m.setting.window for m in problem.measurements) else {}
    if laguerre:
        # Its basis is z^j exp(-z/L) to infinity, so its moments are those of such a profile.
        if problem is not None and problem.has_rings:
            moment = forms.damped_e1_moment(forms.j, air=air)
        else:
            moment = forms.term_moment(forms.j)
            del equations["gamma"]
        equations["laguerre"] = (equations.pop("e1")[0], moment)
    return {name: sympy.Eq(*pair, evaluate=False) for name, pair in equations.items()}


def _instrument(
    experiment: Experiment, plain: dict[str, tuple[Expr, Expr]]
) -> dict[str, tuple[Expr, Expr]]:
    """The equations that covers and an angular response change or add."""
    covered = any(m.setting.covers for m in experiment.measurements)
    weighted = any(m.setting.response for m in experiment.measurements)
    if not experiment.has_rings:
        factor = forms.COVER_FACTOR if covered else sympy.S.One
        factor *= sympy.Function("r")(forms.theta) if weighted else 1
        names = [name for name in ("kernel", "term_rate", "rate") if name in plain and factor != 1]
        scaled = {name: (plain[name][0], plain[name][1] * factor) for name in names}
        return scaled | ({"cover": (forms.tau, sympy.Symbol("mu_c") * forms.t)} if covered else {})
    equations = {}
    if covered:
        equations["offset"] = (forms.R, (forms.air_mu * (forms.h - forms.t) + forms.tau) / forms.mu)
        equations["cover"] = (forms.tau, sympy.Symbol("mu_c") * forms.t)
    if weighted:
        alpha, beta = sympy.symbols("alpha_r beta_r")
        second, total = sympy.Function("G_j")(forms.a), sympy.Function("T")(forms.a)
        edge = alpha * plain["e1"][0] + beta * forms.mu / forms.a * second
        equations["kernel"] = (_K, forms.over_ring(edge))
        equations["response"] = (
            sympy.Function("r")(forms.theta),
            alpha + beta * sympy.cos(forms.theta),
        )
        equations["e2"] = (
            second,
            forms.damped_e2_moment(forms.j, 0, forms.zeta, plain["e1"][1].has(forms.R)),
        )
        edge = alpha * total + beta * forms.mu / forms.a * sympy.Function("U")(forms.a)
        equations["ring_rate"] = (_D, forms.over_ring(edge))
    return equations


def _valley() -> dict[str, tuple[Expr, Expr]]:
    k, y, x, sigma, gamma, omega, epsilon, d, peak = sympy.symbols(
        "k_0 y x sigma gamma omega epsilon d_v K_peak", positive=True
    )
    G, (near, far) = sympy.Function("G"), sympy.symbols("y_2 y_1", positive=True)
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
        "valley": (sympy.Symbol("K_valley"), forms.epsilon * forms.A * scattered + d * peak),
    }


def _ring(air: bool) -> dict[str, tuple[Expr, Expr]]:
    moment, total = sympy.Function("H_j"), sympy.Function("T")
    return {
        "offset": (forms.R, forms.air_mu * forms.h / forms.mu),
        "kernel": (_K, forms.over_ring(moment(forms.a))),
        "e1": (moment(forms.a), forms.e1_moment() if air else forms.airless_e1_moment()),
        "ring_rate": (_D, forms.over_ring(total(forms.a))),
    }


def _terms(problem: Experiment) -> tuple[Terms | None, Expr]:
    profile = problem.profile
    if not isinstance(profile, Formula):
        return None, None
    depth = sympy.oo if profile.cutoff is None else exact(profile.cutoff)
    return exponential_terms(profile.expression), depth


def _pencil_moment(terms: Terms, depth: Expr) -> Expr:
    return sum(
        forms.symbolic(c) * forms.term_moment(k, exact(decay), depth)
        for (k, decay), c in terms.items()
    )


def _ring_moment(
    terms: Terms, depth: Expr, air: bool, moment: Callable[..., Expr] = forms.damped_e1_moment
) -> Expr:
    parts = (
        forms.symbolic(c) * moment(k, exact(decay), depth, air) for (k, decay), c in terms.items()
    )
    return guarded(sympy.Add(*parts))


class _Exact:
    """sympy's exact numbers, for an angular response."""

    def number(self, value: Entry) -> Expr:
        return exact(value)

    def cos(self, angle: Angle) -> Expr:
        return sympy.cos(exact(angle))


def _numeric(problem: Experiment, m: Setting, terms: Terms, depth: Expr) -> Expr:
    if not terms:
        return sympy.S.Zero
    pixel = _ring_pixel if problem.has_rings else _pencil_pixel
    given = {
        forms.epsilon: exact(m.sensitivity),
        forms.A: exact(problem.area),
        forms.mu: exact(m.mu),
    }
    return guarded(sympy.Add(*(pixel(m, h, terms, depth).xreplace(given) for h in m.heights)))


def _pencil_pixel(m: Setting, height: Fraction, terms: Terms, depth: Expr) -> Expr:
    whole = forms.PENCIL_FACTOR * _pencil_moment(terms, depth).subs(forms.a, forms.SLANT)
    whole *= forms.COVER_FACTOR.subs(forms.tau, exact(m.cover_depth))
    whole *= relative_response(_Exact(), m.response, m.angle) if m.response else 1
    return whole.xreplace({forms.theta: exact(m.angle), forms.R: exact(height)})


def _ring_pixel(m: Setting, height: Fraction, terms: Terms, depth: Expr) -> Expr:
    offset, total = m.depth_above(height) / m.mu, sympy.S.Zero
    for angle, alpha, beta in ring_edges(_Exact(), m):
        cosine, edge = sympy.cos(exact(angle)), alpha * _ring_moment(terms, depth, bool(offset))
        if beta is not None:
            edge += beta * cosine * _ring_moment(terms, depth, bool(offset), forms.damped_e2_moment)
        total += edge.xreplace({forms.a: exact(m.mu) / cosine, forms.R: exact(offset)})
    if m.window is not None:
        total = exact(m.window.own) * total + _scattered(m, m.window, offset, terms, depth)
    return forms.epsilon * forms.A / 2 * total


def _scattered(m: Setting, window: Window, offset: Fraction, terms: Terms, depth: Expr) -> Expr:
    """Twice the integral of the terms times V."""
    k, nearest, farthest = map(exact, scatter.ratios(window))
    _, epsilon, strength = scatter.scatter(k, nearest, farthest, sympy.log)
    a, total = (1 - epsilon) * exact(m.mu), sympy.S.Zero
    for (order, decay), c in terms.items():
        moment = forms.power_moment(order, depth).xreplace({forms.a: a + exact(decay)})
        total += forms.symbolic(c) * moment
    return exact(m.isotropic_response) * strength * sympy.exp(-a * exact(offset)) * total
