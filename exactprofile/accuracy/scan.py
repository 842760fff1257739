"""The paper's search over zeta: solve at each depth, and judge the shape."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.precision import working
from exactprofile.inputs.problem import Problem, ProblemLike, as_problem
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.arguments import Quantity
from exactprofile.methods.basis import Choice
from exactprofile.methods.choice import system_of
from exactprofile.methods.features import Feature
from exactprofile.methods.solution import Solution
from exactprofile.methods.solver import solve
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located
from exactprofile.runtime.progress import track
from exactprofile.runtime.results import Plotted

_MAX_DEPTHS = 10_000
_DIGITS = 10


@dataclass(frozen=True)
class Trial:
    """One zeta. `verdict` is `physical`, `hump` or `negative`."""

    depth: Fraction
    verdict: str
    negative: tuple[Feature, ...]
    humps: tuple[Feature, ...]
    total: Enclosure
    solution: Solution = field(repr=False)


@dataclass(frozen=True, repr=False)
class Scan(Plotted):
    """Each depth tried, and those at which the profile is nowhere negative and has no hump."""

    _report = "scan"

    depths: tuple[Trial, ...]
    physical: tuple[Fraction, ...]
    warnings: tuple[Notice, ...]


def scan(
    problem: ProblemLike,
    depths: str | Iterable[Quantity] | None = None,
    *,
    degree: int | None = None,
) -> Scan:
    """Solve at several depths zeta, and say at which the profile looks physical.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    depths
        A list in metres, or the text FROM:TO:COUNT. The default runs from half the problem's depth
        to twice it.
    degree
        A degree below what the data allow, which gives weighted least squares.

    Returns
    -------
    Scan
        For each depth, a proved total and a verdict. Each negative stretch and hump is proved to be
        there.

    >>> [trial.verdict for trial in scan("fig3.toml", "1.5cm:2.5cm:3").depths]
    ['hump', 'physical', 'negative']
    """
    problem, trials = as_problem(problem), []
    chosen = _depths(problem, depths)
    system = system_of(problem.replace(depth=chosen[0]), Choice(degree=degree))
    with working(system.first_bits(30)):
        system.check_cost(5 * system.basis.size**3, len(chosen))
    for depth in track(chosen, "Depths", len(chosen)):
        solution = solve(problem.replace(depth=depth), _DIGITS, "ball", degree=degree)
        shape = solution.shape
        trials.append(
            Trial(depth, shape.verdict, shape.negative, shape.humps, solution.total, solution)
        )
    # A verdict on noise is worthless, so the depth that the data support least speaks for all.
    weakest = max((trial.solution for trial in trials), key=lambda found: found.support.shift)
    warnings = tuple(w for w in weakest.warnings if w.code not in ("negative", "hump"))
    physical = tuple(trial.depth for trial in trials if trial.verdict == "physical")
    return Scan(tuple(trials), physical, warnings)


def _depths(problem: Problem, depths: str | Iterable[Any] | None) -> list[Fraction]:
    if depths is None:
        if not isinstance(problem.depth, Fraction):
            raise InputError("give the depths to scan, as FROM:TO:COUNT")
        return [problem.depth * tenths / 10 for tenths in range(5, 21)]
    with located("depths"):
        if not isinstance(depths, str) or ":" not in depths:
            items = q.read_list(depths)
            limits.whole_number("their number", len(items), 1, _MAX_DEPTHS)
            return [q.read_scale(item, units.LENGTH) for item in items]
        if depths.count(":") != 2:
            raise InputError("give FROM:TO:COUNT, as in 1cm:3cm:9")
        *ends, text = depths.split(":")
        first, last = (q.read_scale(end, units.LENGTH) for end in ends)
        if first > last:
            raise InputError("FROM is deeper than TO; a number without a unit is in metres")
        number = q.read_quantity(text)
        whole = int(number) if number.denominator == 1 else text
        count = limits.whole_number("COUNT", whole, 1, _MAX_DEPTHS)
        return [first + (last - first) * i / max(count - 1, 1) for i in range(count)]
