"""How far a solution is from the true profile, where that is known."""

from flint import arb

from exactprofile.arithmetic.balls import largest
from exactprofile.arithmetic.precision import Shortfall, precision, refine
from exactprofile.methods.response import Response

_FLOOR_BITS = 200  # below the peak, an error counts as zero


def true_error(response: Response) -> float | None:
    """An estimate of the largest |rho* - rho| over the true peak, from the basis's grid.

    The difference is taken in balls, so it is right far below a float's rounding. None if the
    problem has no true profile, or one that is zero.
    """
    system, profile = response.system, response.system.problem.profile
    if profile is None:
        return None
    depths = system.basis.grid()

    def attempt() -> float | None:
        unknowns = response.unknowns if precision() == response.bits else system.unknowns()
        truth = {z: value for z in depths if (value := profile.value(z)).is_finite()}
        peak = largest(truth.values())
        if not peak > 0:
            return None
        gap = largest(system.basis.value(unknowns, z) - value for z, value in truth.items()) / peak
        if gap < arb(2) ** -_FLOOR_BITS:
            return 0.0
        if not gap.rel_accuracy_bits() > 10:
            raise Shortfall(_FLOOR_BITS)
        return float(gap)

    return refine(attempt, response.bits, "compare the profile with the true one")
