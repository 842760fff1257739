"""A true profile as floats, and the depths at which to look at it."""

from collections.abc import Iterable
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import TYPE_CHECKING

from exactprofile.arithmetic.exact import rounded, terminating
from exactprofile.arithmetic.precision import working
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Profile

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_TABLE_STEPS = 200
_DEPTH_DIGITS = 15


def profile_values(profile: Profile, depths: Iterable[float | Fraction]) -> "NDArray[np.float64]":
    """A true profile in floats."""
    import numpy as np

    with working(128):
        return np.array([float(profile.value(Fraction(z))) for z in depths])


def depth_of_interest(problem: Experiment) -> Fraction:
    """The problem's depth or, if it has no finite one, three free paths of its gamma rays."""
    if isinstance(problem.depth, Fraction):
        return problem.depth
    return 3 / min(m.setting.mu for m in problem.measurements)


def table_depths(end: Fraction) -> list[Fraction]:
    """Even depths down to `end`. Each is a decimal, so that it can be written beside its value."""
    even = (end * Fraction(i, _TABLE_STEPS) for i in range(_TABLE_STEPS + 1))
    return [Fraction(terminating(z) or rounded(z, _DEPTH_DIGITS, ROUND_FLOOR)) for z in even]
