"""Make up the spectrum soil.spe: python make_spectrum.py > soil.spe

It imitates an hour's count with germanium over soil that holds Cs-137, Eu-152 and natural
activity. The areas of Eu-152 are within 0.5% of those that `simulate` gives for spectrum.toml,
with the profile 1e6*exp(-z/0.01) Bq/m^3 cut off at 5 cm, which holds 9,933 Bq/m^2. The other areas
are invented.
"""

import math
from collections.abc import Callable

import numpy as np

CHANNELS, GAIN, LIVE_TIME = 3072, 0.5, 3600
# keV, and the true net counts
CAESIUM = {661.657: 20000}
EUROPIUM = {121.78: 4576, 244.70: 1396, 344.28: 5218, 411.12: 453, 443.97: 640}
EUROPIUM |= {778.90: 2946, 867.38: 983, 964.08: 3426, 1085.84: 2448, 1089.74: 418}
EUROPIUM |= {1109.17: 45, 1112.08: 3255, 1212.95: 349, 1299.14: 408, 1408.01: 5291}
NATURAL = {238.63: 5000, 242.0: 700, 295.22: 1500, 338.32: 1000, 351.93: 2600, 583.19: 1900}
NATURAL |= {609.31: 2300, 911.2: 1200, 964.77: 220, 968.96: 700, 1120.29: 490, 1460.82: 6000}


def germanium(energy: float) -> float:
    """The full width at half maximum, in keV."""
    return math.sqrt(1 + 0.0025 * energy)


def expected_counts(
    edges: np.ndarray,
    areas: dict[float, int],
    continuum: np.ndarray,
    fwhm: Callable[[float], float] = germanium,
    step: float = 0.002,
) -> np.ndarray:
    """Gaussian peaks on a `continuum` per keV. Below each is a shelf of `step` of it per FWHM."""
    counts: np.ndarray = continuum * np.diff(edges)
    for energy, area in areas.items():
        scale = fwhm(energy) / math.sqrt(4 * math.log(2))
        below = np.array([1 + math.erf((x - energy) / scale) for x in edges]) / 2
        shelf = step / fwhm(energy) * (1 - (below[1:] + below[:-1]) / 2) * np.diff(edges)
        counts = counts + area * (np.diff(below) + shelf)
    return counts


def spe_text(counts: np.ndarray, gain: float, live_time: float) -> str:
    """The counts in the format SPE."""
    return "\n".join(
        [
            "$SPEC_ID:\nMade up, not measured",
            f"$MEAS_TIM:\n{live_time} {live_time}",
            f"$DATA:\n0 {len(counts) - 1}",
            *map(str, counts),
            f"$ENER_FIT:\n0 {gain}\n",
        ]
    )


if __name__ == "__main__":
    edges = GAIN * np.arange(CHANNELS + 1)
    continuum = 20 + 1500 * np.exp(-edges[1:] / 200)
    mean = expected_counts(edges, CAESIUM | EUROPIUM | NATURAL, continuum)
    print(spe_text(np.random.RandomState(1).poisson(mean), GAIN, LIVE_TIME), end="")
