"""Made-up spectra with a real continuum, whose true areas are known. They share no code with peaks.

Each line brings its Compton continuum by Klein and Nishina's formula, multiple scatter between the
Compton edge and the peak, a step, backscatter, and the photons that the ground scattered.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf

ELECTRON = 511.0  # keV
# keV, and relative areas
URANIUM = {186.2: 12, 242.0: 20, 295.22: 45, 351.93: 78, 609.31: 70, 768.36: 6.5, 934.06: 3.6}
URANIUM |= {1120.29: 16, 1238.11: 5.7, 1377.67: 3.7, 1764.49: 12, 2204.21: 3.3}
THORIUM = {238.63: 120, 338.32: 25, 463.0: 8, 510.8: 15, 583.19: 48, 727.33: 9, 794.95: 5.5}
THORIUM |= {860.56: 5.5, 911.2: 31, 964.77: 5.7, 968.96: 18, 1588.2: 2.6, 2614.51: 22}
NATURAL = URANIUM | THORIUM | {1460.82: 170}
EUROPIUM = {121.78: 100, 244.7: 17, 344.28: 48, 367.79: 1.5, 411.12: 3.6, 443.97: 4.8, 778.9: 14}
EUROPIUM |= {867.38: 4.2, 964.08: 13, 1085.84: 8.6, 1089.74: 1.5, 1112.08: 11, 1408.01: 15}


@dataclass(frozen=True)
class Detector:
    """FWHM^2 = noise^2 + slope E, in keV. At 662 keV, the continuum holds `compton` peaks."""

    noise: float
    slope: float
    compton: float
    channel: float
    channels: int

    def fwhm(self, energy):
        return np.sqrt(self.noise**2 + self.slope * np.maximum(energy, 1))


GERMANIUM = Detector(noise=1, slope=0.0025, compton=3, channel=0.7, channels=4096)
SODIUM_IODIDE = Detector(noise=3, slope=3.3, compton=1.3, channel=3, channels=1024)
CAESIUM_IODIDE = Detector(noise=8, slope=6, compton=4, channel=2.8, channels=1024)


def expected(detector, areas, edges, ground=1.0):
    """The mean counts between `edges`, which are true energies. `ground` scales its scatter."""
    fine = np.arange(1.0, 3200, 2)
    scattered, counts = np.full(len(fine), 1e-6 * sum(areas.values())), np.zeros(len(edges) - 1)
    for energy, area in areas.items():
        scattered += area * _scattered(detector, energy, fine, ground)
        below = (1 + erf((edges - energy) * 1.6651 / detector.fwhm(energy))) / 2
        step = 0.03 / energy * (1 - (below[1:] + below[:-1]) / 2) * np.diff(edges)
        counts += area * (np.diff(below) + step)
    # Blur on an axis along which the resolution is constant.
    axis = np.cumsum(2 / np.maximum(detector.fwhm(fine), 4))
    even = np.arange(axis[0], axis[-1], 0.1)
    kernel = np.exp(-2.7726 * np.linspace(-2, 2, 41) ** 2)
    blurred = np.convolve(np.interp(even, axis, scattered), kernel / kernel.sum(), "same")
    middles = (edges[1:] + edges[:-1]) / 2
    counts += np.interp(np.interp(middles, fine, axis), even, blurred) * np.diff(edges)
    return counts * (middles > 25)


def _scattered(detector, energy, x, ground):
    """Counts per keV at x, for each count in the peak."""
    k = energy / ELECTRON
    back = energy / (1 + 2 * k)
    edge, s = energy - back, np.minimum(x / energy, 2 * k / (1 + 2 * k))
    compton = (x < edge) * (2 + (s / k / (1 - s)) ** 2 + s / (1 - s) * (s - 2 / k))
    multiple = (edge <= x) * np.clip((energy - x) / back, 0, 1) ** 3 * compton.max() / 4
    backscatter = (x >= back) * np.exp(-abs(x - back) / 25)
    soil = (x < energy) * (x / 80) ** 2 / (1 + (x / 80) ** 3.7)
    total = detector.compton * (energy / 662) ** 0.8
    inside = (compton + multiple) / (compton + multiple).sum()
    return (
        total * (inside + 0.06 * backscatter / backscatter.sum()) + ground * soil / soil.sum()
    ) / 2
