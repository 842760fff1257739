"""A problem from the keys of a problem file."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from exactprofile.arithmetic.exact import Angle
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Profile
from exactprofile.reading.arguments import Quantity
from exactprofile.reading.keys import KEYS, load_keys, named, overridden, with_tables
from exactprofile.reading.measurements import check_sigmas
from exactprofile.reading.problems import read_experiment
from exactprofile.report import problem as report
from exactprofile.report.result import Result
from exactprofile.runtime.errors import InputError, Notice

if TYPE_CHECKING:
    from exactprofile.api.check import Check

# One value of a key: a quantity, a name, a formula, a file, or a list of values or of rows.
Value: TypeAlias = Quantity | Angle | Profile | os.PathLike[str] | Iterable[object] | None
ProblemLike: TypeAlias = "Problem | str | os.PathLike[str]"


class Problem(Result, Experiment):
    """A set-up with measured rates, a true profile to simulate them from, or both.

    Parameters
    ----------
    **keys
        The keys of a problem file (docs/files.md). A number is in SI units, and text may carry a
        unit. Numbers may come from numpy or sympy, and a float counts as typed: 0.02 is exactly
        1/50. `measurements` is a list of dicts, a DataFrame, or a table's name.

    >>> Problem(mu=18, height="2 cm", area="25 mm^2", depth=0.02, profile="1", angles=[0])
    <Problem: pencil, 1 simulated rate, depth 0.02 m, true profile '1'>
    """

    _keys: Mapping[str, Any]  # to make other problems from

    def __init__(self, **keys: Value) -> None:
        values = with_tables(named(keys), Path())
        experiment = read_experiment(values)
        check_sigmas(experiment)
        vars(self).update(vars(experiment), _keys=values)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What the reading passed over or assumed."""
        return tuple(self.ledger.notices())

    _summary = report.summary

    def _checked(self) -> "Check":
        from exactprofile.api.check import checked  # Most commands never show the problem.

        return checked(self)

    def _text(self) -> str:
        return self._checked()._text()

    def _data(self) -> dict[str, object]:
        return self._checked()._data()

    def replace(self, **changes: Value) -> "Problem":
        """The problem with some keys changed. A key set to None is removed."""
        return Problem(**overridden(self._keys, with_tables(named(changes, True), Path())))


def load(path: str | os.PathLike[str], **overrides: Value) -> Problem:
    """Read a problem file, or a table of measurements.

    Parameters
    ----------
    path
        The file. Tables that it names are found beside it.
    **overrides
        Top-level keys that replace the file's, in SI units or with their own.

    Returns
    -------
    Problem
        The problem in exact numbers, as typed.

    >>> load("fig3.toml", depth="15 mm").depth
    Fraction(3, 200)
    """
    return Problem(**load_keys(Path(path), overrides))


def check(problem: ProblemLike) -> "Check":
    """The problem as it was understood. Nothing is solved.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.

    Returns
    -------
    Check
        Each measurement in SI units, with the source of each value and the kind of its limits, and
        all that went `unused`. The values are exact, but for angles in radians, which have 30
        digits.

    >>> first = check("field.toml").measurements[0]
    >>> first.place, first.limits, first.sources["mu"]
    ('counts.csv, row 2', 'poisson', 'the key mu')
    """
    return as_problem(problem)._checked()


def as_problem(problem: ProblemLike) -> Problem:
    """The problem itself, or the one in the file of that name."""
    if isinstance(problem, str | os.PathLike):
        return load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"give a Problem or a file's name, not a {type(problem).__name__}")
    return problem


def keys_of(problem: Problem) -> Mapping[str, Any]:
    """The keys from which the problem was read, with its tables in place."""
    return problem._keys


def with_rows(problem: Problem, rows: list[dict[str, Any]]) -> Problem:
    """The problem with new measurements, and without the top-level keys that they make idle."""
    own = {key for key in KEYS if all(key in row for row in rows)}
    own |= {"sigma", "max_error", "live_time", *(["material"] if "mu" in own else [])}
    return problem.replace(measurements=rows, **dict.fromkeys(own))
