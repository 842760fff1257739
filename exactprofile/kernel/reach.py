"""How deep the measurements see."""

from fractions import Fraction
from functools import lru_cache

from flint import arb

from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import kernels_of
from exactprofile.model.experiment import Experiment

UNSEEN_SHARE = 0.01

_TRIED = 3  # of the kernels that fall most slowly
_STEPS = 12


def blind_depth(experiment: Experiment) -> float:
    """An estimate of the depth below which the data are blind, in metres.

    If the activity were uniform, each measurement would get under 1% of its counts from below it.
    """
    kernels = kernels_of(experiment, (group[0].setting for group in experiment.groups))
    with working(64):
        return max(map(_reach, sorted(kernels, key=lambda kernel: kernel.slant)[:_TRIED]))


@lru_cache(maxsize=64)
def _reach(kernel: Kernel) -> float:
    """Newton's method on the logarithm of the integral below z, which is convex."""
    kernel = kernel.farthest_pixel()
    k, wanted = kernel.function(), kernel.moments(BALL, 1, ZERO, None)[0] * UNSEEN_SHARE
    z = min(float(kernel.pixels[0][0]), 1 / kernel.slant) / 4
    for _ in range(_STEPS):
        below = kernel.moments(BALL, 1, Fraction(z), None)[0]
        step = float((below / wanted).log() * below / k(arb(z)))
        z += step if step > -z else 0
        if not abs(step) > z / 1000:
            break
    return float(f"{z:.3g}")
