"""Other lines near a peak: those that are known to be common, and those that the spectrum shows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from exactprofile.spectra.known import GROUPS
from exactprofile.spectra.spectrum import Floats, Spectrum
from exactprofile.spectra.widths import FWHM_PER_SIGMA

# Strong lines that stand alone in germanium, and so tell the activity of their groups.
_GAUGES = {46.5, 63.3, 143.8, 238.6, 295.2, 351.9, 477.6, 511.0, 583.2, 604.7, 609.3, 661.7}
_GAUGES |= {795.9, 911.2, 1001.0, 1120.3, 1460.8, 1764.5, 2614.5}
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
    for group in GROUPS:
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
