"""A profile as floats, at one depth or at an array of them."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactprofile.reading.profiles import read_depth


def at_depths(profile: Callable[[Fraction], Any], depths: Any) -> Any:
    """A float for a scalar, and a numpy array of the same shape for a list or an array."""
    if not isinstance(depths, list | tuple) and not getattr(depths, "ndim", 0):
        return float(profile(read_depth(depths)))
    import numpy as np

    array = np.asarray(depths)
    return np.array([float(profile(read_depth(z))) for z in array.flat]).reshape(array.shape)
