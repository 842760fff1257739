"""Radioactivity depth profiles from angular gamma count rates, with proved digits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactprofile.runtime.version import __version__

if TYPE_CHECKING:
    from exactprofile.api.bounds import bounds
    from exactprofile.api.compare import compare
    from exactprofile.api.digits import digits, system_digits
    from exactprofile.api.error import error
    from exactprofile.api.fit import fit
    from exactprofile.api.formula import formula
    from exactprofile.api.matrices import eliminate, least_squares
    from exactprofile.api.operator import operator
    from exactprofile.api.peaks import peaks
    from exactprofile.api.plan import plan
    from exactprofile.api.problem import Problem, check, load
    from exactprofile.api.scan import scan
    from exactprofile.api.simulate import simulate
    from exactprofile.api.solution import Solution
    from exactprofile.api.solve import solve
    from exactprofile.arithmetic.enclosure import Enclosure
    from exactprofile.runtime.errors import InputError, PrecisionError, SingularError
    from exactprofile.vectors.suite import generate_vectors
    from exactprofile.vectors.verify import verify

# Each name is imported when first used, so that a solve never pays for sympy or scipy.
_HOMES = {
    "api.bounds": "bounds",
    "api.digits": "digits system_digits",
    "api.error": "error",
    "api.compare": "compare",
    "arithmetic.enclosure": "Enclosure",
    "runtime.errors": "InputError PrecisionError SingularError",
    "api.fit": "fit",
    "api.matrices": "eliminate least_squares",
    "api.operator": "operator",
    "api.peaks": "peaks",
    "api.plan": "plan",
    "api.problem": "Problem check load",
    "api.scan": "scan",
    "api.simulate": "simulate",
    "api.solution": "Solution",
    "api.solve": "solve",
    "api.formula": "formula",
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
    "operator",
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
