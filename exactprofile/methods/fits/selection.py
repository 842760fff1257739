"""The choice among the shapes, by Akaike's criterion. Everything here is an estimate."""

import math
from collections.abc import Iterable, Mapping

from exactprofile.methods.data import Data
from exactprofile.methods.fits.model import Model
from exactprofile.methods.fits.optimum import Optimum
from exactprofile.model.experiment import Experiment
from exactprofile.runtime.errors import InputError
from exactprofile.runtime.progress import track

_ACCEPTABLE = 0.05  # a p-value
_AS_GOOD = 4  # a difference in Akaike's criterion


class Optima:
    """Each shape's optimum for one problem. `shapes` gives the parameters that each holds fixed."""

    def __init__(self, experiment: Experiment, shapes: Mapping[str, Mapping[str, float]]) -> None:
        model = Model(Data(experiment))
        self._optima: dict[str, Optimum] = {}
        self._failures: dict[str, InputError] = {}
        for name, fixed in track(shapes.items(), "Shapes", len(shapes)):
            try:
                self._optima[name] = Optimum(model, name, fixed)
            except InputError as error:
                self._failures[name] = error

    def best(self, names: Iterable[str]) -> Optimum:
        """Of these shapes, that with the least criterion. If all failed, the first says why."""
        name = min(names, key=lambda name: _akaike(self._optima.get(name)))
        if name in self._failures:
            raise self._failures[name]
        return self._optima[name]

    def rivals(self, found: Optimum) -> dict[str, float]:
        """The chi-square of each other shape that fits as well."""
        others = (other for other in self._optima.values() if other is not found)
        return {other.name: other.chi_square for other in others if _is_rival(other, found)}


def _is_rival(other: Optimum, found: Optimum) -> bool:
    """A wider family that holds the fitted shape is a rival only if it fits clearly better."""
    if other.name == "activation" and found.name in ("exponential", "z-exponential"):
        return _akaike(other) < _akaike(found)
    return other.p_value >= _ACCEPTABLE or _akaike(other) <= _akaike(found) + _AS_GOOD


def _akaike(optimum: Optimum | None) -> float:
    return math.inf if optimum is None else optimum.chi_square + 2 * optimum.count
