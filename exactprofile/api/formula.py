"""The door to the closed forms and to the theory."""

from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.kernel.formulas import Formulas, kernel_formulas
from exactprofile.reading.arguments import Quantity, read_length
from exactprofile.runtime.errors import InputError, missing, unknown

_METHODS = ("polynomial", "laguerre")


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
    return kernel_formulas(experiment, method == "laguerre", chosen)
