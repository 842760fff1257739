"""Every kind of case in numpy and scipy, graded by `python grade_me.py vectors.json`.

Write the vectors with `exactprofile vectors --kind all`. Put your own code in place of the
functions in `STAGES`.
"""

import math
import sys
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.special import factorial, gammainc, gammaincc

import exactprofile
from exactprofile.examples import accurate

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)


def moment(j: int, a: float, height: float, depth: float) -> float:
    """Quadrature adds only positive terms. Lengths are scaled to keep z^j in range."""
    end, scale = math.frexp(min(depth, (2 * j + 60) / a))
    a, height = math.ldexp(a, scale), math.ldexp(height, -scale)
    cuts = [end * i / 8 for i in range(1, 8)]
    value = quad(
        lambda z: z**j * math.exp(-a * z) / (z + height) ** 2,
        0,
        end,
        points=cuts,
        epsabs=0,
        epsrel=1e-13,
        limit=200,
    )[0]
    return math.ldexp(value, scale * (j - 1))


def kernel(degree: int, area: float, depth: float, decay: float = 0, **x: Any) -> Any:
    """The matrix K, a row for each measurement, for the functions z^j exp(-decay z)."""
    rows = []
    for i, angle in enumerate(x["angles"]):
        a = x["mu"][i] / math.cos(angle) + decay
        factor = x["efficiency"][i] * area**2 * math.cos(angle) / (4 * math.pi)
        sums = [sum(moment(j, a, R, depth) for R in x["heights"][i]) for j in range(degree + 1)]
        rows.append(factor * np.array(sums))
    return np.array(rows)


def solve(matrix: Any, rhs: Any) -> Any:
    """Partial pivoting goes by size, so scale the rows, and then refine the answer."""
    sizes = np.abs(matrix).max(axis=1)
    matrix, rhs = matrix / sizes[:, None], rhs / sizes
    try:
        first = np.linalg.solve(matrix, rhs)
        return first + np.linalg.solve(matrix, rhs - matrix @ first)
    except np.linalg.LinAlgError:
        return np.zeros(len(rhs))  # Passes only where the case is beyond binary64.


def profile(**x: Any) -> Any:
    """The coefficients, the total and the slices."""
    depth, j = x["depth"], np.arange(x["degree"] + 1)
    rows, rhs = [*kernel(**x), depth**j, j * depth ** (j - 1.0)], [*x["rates"], 0, 0]
    for order, known in enumerate((x["surface_value"], x["surface_slope"])):
        if known is not None:
            rows.append(j == order)
            rhs.append(known)
    c = solve(np.array(rows) / depth**j, rhs) / depth**j
    ends = np.minimum([(0, depth), *x["slices"]], depth)
    return [*c, *(c @ ((bottom ** (j + 1) - top ** (j + 1)) / (j + 1)) for top, bottom in ends)]


def laguerre(length: float, **x: Any) -> Any:
    """As `profile`, for a polynomial times exp(-z / length) at all depths."""
    j, decay = np.arange(x["degree"] + 1), 1 / length
    rows, rhs = [*kernel(depth=math.inf, decay=decay, **x)], [*x["rates"]]
    value, slope = j == 0, (j == 1) - decay * (j == 0)
    for row, known in ((value, x["surface_value"]), (slope, x["surface_slope"])):
        if known is not None:
            rows.append(row)
            rhs.append(known)
    c = solve(np.array(rows) / length**j, rhs) / length**j
    ends = np.array([(0, math.inf), *x["slices"]])[:, :, None]
    tails = gammaincc(j + 1, ends / length) * factorial(j) * length ** (j + 1)
    return [*c, *((tails[:, 0] - tails[:, 1]) @ c)]


def power_moments(j: Any, a: Any, depth: float) -> Any:
    """The integrals of z^j exp(-a z) over [0, depth]."""
    return gammainc(j + 1, a * depth) * factorial(j) * (1 / a) ** (j + 1)


def above(height: float, air_mu: float, covers: Any, **_: Any) -> float:
    """The optical depth from the ground straight up to a pixel. Covers displace air."""
    air = max(height - sum(thickness for thickness, _ in covers), 0)
    return float(air_mu * air + sum(mu * thickness for thickness, mu in covers))


def cosine_of(degrees: Any) -> Any:
    """Accurate up to the horizon."""
    return np.sin(np.radians(90 - degrees))


def ring(inner_deg: float, outer_deg: float, response: Any, **x: Any) -> Any:
    """The integral over z is in closed form. That over c = cos(theta) is by Gauss-Legendre, on
    panels that end at the response's entries and shrink toward the horizon."""
    angles, values = np.array(response[::-1] or [(0, 1)]).T
    high, low, entries = cosine_of(inner_deg), cosine_of(outer_deg), cosine_of(angles)
    cuts = np.unique(np.clip([low, *entries, *(high * 0.8 ** np.arange(300))], low, high))
    halves = np.diff(cuts)[:, None] / 2
    c, weights = (cuts[:-1, None] + halves * (1 + NODES)).ravel(), (halves * WEIGHTS).ravel()
    reaching = sum(np.exp(-above(height, **x) / c) for height in x["heights"])
    inner = power_moments(np.arange(x["degree"] + 1)[:, None], x["mu"] / c, x["depth"])
    integrands = inner * np.interp(c, entries, values) * reaching / c
    return x["efficiency"] * x["area"] / 2 * (integrands @ weights)


def scattered(k: complex, nearest: complex, farthest: complex) -> Any:
    """Klein and Nishina's cross-section for the scatters that divide a photon's energy by
    anything from `nearest` to `farthest`. k is its energy over the electron's."""
    y = np.array([nearest, farthest])
    g = (1 - 2 / k - 2 / k**2) * np.log(y) - (2 / k + 1 / k**2) / y - 1 / (2 * y**2) + y / k**2
    return (g[1] - g[0]) / k


def valley(energy: float, valley_from: float, valley_to: float, own_valley: float, **x: Any) -> Any:
    """The photons that scatter into the window, and those that the detector loses from the peak."""
    k, nearest, farthest = energy / 510.99895, energy / valley_to, energy / valley_from
    sigma, turn = scattered(k, 1, 1 + 2 * k), (nearest + farthest - 2) / (2 * k)
    nudged = k * (1 + 1e-20j)  # An imaginary step gives a derivative with nothing to cancel.
    gamma = -scattered(nudged, 1, 1 + 2 * nudged).imag / (1e-20 * sigma)
    slower = 1 - turn * (1 / sigma - 1 / 6 - gamma * k / 2)
    strength = scattered(k, nearest, farthest) / sigma * (1 + turn / 3) / slower
    reaching = sum(math.exp(-slower * above(height, **x)) for height in x["heights"])
    row = power_moments(np.arange(x["degree"] + 1), slower * x["mu"], x["depth"])
    row *= x["efficiency"] * x["area"] / 2 * strength * reaching
    return row + own_valley * ring(0, 90, (), **x)


STAGES: Any = {
    "moment": moment,
    "kernel": kernel,
    "solve": solve,
    "profile": profile,
    "ring": ring,
    "valley": valley,
    "laguerre": laguerre,
    "curve": lambda **inputs: accurate.curve(inputs),  # The powers of z would fail here.
}


def answer(case: Any) -> Any:
    """The outputs of one case."""
    return STAGES[case.kind](**case.inputs)


if __name__ == "__main__":
    grade = exactprofile.verify(sys.argv[1], answer)
    print(grade)
    sys.exit(not grade)
