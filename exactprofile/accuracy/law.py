"""The amplification law: an estimate in closed form of what `Response.amplification` computes.

derivations/amplification.md derives it.
"""

import math
from collections.abc import Callable

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.fields import Number
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.pencil import Pencil
from exactprofile.methods.polynomial import Polynomial
from exactprofile.methods.response import Response

MAX_OPTICAL_DEPTH = 2  # the largest a zeta
MAX_DEPTH_OVER_HEIGHT = 3


def surface_response(
    n: Number,
    zeta: Number,
    R: Number,
    a: Number,
    factorial: Callable[[Number], Number],
    exp: Callable[[Number], Number],
    sqrt: Callable[[Number], Number],
) -> Number:
    """How far rho*(0) moves for a unit in the highest divided difference of the reduced rates.

    There are n angles, and `a` is the mean of mu / cos(theta). The numbers may be of any type.
    """
    jacobi = factorial(2 * n + 1) / (factorial(n + 1) * zeta**n)
    return jacobi * R * (sqrt(R) + sqrt(R + zeta)) ** 2 / 4 * exp(a * zeta / 4)


def amplification_law(response: Response) -> float | None:
    """The law's estimate of the amplification, or None outside its scope.

    It needs the polynomial basis with no least squares and no surface condition, and two or more
    pencils at one height R, each with a zeta <= 2, and zeta <= 3 R. A kernel must be
    exp(-a z) / (z + R)^2 times a constant. The constant is free, so a cover does no harm.
    """
    system = response.system
    basis, kernels = system.basis, system.data.kernels
    if type(basis) is not Polynomial or basis.known() or not system.is_square:
        return None
    heights = {height for m in system.data.settings for height in m.heights}
    if {type(kernel) for kernel in kernels} != {Pencil} or len(heights) > 1 or len(kernels) < 2:
        return None
    zeta, height = basis.reach, heights.pop()
    optical_depth = max(kernel.slant for kernel in kernels) * zeta
    if optical_depth > MAX_OPTICAL_DEPTH or zeta > MAX_DEPTH_OVER_HEIGHT * height:
        return None
    with working(response.bits):
        if not response.peak > 0:
            return None
        R, slants = ball(height), [kernel.decay() for kernel in kernels]
        total = arb(0)
        for i, (kernel, rate) in enumerate(zip(kernels, response.rates, strict=True)):
            reduced = rate / (kernel.function()(arb(0)) * R**2)
            total += abs(reduced / math.prod(slants[i] - a for a in slants[:i] + slants[i + 1 :]))
        n = len(slants)
        moved = surface_response(n, ball(zeta), R, sum(slants) / n, arb.fac_ui, arb.exp, arb.sqrt)
        return float(moved * total / response.peak)
