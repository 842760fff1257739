"""The door: a problem from the keys of a problem file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exactprofile.inputs.reading.keys import KEYS, load_keys, named, overridden, with_tables
from exactprofile.inputs.reading.problems import read_setup
from exactprofile.inputs.setup import Setup
from exactprofile.runtime.errors import InputError


class Problem(Setup):
    """A set-up with measured rates, a true profile to simulate them from, or both.

    The arguments are the keys of a problem file. Values may be ints, Fractions, text with a unit,
    or numpy or sympy values. A float counts as typed: 0.02 is exactly 1/50.

    >>> Problem(mu=18, height="2 cm", area="25 mm^2", depth=0.02, profile="1", angles=[0]).depth
    Fraction(1, 50)
    """

    __keys: Mapping[str, Any]  # for `replace` alone

    def __init__(self, **keys: Any) -> None:
        keys = with_tables(named(keys), Path())
        vars(self).update(vars(read_setup(keys)), _Problem__keys=keys)

    def replace(self, **changes: Any) -> "Problem":
        """The problem with some keys changed. A key set to None is removed."""
        return Problem(**overridden(self.__keys, with_tables(named(changes, True), Path())))


def load(path: str | os.PathLike[str], **overrides: Any) -> Problem:
    """Read a problem file, or a table of measurements. `overrides` replace its top-level keys."""
    return Problem(**load_keys(Path(path), overrides))


def as_problem(problem: Problem | str | os.PathLike[str]) -> Problem:
    """The problem itself, or the one in the file of that name."""
    if isinstance(problem, str | os.PathLike):
        return load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"give a Problem or a file's name, not a {type(problem).__name__}")
    return problem


def with_rows(problem: Problem, rows: list[dict[str, Any]]) -> Problem:
    """The problem with new measurements, and without the top-level keys that they make idle."""
    own = {key for key in KEYS if all(key in row for row in rows)}
    own |= {"sigma", "max_error", "live_time", *(["material"] if "mu" in own else [])}
    return problem.replace(measurements=rows, **dict.fromkeys(own))
