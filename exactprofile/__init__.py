"""Radioactivity depth profiles from angular gamma count rates, with proved digits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactprofile.version import __version__

if TYPE_CHECKING:
    from exactprofile.enclosure import Enclosure
    from exactprofile.errors import InputError, PrecisionError, SingularError
    from exactprofile.problem import Problem, load
    from exactprofile.scanning import scan
    from exactprofile.simulation import simulate
    from exactprofile.solution import Solution
    from exactprofile.solver import solve
    from exactprofile.symbolic import formula

# Each name is imported when first used, so that a solve never pays for sympy or scipy.
_HOMES = {
    "enclosure": "Enclosure",
    "errors": "InputError PrecisionError SingularError",
    "problem": "Problem load",
    "scanning": "scan",
    "simulation": "simulate",
    "solution": "Solution",
    "solver": "solve",
    "symbolic": "formula",
}

__all__ = [
    "Enclosure",
    "InputError",
    "PrecisionError",
    "Problem",
    "SingularError",
    "Solution",
    "__version__",
    "formula",
    "load",
    "scan",
    "simulate",
    "solve",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
