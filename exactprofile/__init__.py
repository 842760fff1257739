"""Radioactivity depth profiles from angular gamma count rates, with proved digits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactprofile.version import __version__

if TYPE_CHECKING:
    from exactprofile.analysis.activity.bounds import bounds
    from exactprofile.analysis.conditioning import digits
    from exactprofile.analysis.error.bounds import error
    from exactprofile.analysis.precision import system_digits
    from exactprofile.comparison import compare
    from exactprofile.elimination import eliminate
    from exactprofile.enclosure import Enclosure
    from exactprofile.errors import InputError, PrecisionError, SingularError
    from exactprofile.fitting import fit
    from exactprofile.methods.least_squares import least_squares
    from exactprofile.planning.plan import plan
    from exactprofile.problem import Problem, load
    from exactprofile.scanning import scan
    from exactprofile.simulation import simulate
    from exactprofile.solution import Solution
    from exactprofile.solver import solve
    from exactprofile.symbolic import formula
    from exactprofile.vectors.suite import generate_vectors
    from exactprofile.verification import verify

# Each name is imported when first used, so that a solve never pays for sympy or scipy.
_HOMES = {
    "analysis.activity.bounds": "bounds",
    "analysis.conditioning": "digits",
    "analysis.error.bounds": "error",
    "analysis.precision": "system_digits",
    "comparison": "compare",
    "elimination": "eliminate",
    "enclosure": "Enclosure",
    "errors": "InputError PrecisionError SingularError",
    "fitting": "fit",
    "methods.least_squares": "least_squares",
    "planning.plan": "plan",
    "problem": "Problem load",
    "scanning": "scan",
    "simulation": "simulate",
    "solution": "Solution",
    "solver": "solve",
    "symbolic": "formula",
    "vectors.suite": "generate_vectors",
    "verification": "verify",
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
    "compare",
    "digits",
    "eliminate",
    "error",
    "fit",
    "formula",
    "generate_vectors",
    "least_squares",
    "load",
    "plan",
    "scan",
    "simulate",
    "solve",
    "system_digits",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
