"""A true profile as floats, and the depths at which to look at it."""

import math
from collections.abc import Callable, Iterable
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import TYPE_CHECKING

from exactprofile.arithmetic.exact import rounded, terminating
from exactprofile.arithmetic.precision import working
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Layers, Profile

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_ERROR_SAMPLES = 400
_TABLE_STEPS = 200
_DEPTH_DIGITS = 15


def profile_values(profile: Profile, depths: Iterable[float | Fraction]) -> "NDArray[np.float64]":
    """A true profile in floats."""
    import numpy as np

    with working(128):
        return np.array([float(profile.value(Fraction(z))) for z in depths])


def profile_error(
    problem: Experiment, curve: "Callable[[NDArray[np.float64]], NDArray[np.float64]]"
) -> float | None:
    """An estimate of the largest |curve - rho| over the true peak; None if there is none."""
    import numpy as np

    if problem.profile is None:
        return None
    depths = (np.arange(_ERROR_SAMPLES) + 0.5) * float(depth_of_interest(problem)) / _ERROR_SAMPLES
    values = profile_values(problem.profile, depths)
    peak = np.abs(values).max()
    return float(np.abs(curve(depths) - values).max() / peak) if peak else None


def true_total(problem: Experiment) -> float | None:
    """An estimate of rho's integral over all depths; None if it is unknown or does not settle."""
    from scipy.integrate import quad

    profile = problem.profile
    if profile is None:
        return None
    if isinstance(profile, Layers):
        return float(sum(rho * (bottom - top) for top, bottom, rho in profile.layers))
    end = math.inf if profile.cutoff is None else float(profile.cutoff)
    top = total = 0.0
    bottom = float(depth_of_interest(problem)) / 64
    with working(128):
        for step in range(50):
            bottom = min(bottom, end)
            run = quad(lambda z: float(profile.value(Fraction(z))), top, bottom, full_output=True)
            total += run[0]
            if bottom == end or (step > 12 and abs(run[0]) <= 1e-9 * abs(total)):
                return total if math.isfinite(total) else None
            top, bottom = bottom, 2 * bottom
    return None


def depth_of_interest(problem: Experiment) -> Fraction:
    """The problem's depth or, if it has no finite one, three free paths of its gamma rays."""
    if isinstance(problem.depth, Fraction):
        return problem.depth
    return 3 / min(m.setting.mu for m in problem.measurements)


def table_depths(end: Fraction) -> list[Fraction]:
    """Even depths down to `end`. Each is a decimal, so that it can be written beside its value."""
    even = (end * Fraction(i, _TABLE_STEPS) for i in range(_TABLE_STEPS + 1))
    return [Fraction(terminating(z) or rounded(z, _DEPTH_DIGITS, ROUND_FLOOR)) for z in even]
