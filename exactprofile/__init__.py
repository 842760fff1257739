"""Radioactivity depth profiles from angular gamma count rates, with proved digits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactprofile.runtime.version import __version__

if TYPE_CHECKING:
    from exactprofile.accuracy.digits import digits
    from exactprofile.accuracy.scan import scan
    from exactprofile.accuracy.system_digits import system_digits
    from exactprofile.activity.bounds import bounds
    from exactprofile.arithmetic.enclosure import Enclosure
    from exactprofile.error_bounds.error import error
    from exactprofile.inputs.problem import Problem, load
    from exactprofile.kernel.simulation import simulate
    from exactprofile.methods.fits.fit import fit
    from exactprofile.methods.matrices import eliminate, least_squares
    from exactprofile.methods.solution import Solution
    from exactprofile.methods.solver import solve
    from exactprofile.runtime.errors import InputError, PrecisionError, SingularError
    from exactprofile.survey.check import check
    from exactprofile.survey.compare import compare
    from exactprofile.survey.formula import formula
    from exactprofile.survey.peaks import peaks
    from exactprofile.survey.planning.plan import plan
    from exactprofile.vectors.suite import generate_vectors
    from exactprofile.vectors.verify import verify

# Each name is imported when first used, so that a solve never pays for sympy or scipy.
_HOMES = {
    "activity.bounds": "bounds",
    "accuracy.digits": "digits",
    "error_bounds.error": "error",
    "accuracy.system_digits": "system_digits",
    "survey.check": "check",
    "survey.compare": "compare",
    "arithmetic.enclosure": "Enclosure",
    "runtime.errors": "InputError PrecisionError SingularError",
    "methods.fits.fit": "fit",
    "methods.matrices": "eliminate least_squares",
    "survey.peaks": "peaks",
    "survey.planning.plan": "plan",
    "inputs.problem": "Problem load",
    "accuracy.scan": "scan",
    "kernel.simulation": "simulate",
    "methods.solution": "Solution",
    "methods.solver": "solve",
    "survey.formula": "formula",
    "vectors.suite": "generate_vectors",
    "vectors.verify": "verify",
}

__all__ = [
    "Enclosure",
    "InputError",
    "PrecisionError",
    "Problem",
    "SingularError",
    "Solution",
    "__version__",
    "bounds",
    "check",
    "compare",
    "digits",
    "eliminate",
    "error",
    "fit",
    "formula",
    "generate_vectors",
    "least_squares",
    "load",
    "peaks",
    "plan",
    "scan",
    "simulate",
    "solve",
    "system_digits",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name in ("theory", "elimination"):
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
