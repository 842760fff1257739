"""Propose a design. The search is local, so it gives a good plan and not a proved best one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactprofile.arithmetic.exact import Angle
from exactprofile.inputs.problem import Problem, as_problem
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading.arguments import read_confidence, read_slices
from exactprofile.inputs.setting import Setting
from exactprofile.inputs.setup import DOUBT_KEYS, SURFACE_KEYS
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located
from exactprofile.survey.planning.goals import Amplification, Design, Width
from exactprofile.survey.planning.space import Space, descend

_MAX_COUNT = 12
_IDLE = ("rate", "counts", "net_counts", "sigma", "max_error", "live_time", "inner_angle")


@dataclass(frozen=True)
class Plan:
    """The proposal beside evenly spaced angles on the first line. `gain` is their ratio."""

    goal: str
    proposed: Design
    even: Design
    gain: float
    warnings: tuple[Notice, ...]


def plan(
    problem: Problem,
    max_angle: Any = "75 deg",
    *,
    lines: Iterable[Any] = (),
    count: int | None = None,
    time: Any = None,
    slices: Iterable[Any] = (),
    confidence: Any = 0.95,
) -> Plan:
    """The `count` angles, up to `max_angle`, with the least amplification for the guessed profile.

    With a total counting `time`: the angles and times with the narrowest activity bounds, on the
    `slices` together or else on the total. Each of `lines` is a mu, or an energy if the problem
    names a material, with an optional efficiency after a colon. They default to the problem's.
    """
    problem = as_problem(problem)
    if problem.profile is None:
        raise InputError("profile is missing; plan needs a guessed profile")
    count = len(problem.measurements) if count is None else count
    first = problem.measurements[0].setting
    with located("max_angle"):
        largest = _setting(problem, {"angle": max_angle}, first.mu).angle
    offered = [_setting(problem, _line(problem, line) | {"angle": largest}) for line in lines]
    # Each line is tried on the first measurement's detector.
    shared: dict[str, Any] = {"heights": first.heights, "air_mu": first.air_mu}
    settings = offered or [m.setting for m in problem.measurements]
    found = [replace(x, angle=largest, inner_angle=Angle(), **shared) for x in settings]
    space = Space(
        problem,
        largest,
        list(dict.fromkeys(found)),
        limits.whole_number("count", count, 1, _MAX_COUNT),
    )
    ends = read_slices(slices)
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
    idle = (*_IDLE, *(DOUBT_KEYS if time is None else SURFACE_KEYS))
    notices = tuple(problem.ledger.notices(idle, "plan"))
    return Plan(goal.name, best, even, even.figure / best.figure, notices)


def _line(problem: Problem, line: Any) -> dict[str, Any]:
    value, *efficiency = line.split(":") if isinstance(line, str) else q.read_list(line)
    key = "energy" if re.search(r"ev\s*$", str(value), re.IGNORECASE) else "mu"
    if key == "energy" and problem.material is None:
        raise InputError(f"line {value}: an energy needs a material and a density; or give mu")
    return {key: value, "efficiency": next(iter(efficiency), None)}


def _setting(problem: Problem, row: dict[str, Any], mu: Fraction | None = None) -> Setting:
    """The setting that `row` would have as one of the problem's measurements."""
    first = problem.measurements[0].setting
    row = {"mu": mu, "height": first.heights, "air_mu": first.air_mu} | row
    return problem.replace(measurements=[row], inner_angle=None).measurements[0].setting
