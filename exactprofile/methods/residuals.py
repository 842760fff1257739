"""Estimates of how far a solution is from the rates, from the exact one, and from the truth."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from exactprofile.arithmetic.balls import ball, largest
from exactprofile.arithmetic.precision import Shortfall, precision, refine, working
from exactprofile.methods.least_squares import dot
from exactprofile.methods.response import Response, respond
from exactprofile.methods.system import System

_FLOOR_BITS = 200  # below the peak, an error counts as zero


def chi_square(response: Response) -> float | None:
    """The weighted squared residual; None if there are no errors to weigh by, or no residual."""
    system = response.system
    with working(response.bits):
        if (system.is_square and system.linear) or not any(e > 0 for e in system.data.errors()):
            return None
        rows = zip(system.rows(), response.rates, system.data.deviations(), strict=True)
        return float(sum(((dot(row, response.unknowns) - d) / s) ** 2 for row, d, s in rows))


def is_poor_fit(system: System, chi_square: float) -> bool:
    """Whether chance alone would give such a chi-square less than once in 1000."""
    freedom = len(system.data) + len(system.basis.conditions) - system.basis.size
    return chi_square > freedom + 2 * math.sqrt(7 * freedom) + 14


def damage(system: System, unknowns: Sequence[Fraction], digits: int) -> float:
    """The error of unknowns that were found with `digits` digits, as a share of the peak."""
    exact = respond(system, 4 * digits + 40)
    with working(exact.bits):
        gaps = [ball(x) - y for x, y in zip(unknowns, exact.unknowns, strict=True)]
        return float(largest(exact.curve(gaps)) / exact.peak) if exact.peak > 0 else 0.0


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
