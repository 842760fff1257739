"""The families of profiles that can be fitted."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import erfc

from exactprofile.runtime.errors import InputError


@dataclass(frozen=True)
class Family:
    """rho(z) is a multiple of `form`(z, *parameters), and `below` is the form's integral below z.

    A `centre` is a depth, from 0; a `length` or a `width` is positive; `buildup` is a share, from 0
    to 1. The last parameter sets the profile's breadth. A plane has no form.
    """

    parameters: tuple[str, ...]
    text: str
    form: Callable[..., Any] | None
    below: Callable[..., float]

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
        return (self.below(top, *values) - self.below(bottom, *values)) / self.area(*values)


FAMILIES = {
    "exponential": Family(
        ("length",),
        "exp(-z/{length})",
        lambda z, length: np.exp(-z / length),
        lambda z, length: length * math.exp(-z / length),
    ),
    "z-exponential": Family(
        ("length",),
        "z*exp(-z/{length})",
        lambda z, length: z * np.exp(-z / length),
        lambda z, length: length * (length + z) * math.exp(-z / length),
    ),
    "plane": Family(("centre",), "delta(z - {centre})", None, lambda z, centre: float(centre >= z)),
    "gaussian": Family(
        ("centre", "width"),
        "exp(-((z - {centre})/{width})^2/2)",
        lambda z, centre, width: np.exp(-(((z - centre) / width) ** 2) / 2),
        lambda z, centre, width: width * (math.pi / 2) ** 0.5 * erfc((z - centre) / width / 2**0.5),
    ),
    "lorentzian": Family(
        ("centre", "width"),
        "1/(1 + ((z - {centre})/{width})^2)",
        lambda z, centre, width: 1 / (1 + ((z - centre) / width) ** 2),
        lambda z, centre, width: width * math.atan2(width, z - centre),
    ),
    # (a + b z) exp(-z/L) with a, b >= 0, where the second term holds `buildup` of the total.
    "activation": Family(
        ("buildup", "length"),
        "(1 - {buildup} + {buildup}*z/{length})*exp(-z/{length})",
        lambda z, buildup, length: (1 - buildup + buildup * z / length) * np.exp(-z / length),
        lambda z, buildup, length: (length + buildup * z) * math.exp(-z / length),
    ),
}
