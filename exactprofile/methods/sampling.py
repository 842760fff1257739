"""A true profile as floats, and the depths at which to look at it."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

from exactprofile.arithmetic.precision import working
from exactprofile.inputs.profile import Profile
from exactprofile.inputs.setup import Setup

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def profile_values(profile: Profile, depths: Iterable[float | Fraction]) -> "NDArray[np.float64]":
    """A true profile in floats."""
    import numpy as np

    with working(128):
        return np.array([float(profile.value(Fraction(z))) for z in depths])


def depth_of_interest(problem: Setup) -> Fraction:
    """The problem's depth or, if it has no finite one, three free paths of its gamma rays."""
    if isinstance(problem.depth, Fraction):
        return problem.depth
    return 3 / min(m.setting.mu for m in problem.measurements)
