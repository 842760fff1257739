"""The families of profiles that can be fitted. Each has a total of 1 from the surface down."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import erfc


@dataclass(frozen=True)
class Family:
    """rho(z) = `form`(z, *parameters) / `area`(*parameters). A plane has no form.

    A `centre` is a depth, from 0; a `length` or a `width` is positive.
    """

    parameters: tuple[str, ...]
    text: str
    form: Callable[..., Any] | None = None
    area: Callable[..., float] = lambda *_: 1.0


FAMILIES = {
    "exponential": Family(
        ("length",),
        "exp(-z/{length})",
        lambda z, length: np.exp(-z / length),
        lambda length: length,
    ),
    "z-exponential": Family(
        ("length",),
        "z*exp(-z/{length})",
        lambda z, length: z * np.exp(-z / length),
        lambda length: length**2,
    ),
    "plane": Family(("centre",), "delta(z - {centre})"),
    "gaussian": Family(
        ("centre", "width"),
        "exp(-((z - {centre})/{width})^2/2)",
        lambda z, centre, width: np.exp(-(((z - centre) / width) ** 2) / 2),
        lambda centre, width: width * math.sqrt(math.pi / 2) * erfc(-centre / width / 2**0.5),
    ),
    "lorentzian": Family(
        ("centre", "width"),
        "1/(1 + ((z - {centre})/{width})^2)",
        lambda z, centre, width: 1 / (1 + ((z - centre) / width) ** 2),
        lambda centre, width: width * (math.pi / 2 + math.atan(centre / width)),
    ),
}
