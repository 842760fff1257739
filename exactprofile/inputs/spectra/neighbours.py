"""Other lines near a peak: those that are known to be common, and those that the spectrum shows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from exactprofile.inputs.spectra.spectrum import Floats, Spectrum
from exactprofile.inputs.spectra.widths import FWHM_PER_SIGMA

# Lines of natural activity and of fallout: keV, and photons per 100 decays (DDEP, rounded).
# Nuclides of one group are taken to be in equilibrium; Tl-208 is per decay of its series.
_GROUPS: tuple[dict[str, dict[float, float]], ...] = (
    {
        "Ra-226": {186.2: 3.6},
        "Pb-214": {53.2: 1.1, 74.8: 6.3, 77.1: 10.5, 87.3: 3.6, 242.0: 7.3, 258.9: 0.53}
        | {295.2: 18.4, 351.9: 35.6, 786.0: 1.1, 839.1: 0.59},
        "Bi-214": {609.3: 45.5, 665.5: 1.5, 703.1: 0.48, 768.4: 4.9, 806.2: 1.3, 934.1: 3.1}
        | {1120.3: 14.9, 1155.2: 1.6, 1238.1: 5.8, 1281.0: 1.4, 1377.7: 4.0, 1385.3: 0.8}
        | {1401.5: 1.3, 1408.0: 2.4, 1509.2: 2.1, 1661.3: 1.0, 1729.6: 2.8, 1764.5: 15.3}
        | {1847.4: 2.0, 2118.6: 1.2, 2204.2: 4.9, 2447.9: 1.5},
    },
    {
        "Ac-228": {99.5: 1.3, 129.1: 2.5, 154.0: 0.75, 209.2: 4.0, 270.2: 3.6, 328.0: 3.0}
        | {338.3: 11.4, 409.5: 2.0, 463.0: 4.5, 562.5: 0.89, 755.3: 1.0, 772.3: 1.5, 794.9: 4.3}
        | {835.7: 1.7, 840.4: 0.97, 911.2: 26.2, 964.8: 5.0, 969.0: 15.9, 1459.1: 0.87}
        | {1495.9: 0.92, 1588.2: 3.1, 1630.6: 1.5},
        "Ra-224": {241.0: 4.1},
        "Pb-212": {74.8: 10.1, 77.1: 16.9, 87.3: 5.8, 115.2: 0.62, 238.6: 43.6, 300.1: 3.2},
        "Bi-212": {727.3: 6.7, 785.4: 1.1, 1620.7: 1.5},
        "Tl-208": {277.4: 2.4, 583.2: 30.5, 763.5: 0.65, 860.5: 4.5, 2614.5: 35.8},
    },
    {"Th-234": {63.3: 3.8, 92.6: 4.3}},
    {"Pa-234m": {766.4: 0.32, 1001.0: 0.85}},
    {"U-235": {143.8: 10.9, 163.4: 5.1, 185.7: 57.0, 205.3: 5.0}},
    {"Pb-210": {46.5: 4.3}},
    {"K-40": {1460.8: 10.6}},
    {"Be-7": {477.6: 10.4}},
    {"annihilation": {511.0: 100}},
    {"Cs-137": {661.7: 85.0}},
    {"Cs-134": {563.2: 8.3, 569.3: 15.4, 604.7: 97.6, 795.9: 85.5, 802.0: 8.7, 1365.2: 3.0}},
)
# Strong lines that stand alone in germanium. They mark the energy scale.
LANDMARKS = (238.6, 295.2, 351.9, 583.2, 609.3, 911.2, 1120.3, 1460.8, 1764.5, 2614.5)

_GAUGES = (*LANDMARKS, 46.5, 63.3, 143.8, 477.6, 511.0, 604.7, 661.7, 795.9, 1001.0)
_SEEN = 3  # standard deviations
_FALL = 0.7  # Above 150 keV, a peak's counts per photon fall about as E^-0.7.


@dataclass(frozen=True)
class Neighbour:
    """A line of about `counts` counts. Its `source` is empty if only the spectrum tells of it."""

    energy: float
    counts: float
    source: str = ""

    def __str__(self) -> str:
        what = f"the {self.source} line" if self.source else "a peak"
        return f"{what} at {self.energy:.1f} keV"


def bumps(
    spectrum: Spectrum,
    energies: Floats,
    fwhm: float,
    less: Callable[[Floats], Floats] | None = None,
) -> tuple[Floats, Floats]:
    """The area of a peak at each energy, and its error, by a filter blind to a straight continuum.

    `less` gives the counts, between edges, of a peak that is known and is to be taken off first.
    """
    start, stop = np.searchsorted(spectrum.edges, [energies[0] - 2 * fwhm, energies[-1] + 2 * fwhm])
    edges = spectrum.edges[max(start - 1, 0) : stop + 1]
    counts = spectrum.counts[max(start - 1, 0) :][: len(edges) - 1]
    if len(counts) < 4:
        return np.zeros(len(energies)), np.ones(len(energies))
    x = ((edges[:-1] + edges[1:]) / 2 - energies[:, None]) * FWHM_PER_SIGMA / fwhm
    inside, shape = abs(x) < 4, np.exp(-np.minimum(x * x / 2, 99))
    number = np.maximum(inside.sum(1, keepdims=True), 1)
    weights = inside * (shape - (inside * shape).sum(1, keepdims=True) / number)
    weights *= (shape.sum(1) / np.maximum((weights * shape).sum(1), 1e-9))[:, None]
    areas = weights @ (counts - less(edges) if less else counts)
    return areas, np.sqrt(weights**2 @ np.maximum(counts, 1) + 1e-9)


def area_at(spectrum: Spectrum, energy: float, fwhm: float) -> float:
    """The rough area of a peak at `energy`, or 0 if none shows."""
    first, last = spectrum.recorded
    if not first + 2 * fwhm < energy < last - 2 * fwhm:
        return 0.0
    (area,), (error,) = bumps(spectrum, np.array([energy]), fwhm)
    return float(area) if area > _SEEN * error else 0.0


def seen_between(
    spectrum: Spectrum,
    low: float,
    high: float,
    fwhm: float,
    less: Callable[[Floats], Floats] | None = None,
) -> list[Neighbour]:
    """The peaks that stand three standard deviations above the continuum."""
    energies = np.linspace(low, high, min(math.ceil(6 * (high - low) / fwhm) + 3, 1000))
    areas, errors = bumps(spectrum, energies, fwhm, less)
    is_top = (areas[1:-1] >= areas[:-2]) & (areas[1:-1] > areas[2:])
    tops = 1 + np.flatnonzero(is_top & (areas > _SEEN * errors)[1:-1])
    return [Neighbour(float(energies[i]), float(areas[i])) for i in tops]


def common_lines(
    spectrum: Spectrum, widths: Callable[[float], float], own: Sequence[float]
) -> list[Neighbour]:
    """Each common line, with the counts expected from the nearest strong line of its group.

    A strong line under one of the source's `own` tells nothing. Only K-40, which is everywhere
    and has no other, is then given the whole peak.
    """
    found = []
    for group in _GROUPS:
        lines = [(x, y, name) for name, table in group.items() for x, y in table.items()]
        gauges = [(x, y) for x, y, _ in lines if x in _GAUGES and x < spectrum.edges[-1]]
        free = [(x, y) for x, y in gauges if all(abs(x - z) > 2 * widths(x) for z in own)]
        used = gauges if "K-40" in group else free
        levels = {x: area_at(spectrum, x, widths(x)) / y for x, y in used}
        # One peak of several could be something else's.
        is_present = sum(map(bool, levels.values())) >= min(len(levels), 2) > 0
        for energy, intensity, name in lines:
            counts = 0.0
            if is_present:
                gauge = min(levels, key=lambda x: abs(math.log(x / energy)))
                counts = levels[gauge] * intensity * (max(gauge, 150) / max(energy, 150)) ** _FALL
            found.append(Neighbour(energy, counts, name))
    return found
