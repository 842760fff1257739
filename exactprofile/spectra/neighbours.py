"""The lines beside a peak: those that any spectrum may show, and those that this one does."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from exactprofile.reading.nuclides import Nuclide
from exactprofile.spectra.spectrum import Floats, Spectrum
from exactprofile.spectra.widths import FWHM_PER_SIGMA

# Lines of natural activity and of fallout: keV, and photons per 100 decays (DDEP, rounded).
# Nuclides of one group are taken to be in equilibrium; Tl-208 is per decay of its series.
GROUPS: tuple[dict[str, dict[float, float]], ...] = (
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
# These serve only to mark the energy scale: Am-241, Ba-133, Co-60, Eu-152, and escapes of Tl-208.
_MARKS: tuple[dict[float, float], ...] = (
    {59.5: 36},
    {81.0: 33, 276.4: 7, 302.9: 18, 356.0: 62, 383.8: 9},
    {1173.2: 100, 1332.5: 100},
    {121.8: 28, 244.7: 8, 344.3: 27, 411.1: 2, 444.0: 3, 778.9: 13, 867.4: 4, 964.1: 15}
    | {1085.8: 10, 1112.1: 13, 1408.0: 21},
    {1592.5: 10, 2103.5: 10},
)
# The usual activity of a group, named by its first nuclide, beside that of a natural series.
_USUAL, _RARE = {"Ra-226": 1, "Ac-228": 1, "K-40": 10, "Cs-137": 1}, 0.1
# Strong lines that stand alone in germanium, and so tell the activity of their groups.
_REFERENCE_LINES = {
    46.5,
    63.3,
    143.8,
    238.6,
    295.2,
    351.9,
    477.6,
    511.0,
    583.2,
    604.7,
    609.3,
    661.7,
}
_REFERENCE_LINES |= {795.9, 911.2, 1001.0, 1120.3, 1460.8, 1764.5, 2614.5}
_SEEN = 3  # standard deviations
_FALL = 0.7  # Above 150 keV, a peak's counts per photon fall about as E^-0.7.


@dataclass(frozen=True)
class KnownLine:
    """A clear peak is this line with the relative `weight`.

    It does not come without the line at `companion` keV, which is the line itself if it may.
    """

    energy: float
    weight: float
    companion: float


def known_lines(nuclide: Nuclide | None, wanted: Sequence[float]) -> list[KnownLine]:
    """The common lines, and those of the source, which is taken to be a strong one."""
    sources = [(_RARE, table) for table in _MARKS]
    for group in GROUPS:
        table = {x: y for part in group.values() for x, y in part.items()}
        sources.append((_USUAL.get(next(iter(group)), _RARE), table))
    if nuclide:
        top = max(float(x.line_yield) for x in nuclide.lines if x.energy >= min(*wanted, 100) - 1)
        own = {float(x.energy): float(x.line_yield) / top for x in nuclide.lines}
        sources.append((100, {x: min(y, 1) for x, y in own.items() if y > 0.005}))
    else:
        sources += [(100, {x: 1}) for x in wanted]
    lines = []
    for activity, table in sources:
        for energy, intensity in table.items():
            # A line of much lower energy may be absorbed, and one of much higher may be missed.
            others = [x for x in table if 0.8 < x / energy < 2 and table[x] >= intensity]
            companion = max(others, key=lambda x: (table[x], x != energy))
            lines.append(KnownLine(energy, activity * intensity, companion))
    return lines


@dataclass(frozen=True)
class Neighbour:
    """A line of about `counts` counts. Its `source` is empty if only the spectrum tells of it."""

    energy: float
    counts: float
    source: str = ""

    def __str__(self) -> str:
        what = f"the {self.source} line" if self.source else "a peak"
        return f"{what} at {self.energy:.1f} keV"


def filtered_areas(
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
    (area,), (error,) = filtered_areas(spectrum, np.array([energy]), fwhm)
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
    areas, errors = filtered_areas(spectrum, energies, fwhm, less)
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
        references = [
            (x, y) for x, y, _ in lines if x in _REFERENCE_LINES and x < spectrum.edges[-1]
        ]
        free = [(x, y) for x, y in references if all(abs(x - z) > 2 * widths(x) for z in own)]
        used = references if "K-40" in group else free
        per_intensity = {x: area_at(spectrum, x, widths(x)) / y for x, y in used}
        # One peak of several could be something else's.
        is_present = sum(map(bool, per_intensity.values())) >= min(len(per_intensity), 2) > 0
        for energy, intensity, name in lines:
            counts = 0.0
            if is_present:
                nearest = min(per_intensity, key=lambda x: abs(math.log(x / energy)))
                counts = (
                    per_intensity[nearest]
                    * intensity
                    * (max(nearest, 150) / max(energy, 150)) ** _FALL
                )
            found.append(Neighbour(energy, counts, name))
    return found
