"""Fit a shape to the rates, with intervals, and say which other shapes fit as well."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from scipy.special import chdtrc, chdtri

from exactprofile.inputs.problem import Problem, ProblemLike, as_problem
from exactprofile.inputs.reading.arguments import (
    Array,
    Curve,
    Depths,
    Quantity,
    at_depths,
    read_confidence,
)
from exactprofile.inputs.setup import DOUBT_KEYS, SURFACE_KEYS
from exactprofile.methods.data import Data
from exactprofile.methods.fits.families import FAMILIES
from exactprofile.methods.fits.optimum import FINEST, Model, Optimum
from exactprofile.runtime.errors import InputError, Notice, unknown
from exactprofile.runtime.progress import track
from exactprofile.runtime.results import Plotted, Tabulated

_ACCEPTABLE, _POOR = 0.05, 0.001  # chances of a chi-square as large
_AS_GOOD = 4  # a difference in Akaike's criterion


@dataclass(frozen=True)
class Estimate:
    """A fitted value, its linearized sigma, and its interval from the profile likelihood."""

    value: float
    sigma: float
    lower: float
    upper: float


@dataclass(frozen=True, repr=False)
class Fit(Curve, Plotted, Tabulated):
    """A fitted shape, from the surface to infinity. It is an estimate: nothing here is proved.

    `formula` is rho(z) as text. `rivals` gives the chi-square of each shape that fits as well.
    """

    _report = "fit"

    problem: Problem = field(repr=False)
    method: str
    formula: str
    amplitude: float
    total: Estimate
    parameters: Mapping[str, Estimate]
    confidence: float
    chi_square: float
    degrees_of_freedom: int
    p_value: float | None
    rivals: Mapping[str, float]
    warnings: tuple[Notice, ...]

    def _sampled(self, depths: "Quantity | Depths") -> "float | Array":
        """A plane is zero off its own depth."""
        form, values = FAMILIES[self.method].form, [x.value for x in self.parameters.values()]
        if form is None:
            return at_depths(lambda z: math.inf if float(z) == values[0] else 0, depths)
        return at_depths(lambda z: self.amplitude * form(float(z), *values), depths)


def fit(problem: ProblemLike, shape: str | None = None, confidence: Quantity = 0.95) -> Fit:
    """Fit a shape with a few parameters, from the surface to infinity.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    shape
        `exponential`, `z-exponential`, `plane`, `gaussian` or `lorentzian`; by default the best.
    confidence
        The probability that each interval is meant to cover.

    Returns
    -------
    Fit
        The total per square metre, and lengths in metres. These are estimates that assume the
        shape: nothing is proved.

    >>> round(fit("field.toml", "exponential").parameters["length"].value, 4)
    0.003
    """
    if shape is not None and shape not in FAMILIES:
        raise unknown("shape", shape, FAMILIES)
    contest = Contest(as_problem(problem))
    return contest.fit(shape or contest.best(), float(read_confidence(confidence)))


class Contest:
    """Every shape's optimum for one problem, or the reason why it has none."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.data = problem, Data(problem)
        self.model = Model(self.data)
        self.optima: dict[str, Optimum] = {}
        self.failures: dict[str, InputError] = {}
        for name in track(FAMILIES, "Shapes", len(FAMILIES)):
            try:
                self.optima[name] = Optimum(self.model, name)
            except InputError as error:
                self.failures[name] = error

    def best(self) -> str:
        """The shape with the least Akaike criterion."""
        return min(self.optima or FAMILIES, key=lambda name: _akaike(self.optima.get(name)))

    def fit(self, name: str, confidence: float, *, only_total: bool = False) -> Fit:
        """The result for one shape. With `only_total`, the other intervals are linearized."""
        if name in self.failures:
            raise self.failures[name]
        found, rise = self.optima[name], float(chdtri(1, 1 - confidence))
        estimates = []
        for i, (x, sigma) in enumerate(zip(found.x, found.deviations(), strict=True)):
            step, value = math.sqrt(rise) * float(sigma), found.natural(i, float(x))
            if i and only_total:
                ends = [max(found.natural(i, x + side * step), 0) for side in (-1, 1)]
            else:
                ends = [found.limit(i, side * step, rise) for side in (-1, 1)]
            slope = self.model.scale if found.names[i] == "centre" else value
            estimates.append(Estimate(value, float(slope * sigma), *map(float, ends)))
        total, parameters = estimates[0], dict(zip(found.names[1:], estimates[1:], strict=True))
        amplitude = float(total.value / found.family.area(*(x.value for x in estimates[1:])))
        texts = {key: f"{x.value:.9g}" for key, x in parameters.items()}
        rivals = {
            other: optimum.chi_square
            for other, optimum in self.optima.items()
            if other != name
            and (_chance(optimum) >= _ACCEPTABLE or _akaike(optimum) <= _akaike(found) + _AS_GOOD)
        }
        return Fit(
            self.problem,
            name,
            f"{amplitude:.9g} * {found.family.text.format(**texts)}",
            amplitude,
            total,
            parameters,
            confidence,
            found.chi_square,
            found.freedom,
            _chance(found) if found.freedom else None,
            rivals,
            (
                *self._notices(found, rivals),
                *self.problem.notices((*DOUBT_KEYS, *SURFACE_KEYS), "a fit"),
            ),
        )

    def _notices(self, found: Optimum, rivals: Mapping[str, float]) -> list[Notice]:
        notices = []
        if _chance(found) < _POOR:
            judged = "" if self.model.has_errors else f" (exact rates count as good to {FINEST:g})"
            message = f"This shape misses the rates{judged}, so its intervals mean nothing."
            notices.append(Notice("poor-fit", message))
        elif rivals:
            message = (
                f"Other shapes fit as well or better: {', '.join(rivals)}. The intervals assume "
                "this one; `exactprofile bounds` assumes none."
            )
            notices.append(Notice("ambiguous-shape", message))
        return notices


def _akaike(optimum: Optimum | None) -> float:
    return math.inf if optimum is None else optimum.chi_square + 2 * len(optimum.names)


def _chance(optimum: Optimum) -> float:
    """With no degree of freedom, a shape that reproduces the rates counts as fitting."""
    return float(chdtrc(max(optimum.freedom, 1), optimum.chi_square))
