"""A profile as floats, at one depth or at an array of them."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactprofile.arithmetic.precision import working
from exactprofile.inputs.profile import Profile
from exactprofile.inputs.reading.arguments import read_depth
from exactprofile.inputs.setup import Setup


def at_depths(profile: Callable[[Fraction], Any], depths: Any) -> Any:
    """A float for a scalar, and a numpy array of the same shape for a list or an array."""
    if not isinstance(depths, list | tuple) and not getattr(depths, "ndim", 0):
        return float(profile(read_depth(depths)))
    import numpy as np

    array = np.asarray(depths)
    return np.array([float(profile(read_depth(z))) for z in array.flat]).reshape(array.shape)


def profile_values(profile: Profile, depths: Any) -> Any:
    """A true profile in floats, shaped as `at_depths` gives them."""
    with working(128):
        return at_depths(profile.value, depths)


def depth_of_interest(problem: Setup) -> Fraction:
    """The problem's depth or, if it has no finite one, three free paths of its gamma rays."""
    if isinstance(problem.depth, Fraction):
        return problem.depth
    return 3 / min(m.setting.mu for m in problem.measurements)
