"""Propose a design. The search is local, so it gives a good plan and not a proved best one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from exactprofile.inputs.problem import Problem
from exactprofile.inputs.rate_limits import read_confidence
from exactprofile.inputs.reading.profiles import read_slices
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError
from exactprofile.survey.planning.goals import Amplification, Design, Width
from exactprofile.survey.planning.space import Space, descend

_MAX_COUNT = 12


@dataclass(frozen=True)
class Plan:
    """The proposal beside evenly spaced angles on the first line. `gain` is their ratio."""

    goal: str
    proposed: Design
    even: Design
    gain: float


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
    if problem.profile is None:
        raise InputError("profile is missing; plan needs a guessed profile")
    count = len(problem.measurements) if count is None else count
    space = Space(
        problem, max_angle, list(lines), limits.whole_number("count", count, 1, _MAX_COUNT)
    )
    ends = read_slices(slices)
    if ends and time is None:
        raise InputError("slices need a counting time; without one, plan minimizes amplification")
    goal = (
        Amplification(space)
        if time is None
        else Width(space, time, ends, read_confidence(confidence))
    )
    even = goal.design(space.even())
    start = min(space.starts(), key=goal.cost)
    found = goal.design(goal.finished(descend(space, goal.cost, goal.retimed, start)))
    best = min(found, even, key=lambda design: design.figure)
    return Plan(goal.name, best, even, even.figure / best.figure)
