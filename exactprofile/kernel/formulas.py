"""The closed forms of one problem's kernel and rates."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import sympy

from exactprofile.arithmetic.exact import RIGHT_ANGLE, ZERO, Angle
from exactprofile.arithmetic.expression import Terms, exponential_terms
from exactprofile.inputs.profile import Formula
from exactprofile.inputs.setting import Setting
from exactprofile.inputs.setup import DOUBT_KEYS, Setup
from exactprofile.kernel import closed_forms as forms
from exactprofile.kernel.closed_forms import Expr, exact, guarded, plain
from exactprofile.runtime.errors import InputError, Notice
from exactprofile.runtime.results import Result

_K, _I, _D = sympy.Symbol("K_ij"), sympy.Symbol("I_j"), sympy.Symbol("d")


@dataclass(frozen=True, repr=False)
class Formulas(Result):
    """`equations` maps a name to a sympy equation in symbols; `entry` and `rate` put in numbers.

    For the theory, `notes` has each statement's `title`, `status` and `scope`.
    """

    _report = "formulas"

    equations: Mapping[str, Expr]
    _problem: Setup | None = field(repr=False)
    _length: Fraction | None = field(default=None, repr=False)  # of the Laguerre method
    notes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What the reading of the problem passed over or assumed."""
        problem = self._problem
        return () if problem is None else tuple(problem.ledger.notices(DOUBT_KEYS, "formula"))

    def latex(self) -> dict[str, str]:
        """The equations in LaTeX."""
        return {name: str(sympy.latex(eq)) for name, eq in self.written().items()}

    def written(self) -> dict[str, Expr]:
        """The equations in sympy's own functions alone, with each special case of a spelt out."""
        equations = {name: plain(equation) for name, equation in self.equations.items()}
        if "rate" in equations:
            terms, depth = _terms(self._given())
            # The general formula is 0/0 where a term grows just as fast as the kernel falls.
            growths = {-exact(decay) for _, decay in terms or () if decay < 0 and depth.is_finite}
            left, right = self.equations["rate"].args
            cases = [(plain(right.subs(forms.a, g)), sympy.Eq(forms.a, g)) for g in sorted(growths)]
            whole = sympy.Piecewise(*cases, (plain(right), True))
            equations["rate"] = sympy.Eq(left, whole, evaluate=False)
        return equations

    def entry(self, i: int, j: int) -> Expr:
        """K_ij for measurement i (from 0), with every input exact."""
        problem = self._given()
        decay, depth = (1 / self._length, sympy.oo) if self._length else (ZERO, exact(problem.zeta))
        terms: Terms = {(j, decay): Fraction(1)}
        return _numeric(problem, problem.measurements[i].setting, terms, depth)

    def rate(self, i: int) -> Expr | None:
        """The true profile's rate in measurement i, or None if it has no closed form."""
        problem = self._given()
        terms, depth = _terms(problem)
        return (
            None
            if terms is None
            else _numeric(problem, problem.measurements[i].setting, terms, depth)
        )

    def _given(self) -> Setup:
        if self._problem is None:
            raise InputError("numbers need a problem: call formula(problem)")
        return self._problem


def kernel_formulas(problem: Setup | None, laguerre: bool, length: Fraction | None) -> Formulas:
    """The closed forms of one pixel's kernel, and of the true profile's rate if it has one."""
    terms, depth = (None, None) if problem is None else _terms(problem)
    if problem is not None and problem.has_rings:
        air = any(m.air_mu for m in problem.measurements)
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
    if laguerre:
        # Its basis is z^j exp(-z/L) to infinity, so its moments are those of such a profile.
        if problem is not None and problem.has_rings:
            moment = forms.damped_e1_moment(forms.j, air=air)
        else:
            moment = forms.term_moment(forms.j)
            del equations["gamma"]
        equations["laguerre"] = (equations.pop("e1")[0], moment)
    sides = {name: sympy.Eq(*pair, evaluate=False) for name, pair in equations.items()}
    return Formulas(sides, problem, length)


def _ring(air: bool) -> dict[str, tuple[Expr, Expr]]:
    moment, total = sympy.Function("H_j"), sympy.Function("T")
    return {
        "offset": (forms.R, forms.air_mu * forms.h / forms.mu),
        "kernel": (_K, forms.over_ring(moment(forms.a))),
        "e1": (moment(forms.a), forms.e1_moment() if air else forms.airless_e1_moment()),
        "ring_rate": (_D, forms.over_ring(total(forms.a))),
    }


def _terms(problem: Setup) -> tuple[Terms | None, Expr]:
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


def _ring_moment(terms: Terms, depth: Expr, air: bool) -> Expr:
    parts = (
        forms.symbolic(c) * forms.damped_e1_moment(k, exact(decay), depth, air)
        for (k, decay), c in terms.items()
    )
    return guarded(sympy.Add(*parts))


def _numeric(problem: Setup, m: Setting, terms: Terms, depth: Expr) -> Expr:
    if not terms:
        return sympy.S.Zero
    if problem.has_rings:
        whole = forms.over_ring(_ring_moment(terms, depth, bool(m.air_mu)), m.angle == RIGHT_ANGLE)
    else:
        whole = forms.PENCIL_FACTOR * _pencil_moment(terms, depth).subs(forms.a, forms.SLANT)
    given: dict[Expr, Fraction | Angle] = {
        forms.mu: m.mu,
        forms.air_mu: m.air_mu,
        forms.epsilon: m.gain,
        forms.A: problem.area,
        forms.theta: m.angle,
        forms.theta_1: m.inner_angle,
        forms.theta_2: m.angle,
    }
    whole = whole.xreplace({symbol: exact(value) for symbol, value in given.items()})
    pixels = (whole.xreplace({forms.R: exact(h), forms.h: exact(h)}) for h in m.heights)
    return guarded(sympy.Add(*pixels))
