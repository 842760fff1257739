"""The linear methods by name. A new one is a basis in a file of its own, and a line here."""

from exactprofile.methods.basis import Basis, Choice
from exactprofile.methods.data import Data
from exactprofile.methods.laguerre import Laguerre
from exactprofile.methods.nonnegative import NonNegative
from exactprofile.methods.polynomial import Polynomial
from exactprofile.methods.system import System
from exactprofile.methods.voxel import PointVoxels, Voxels
from exactprofile.model.experiment import Experiment
from exactprofile.runtime.errors import InputError, unknown

METHODS: dict[str, tuple[type[Basis], type[System]]] = {
    "polynomial": (Polynomial, System),
    "laguerre": (Laguerre, System),
    "voxel": (Voxels, System),
    "voxel-paper": (PointVoxels, System),
    "voxel-nonnegative": (Voxels, NonNegative),
}
# The fitted shapes are named here too, so that listing them does not import scipy.
SHAPES = ("exponential", "z-exponential", "plane", "gaussian", "lorentzian", "activation")

_DEFAULT = Choice()


def system_of(experiment: Experiment, choice: Choice = _DEFAULT) -> System:
    """The system that the chosen method solves."""
    method = choice.method
    if method in SHAPES:
        raise InputError(f"{method} is a fitted shape, with no linear system; see exactprofile.fit")
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    basis, system = METHODS[method]
    given = {"degree": choice.degree, "layers": choice.layers, "length": choice.length}
    for option, value in given.items():
        if value is not None and option not in basis.options:
            raise InputError(f"{option} does not apply to the method {method}")
    return system(Data(experiment), basis(experiment, choice))
