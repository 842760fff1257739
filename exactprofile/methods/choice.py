"""The methods by name."""

from typing import Any

from exactprofile.inputs.setup import Setup
from exactprofile.methods.data import Data
from exactprofile.methods.nonnegative import NonNegative
from exactprofile.methods.polynomial import Polynomial
from exactprofile.methods.system import System
from exactprofile.methods.voxel import PointVoxels, Voxels
from exactprofile.runtime.errors import InputError, unknown

_VOXELS = {
    "voxel": (Voxels, System),
    "voxel-paper": (PointVoxels, System),
    "voxel-nonnegative": (Voxels, NonNegative),
}
METHODS = ("polynomial", *_VOXELS)
# The fitted shapes are named here too, so that listing them does not import scipy.
SHAPES = ("exponential", "z-exponential", "plane", "gaussian", "lorentzian")


def system_of(
    problem: Setup, method: str = "polynomial", degree: int | None = None, layers: Any = None
) -> System:
    """The system that `method` solves."""
    if method in SHAPES:
        raise InputError(f"{method} is a fitted shape, with no linear system; see exactprofile.fit")
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    data = Data(problem)
    if method == "polynomial":
        if layers is not None:
            raise InputError("layers belong to the voxel methods")
        return System(data, Polynomial(problem, len(data), degree))
    if degree is not None:
        raise InputError("degree belongs to the polynomial method")
    basis, system = _VOXELS[method]
    return system(data, basis(problem, len(data), layers))
