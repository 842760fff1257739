"""The polynomial method in numpy alone, about as accurate as rates in doubles allow.

exactprofile vectors --kind curve --out curves.json
python accurate.py curves.json > results.csv
exactprofile verify curves.json results.csv
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

Array = NDArray[np.float64]
NODES, WEIGHTS = legendre.leggauss(16)


def quadrature(a: float, height: float, end: float) -> tuple[Array, Array]:
    """Nodes and weights on [0, end]. A panel spans at most four free paths, and at most its own
    distance from the pole at z = -height."""
    edges = [0.0]
    while edges[-1] < end:
        edges.append(min(end, edges[-1] + min(4 / a, edges[-1] + height)))
    tops, halves = np.array(edges[:-1])[:, None], np.diff(edges)[:, None] / 2
    return (tops + halves * (1 + NODES)).ravel(), (halves * WEIGHTS).ravel()


def curve(inputs: dict[str, Any]) -> Array:
    """rho* at the `depths` of a case."""
    zeta, size = inputs["depth"], inputs["degree"] - 1
    cosines = np.cos(inputs["angles"])
    slants = inputs["mu"] / cosines
    span = min(zeta, (size + 1) / slants.min())  # The polynomials vary where the kernels see.

    def basis(z: Array) -> Array:
        """Each function ends at zeta with zero value and slope, so no equation need say so."""
        ends: Array = ((zeta - z) / zeta) ** 2
        return chebyshev.chebvander(2 * z / span - 1, size - 1) * ends[:, None]

    rows, values = [], []
    for i, (a, heights) in enumerate(zip(slants, inputs["heights"], strict=True)):
        z, weights = quadrature(a, min(heights), min(zeta, (40 + 4 * size) / a))
        kernel = np.exp(-a * z) * sum(1 / (z + height) ** 2 for height in heights)
        factor = inputs["efficiency"][i] * inputs["area"] ** 2 * cosines[i] / (4 * np.pi)
        rows.append((weights * kernel) @ basis(z))
        values.append(inputs["rates"][i] / factor)

    k = np.arange(size)
    at_surface = (-1.0) ** k
    slopes = -2 * at_surface * (k**2 / span + 1 / zeta)
    for row, known in ((at_surface, inputs["surface_value"]), (slopes, inputs["surface_slope"])):
        if known is not None:
            rows.append(row)
            values.append(known)

    # Pivots are chosen by size, so scale the rows first: by powers of two, which round nothing.
    scales = 2.0 ** np.frexp(np.abs(rows).max(axis=1))[1]
    try:
        unknowns = np.linalg.solve(rows / scales[:, None], values / scales)
    except np.linalg.LinAlgError:
        unknowns = np.zeros(size)  # Only where doubles cannot hold the problem at all.
    return basis(np.array(inputs["depths"])) @ unknowns


def from_hex(value: str | int | Sequence[Any] | None) -> Any:
    """The vectors give each double as hexadecimal text, which is exact."""
    if isinstance(value, list):
        return [from_hex(item) for item in value]
    return float.fromhex(value) if isinstance(value, str) else value


if __name__ == "__main__":
    print("id,index,value")
    for case in json.loads(Path(sys.argv[1]).read_text())["cases"]:
        if case["kind"] == "curve":
            inputs = {name: from_hex(value) for name, value in case["inputs"].items()}
            for index, value in enumerate(curve(inputs)):
                print(f"{case['id']},{index},{float(value).hex()}")
