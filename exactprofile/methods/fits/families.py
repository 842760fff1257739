"""The families of profiles that can be fitted."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfc, gammainc

from exactprofile.runtime.errors import InputError

_DOUBLINGS = 400


@dataclass(frozen=True)
class Family:
    """rho(z) is a multiple of `form`(z, *parameters), and `below` is the form's integral below z.

    `above` is its integral above z, but for a constant. The form peaks once, at its `mode`.
    A `centre` is a depth, from 0; a `length` or a `width` is positive; `buildup` is a share, from 0
    to 1. The last parameter sets the profile's breadth. A plane has no form.
    """

    parameters: tuple[str, ...]
    text: str
    form: Callable[..., Any] | None
    below: Callable[..., float]
    above: Callable[..., float]
    mode: Callable[..., float]

    def area(self, *values: float) -> float:
        """The integral of the form from the surface down."""
        return self.below(0.0, *values)

    def concentration(self, z: Any, *values: float) -> Any:
        """rho for a total of 1."""
        if self.form is None:
            raise InputError("a plane has no concentration; its parameter `centre` gives its depth")
        return self.form(z, *values) / self.area(*values)

    def share(self, top: float, bottom: float, *values: float) -> float:
        """The share of the total between two depths."""
        below, above = self.below(top, *values), self.above(bottom, *values)
        if above < below:  # The smaller tail cancels less.
            return float((above - self.above(top, *values)) / self.area(*values))
        return float((below - self.below(bottom, *values)) / self.area(*values))

    def level_depth(self, level: float, total: float, *values: float) -> float:
        """The greatest depth at which rho exceeds a level, or 0 if it does so nowhere."""

        def excess(z: float) -> float:
            return total * float(self.concentration(z, *values)) - level

        mode, step = self.mode(*values), values[-1]
        if not excess(mode) > 0:
            return 0.0
        for _ in range(_DOUBLINGS if level > 0 else 0):
            if excess(mode + step) <= 0:
                return float(brentq(excess, mode, mode + step, xtol=1e-9 * step, disp=False))
            step *= 2
        return math.inf


def _gaussian_tail(distance: float, width: float) -> float:
    return float(width * (math.pi / 2) ** 0.5 * erfc(distance / width / 2**0.5))


FAMILIES = {
    "exponential": Family(
        parameters=("length",),
        text="exp(-z/{length})",
        form=lambda z, length: np.exp(-z / length),
        below=lambda z, length: length * math.exp(-z / length),
        above=lambda z, length: -length * math.expm1(-z / length),
        mode=lambda length: 0.0,
    ),
    "z-exponential": Family(
        parameters=("length",),
        text="z*exp(-z/{length})",
        form=lambda z, length: z * np.exp(-z / length),
        below=lambda z, length: length * (length + z) * math.exp(-z / length),
        above=lambda z, length: length**2 * gammainc(2, z / length),
        mode=lambda length: length,
    ),
    "plane": Family(
        parameters=("centre",),
        text="delta(z - {centre})",
        form=None,
        below=lambda z, centre: float(centre >= z),
        above=lambda z, centre: float(centre < z),
        mode=lambda centre: centre,
    ),
    "gaussian": Family(
        parameters=("centre", "width"),
        text="exp(-((z - {centre})/{width})^2/2)",
        form=lambda z, centre, width: np.exp(-(((z - centre) / width) ** 2) / 2),
        below=lambda z, centre, width: _gaussian_tail(z - centre, width),
        above=lambda z, centre, width: _gaussian_tail(centre - z, width),
        mode=lambda centre, width: centre,
    ),
    "lorentzian": Family(
        parameters=("centre", "width"),
        text="1/(1 + ((z - {centre})/{width})^2)",
        form=lambda z, centre, width: 1 / (1 + np.square((z - centre) / width)),
        below=lambda z, centre, width: width * math.atan2(width, z - centre),
        above=lambda z, centre, width: width * math.atan2(width, centre - z),
        mode=lambda centre, width: centre,
    ),
    # (a + b z) exp(-z/L) with a, b >= 0, where the second term holds `buildup` of the total.
    "activation": Family(
        parameters=("buildup", "length"),
        text="(1 - {buildup} + {buildup}*z/{length})*exp(-z/{length})",
        form=lambda z, buildup, length: (1 - buildup + buildup * z / length) * np.exp(-z / length),
        below=lambda z, buildup, length: (length + buildup * z) * math.exp(-z / length),
        above=lambda z, buildup, length: (
            length * (buildup * gammainc(2, z / length) - (1 - buildup) * math.expm1(-z / length))
        ),
        mode=lambda buildup, length: length * (2 - 1 / max(buildup, 0.5)),
    ),
}
