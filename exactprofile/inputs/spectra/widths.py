"""The width of a peak at each energy, and the drift of the calibration, from the clear peaks.

A Gaussian of deviation sigma answers the filter (1 - x^2/s^2) exp(-x^2 / 2s^2) / s^1.5 most
strongly at its centre and at s = sigma, and a straight continuum does not answer at all. So the
maxima of that answer give the places and widths of peaks.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from exactprofile.inputs.spectra.spectrum import Floats, Spectrum

FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))

_CLEAR = 6  # standard deviations above the continuum on each side
_SURE = 30  # Beyond this, a peak's shape limits what it tells, and its counts do not.
_SCALE_STEP = 2**0.25
_ANNIHILATION = 511  # keV; the electrons' motion widens this line
_LOWEST = 50  # keV; below it, peaks are mostly blends of X-rays
# FWHM is proportional to (E + knee)^power. A scintillator has no knee.
_GERMANIUM, _SCINTILLATOR = (500.0, 0.5), (0.0, 0.5)
_LAWS = [(knee, 0.5) for knee in (0, 50, 125, 250, 500, 1000, 2500, 1e5)] + [(0, 0.7), (1000, 1)]

_erf = np.vectorize(math.erf, otypes=[float])


@dataclass(frozen=True)
class ClearPeak:
    """`significance` is in standard deviations, and the rest in keV."""

    energy: float
    fwhm: float
    significance: float


@dataclass(frozen=True)
class Widths:
    """FWHM = `scale` (E + `knee`)^`power`, in keV."""

    scale: float
    knee: float
    power: float

    def __call__(self, energy: float) -> float:
        return float(self.scale * (max(energy, 1) + self.knee) ** self.power)


def share_below(energies: Floats, centre: float, fwhm: float) -> Floats:
    """The share of a Gaussian peak that lies below each energy."""
    deviations = (energies - centre) * FWHM_PER_SIGMA / fwhm
    return np.asarray((1 + _erf(deviations / math.sqrt(2))) / 2)


def clear_peaks(spectrum: Spectrum) -> list[ClearPeak]:
    """The peaks that nobody could miss, the most significant first."""
    counts, size = spectrum.counts, len(spectrum.counts)
    scales = 0.4 * _SCALE_STEP ** np.arange(math.log(size / 12, _SCALE_STEP))
    transform = np.fft.rfft(np.concatenate([counts, counts[::-1]]))
    squares = (2 * np.pi * np.fft.rfftfreq(2 * size)) ** 2
    filters = (squares * s**1.5 * np.exp(-np.minimum(squares * s**2 / 2, 99)) for s in scales)
    answer = np.array([np.fft.irfft(transform * x)[:size] for x in filters])
    across = np.maximum(np.maximum(answer[:, :-2], answer[:, 2:]), answer[:, 1:-1])
    is_top = answer[1:-1, 1:-1] >= np.maximum(np.maximum(across[:-2], across[2:]), across[1:-1])
    rows, columns = (x + 1 for x in np.nonzero(is_top & (answer[1:-1, 1:-1] > 0)))
    heights = _significance(counts, columns, scales[rows])
    (first, last), peaks = spectrum.recorded, []
    for i in np.flatnonzero(heights > _CLEAR):
        row, column = rows[i], columns[i]
        step = spectrum.edges[column + 1] - spectrum.edges[column]
        shift = _vertex(answer[row, column - 1 : column + 2])
        energy = spectrum.edges[column] + step * (0.5 + shift)
        scale = scales[row] * _SCALE_STEP ** _vertex(answer[row - 1 : row + 2, column])
        # Seen from a channel that is off its centre, a peak looks wider.
        fwhm = FWHM_PER_SIGMA * math.sqrt(max(scale**2 - shift**2, 0.16)) * step
        # No detector's peaks are wider than 14% at 662 keV.
        if first < energy - 1.5 * fwhm and energy + 1.5 * fwhm < last and fwhm**2 < 13 * energy:
            peaks.append(ClearPeak(float(energy), float(fwhm), float(heights[i])))
    return sorted(peaks, key=lambda x: -x.significance)


def _significance(counts: Floats, channels: np.ndarray, sigmas: Floats) -> Floats:
    """How far each top stands above the higher of its two sides. An edge has one high side."""
    sums, half = np.concatenate([[0], np.cumsum(counts)]), np.rint(sigmas).astype(int)
    width = 2 * half + 1
    top, below, above = (
        sums[np.clip(start + width, 0, len(counts))] - sums[np.clip(start, 0, len(counts))]
        for start in (channels - half + side * (width + half) for side in (0, -1, 1))
    )
    side = np.maximum(below, above)
    return np.asarray((top - side) / np.sqrt(top + side + 1))


def _vertex(values: Floats) -> float:
    """The top of the parabola through values at -1, 0 and 1."""
    bend = 2 * values[1] - values[0] - values[2]
    return float((values[2] - values[0]) / (2 * bend)) if bend > 0 else 0.0


def widths_through(energy: float, fwhm: float) -> Widths:
    """The usual law for a detector that has this width at this energy."""
    law = Widths(1, *(_GERMANIUM if fwhm**2 < 0.1 * energy else _SCINTILLATOR))
    return replace(law, scale=fwhm / law(energy))


def measured_widths(peaks: Sequence[ClearPeak]) -> Widths | None:
    """The law that most of the peaks follow. Blends and humps are wide, so narrow peaks lead."""
    peaks = [x for x in peaks if abs(x.energy - _ANNIHILATION) > min(x.fwhm, 5)]
    peaks = [x for x in peaks if x.energy > _LOWEST] or peaks
    if not peaks:
        return None
    weights = np.array([min(x.significance, _SURE) ** 2 * math.sqrt(x.energy + 100) for x in peaks])
    weights /= np.array([x.fwhm for x in peaks])
    leader = peaks[int(weights.argmax())]
    usual, choices = widths_through(leader.energy, leader.fwhm), []
    for knee, power in _LAWS:
        logs = np.log([x.fwhm / (x.energy + knee) ** power for x in peaks])
        misses = np.minimum(abs(logs[:, None] - logs), 0.3) @ weights / weights.sum()
        doubt = 0 if (knee, power) == (usual.knee, usual.power) else 0.01
        choices.append((misses.min() + doubt, Widths(math.exp(logs[misses.argmin()]), knee, power)))
    return min(choices, key=lambda x: x[0])[1]


def drift(
    peaks: Sequence[ClearPeak], widths: Callable[[float], float], lines: Sequence[float]
) -> tuple[float, float]:
    """(a, b) such that the line of energy E shows at E + a + b E.

    A peak is matched to the nearest line within one FWHM. Where more peaks agree than it takes
    to fix the drift, they may be as far as 0.5 keV and 0.5% away.
    """
    pairs = []
    for peak in peaks[:30]:
        line = min(lines, key=lambda x: abs(x - peak.energy))
        if abs(peak.energy - line) < max(widths(line), 0.5 + 0.005 * line):
            pairs.append((line, peak.energy - line))
    # Under a scintillator's peaks or beside a neighbour, a match can be false; so they vote.
    choices = [(0.0, 0.0)] + [(0.0, shift / line) for line, shift in pairs]
    for (low, first), (high, second) in combinations(sorted(pairs), 2):
        if high > 1.5 * low and len(pairs) > 2:
            gain = (second - first) / (high - low)
            choices.append((first - gain * low, gain))

    def misfit(choice: tuple[float, float]) -> float:
        offset, gain = choice
        misses = [abs(shift - offset - gain * line) / widths(line) for line, shift in pairs]
        agreeing = [line for (line, _), miss in zip(pairs, misses, strict=True) if miss < 0.3]
        if len(agreeing) < (3 if offset else 2) and any(
            abs(offset + gain * x) > widths(x) for x in agreeing
        ):
            return math.inf
        # A drift can always be made to fit one peak for each of its terms.
        return sum(min(miss, 0.5) for miss in misses) + 0.1 * bool(gain) + 0.3 * bool(offset)

    return min(choices, key=misfit)
