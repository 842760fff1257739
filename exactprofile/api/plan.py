"""Propose a design. The search is local, so it gives a good plan and not a proved best one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exactprofile.api.problem import Problem, ProblemLike, as_problem
from exactprofile.arithmetic.exact import Angle
from exactprofile.model.experiment import SURFACE_KEYS, SYSTEMATIC_KEYS
from exactprofile.model.setting import Setting
from exactprofile.planning.goals import Amplification, Design, Width
from exactprofile.planning.space import Space, descend
from exactprofile.reading import quantities as q
from exactprofile.reading.arguments import DepthRange, Quantity, read_confidence, read_slices
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located
from exactprofile.runtime.results import Result
from exactprofile.statistics.rate_limits import confidence_notices

_MAX_COUNT = 12
_IDLE = ("rate", "counts", "net_counts", "sigma", "max_error", "live_time", "inner_angle")


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """The proposal beside evenly spaced angles on the first line. `gain` is their ratio."""

    _report = "plan"

    goal: str
    proposed: Design
    even: Design
    gain: float
    warnings: tuple[Notice, ...]


def plan(
    problem: ProblemLike,
    max_angle: Quantity = "75 deg",
    *,
    lines: Iterable[Quantity | Sequence[Quantity]] = (),
    count: int | None = None,
    time: Quantity | None = None,
    slices: Iterable[DepthRange] = (),
    confidence: Quantity | None = None,
) -> Plan:
    """Propose the angles with the least amplification, or the times with the narrowest bounds.

    Parameters
    ----------
    problem
        A `Problem` with a guessed profile, or the name of its file.
    max_angle
        The largest usable angle, with its unit.
    lines
        The gamma lines at hand; by default the problem's. Each is a mu in 1/m, or an energy if the
        problem names a material, with an optional efficiency after a colon.
    count
        The number of measurements; by default as many as the problem has.
    time
        The total counting time in seconds. With it, the plan narrows the bounds on the `slices`
        together, or else on the total.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    confidence
        The probability with which all limits from a sigma or from counts hold together (0.95).

    Returns
    -------
    Plan
        The `proposed` design beside `even` angles. The search is local, so the plan is good and not
        proved best.

    >>> [step.angle for step in plan("fig3.toml", "60 deg", count=2).proposed.measurements]
    [0.0, 60.0]
    """
    problem = as_problem(problem)
    if problem.profile is None:
        raise InputError("profile is missing; plan needs a guessed profile")
    count = len(problem.measurements) if count is None else count
    first = problem.measurements[0].setting
    with located("max_angle"):
        line = {"mu": first.mu, "energy": first.as_keys(ring=True).get("energy")}
        largest = _setting(problem, line | {"angle": max_angle}).angle
    offered = [_setting(problem, _line(problem, x) | {"angle": largest}) for x in lines]
    given = [m.setting for m in problem.measurements]
    peaks = offered or [replace(x, window=None) for x in given]
    # Each line is tried on the first measurement's detector.
    found = [replace(x, angle=largest, inner_angle=Angle(), heights=first.heights) for x in peaks]
    found += [x for x in given if x.window]  # A valley is taken as it is, with a bare detector.
    space = Space(
        problem,
        largest,
        list(dict.fromkeys(found)),
        limits.whole_number("count", count, 1, _MAX_COUNT),
    )
    ends = read_slices(slices, problem.density)
    goal: Amplification | Width
    if time is not None:
        with located("time"):
            goal = Width(space, q.read_duration(time), ends, read_confidence(confidence))
    elif ends:
        raise InputError("slices need a counting time; without one, plan minimizes amplification")
    else:
        goal = Amplification(space)
    even = goal.design(problem, space.even())
    start = min(space.starts(), key=goal.cost)
    slots = goal.finished(descend(space, goal.cost, goal.retimed, start))
    best = min(goal.design(problem, slots), even, key=lambda design: design.figure)
    idle = (*_IDLE, *(SYSTEMATIC_KEYS if time is None else SURFACE_KEYS))
    notices = (*problem.geometry_notices(), *problem.ledger.notices(idle, "plan"))
    notices += (*confidence_notices(confidence, statistical=time is not None),)
    return Plan(goal.name, best, even, even.figure / best.figure, notices)


def _line(problem: Problem, line: Any) -> dict[str, Any]:
    value, *efficiency = line.split(":") if isinstance(line, str) else q.read_list(line)
    key = "energy" if re.search(r"ev\s*$", str(value), re.IGNORECASE) else "mu"
    if key == "energy" and problem.material is None:
        raise InputError(f"line {value}: an energy needs a material and a density; or give mu")
    return {key: value, "efficiency": next(iter(efficiency), None)}


def _setting(problem: Problem, row: dict[str, Any]) -> Setting:
    """The setting that `row` would have as a measurement with the first one's instrument."""
    first, own = problem.measurements[0].setting.as_keys(ring=True), problem.ledger.columns
    names = "height", "air_mu", "cover", "response"
    row = {key: first.get(key) for key in names if key in own} | row
    return problem.replace(measurements=[row], inner_angle=None).measurements[0].setting
