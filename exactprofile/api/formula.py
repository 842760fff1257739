"""The closed forms and the theory, in sympy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import sympy

from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.kernel.geometries import kernels_of
from exactprofile.model.experiment import SYSTEMATIC_KEYS, Experiment
from exactprofile.reading.arguments import Quantity, read_length
from exactprofile.report import formulas as report
from exactprofile.report.result import Result
from exactprofile.runtime.errors import InputError, Notice, missing, unknown
from exactprofile.symbolic.closed_forms import Expr, plain
from exactprofile.symbolic.entries import exact_rate
from exactprofile.symbolic.formulas import kernel_formulas, profile_terms, written_rate

_METHODS = ("polynomial", "laguerre")


@dataclass(frozen=True, repr=False)
class Formulas(Result):
    """`equations` maps a name to a sympy equation in symbols; `entry` and `rate` put in numbers.

    For the theory, `notes` has each statement's `title`, `status` and `scope`.
    """

    equations: Mapping[str, Expr]
    _problem: Experiment | None = field(repr=False)
    _length: Fraction | None = field(default=None, repr=False)  # of the Laguerre method
    notes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    _text = report.text
    _summary = report.summary
    _data = report.data
    _repr_html_ = report.html

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What the reading of the problem passed over or assumed."""
        problem = self._problem
        return () if problem is None else tuple(problem.ledger.notices(SYSTEMATIC_KEYS, "formula"))

    def latex(self) -> dict[str, str]:
        """The equations in LaTeX."""
        return {name: str(sympy.latex(eq)) for name, eq in self.written().items()}

    def written(self) -> dict[str, Expr]:
        """The equations in sympy's own functions alone, with each special case of a spelt out."""
        if not self.equations:
            raise InputError(
                f"the geometry {self._given().geometry} has no formulas in symbols; in Python, "
                "formula(problem) gives its entry(i, j) and rate(i)"
            )
        equations = {name: plain(equation) for name, equation in self.equations.items()}
        if "rate" in equations:
            equations["rate"] = written_rate(self._given(), self.equations["rate"])
        return equations

    def entry(self, i: int, j: int) -> Expr:
        """K_ij for measurement i (from 0), with every input exact."""
        problem = self._given()
        decay, bottom = (1 / self._length, None) if self._length else (ZERO, problem.zeta)
        return exact_rate(kernels_of(problem)[i], {(j, decay): ONE}, bottom)

    def rate(self, i: int) -> Expr | None:
        """The true profile's rate in measurement i, or None if it has no closed form."""
        problem = self._given()
        terms, cutoff = profile_terms(problem)
        return None if terms is None else exact_rate(kernels_of(problem)[i], terms, cutoff)

    def _given(self) -> Experiment:
        if self._problem is None:
            raise InputError("numbers need a problem: call formula(problem)")
        return self._problem


def formula(
    problem: "ProblemLike | None" = None,
    *,
    method: str = "polynomial",
    length: Quantity | None = None,
    theory: bool = False,
) -> Formulas:
    """The closed forms of one pixel's kernel, and of the true profile's rate if it has one.

    Parameters
    ----------
    problem
        A `Problem` or the name of its file. Without one, the forms are the pencil's.
    method
        `polynomial` or `laguerre`, whose matrix is wanted.
    length
        L in metres, for the method `laguerre` on a problem.
    theory
        Give the statements of `exactprofile.theory` instead.

    Returns
    -------
    Formulas
        sympy `equations` in symbols, which derivations/ proves, but for those of the theory that
        `notes` marks as estimates. `entry` and `rate` put in the problem's exact numbers, in SI.

    >>> formula("fig3.toml").entry(1, 3).evalf(10)
    1.173395097e-15
    >>> formula(theory=True).notes["amplification"]["status"]
    'estimate'
    """
    experiment = None if problem is None else as_problem(problem)
    chosen = read_length(length, density=experiment.density if experiment else None)
    if method not in _METHODS:
        raise unknown("method with a formula", method, _METHODS)
    if chosen is not None and method != "laguerre":
        raise InputError(f"length does not apply to the method {method}")
    if theory:
        from exactprofile.theory import STATEMENTS

        notes = {
            name: {"title": x.title, "status": x.status, "scope": x.scope}
            for name, x in STATEMENTS.items()
        }
        return Formulas(
            {name: x.relation for name, x in STATEMENTS.items()}, experiment, chosen, notes
        )
    if method == "laguerre" and experiment is not None and chosen is None:
        raise missing("length", "the method laguerre needs a length L, as in --length 4mm")
    return Formulas(kernel_formulas(experiment, method == "laguerre"), experiment, chosen)
