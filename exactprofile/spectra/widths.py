"""The clear peaks of a spectrum, and the smooth curve of their widths.

A Gaussian of deviation sigma answers the filter (1 - x^2/s^2) exp(-x^2 / 2s^2) / s^1.5 most
strongly at its centre and at s = sigma, and a straight continuum does not answer at all. Each
maximum of that answer starts a fit, which gives a place and a width, but never a reported area.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.optimize import least_squares, leastsq
from scipy.special import ndtr

from exactprofile.spectra.spectrum import Channels, Floats, Spectrum

FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))
CAESIUM = 662  # keV, where a detector's width is quoted
X_RAYS = 100  # keV; below it, peaks are mostly blends of X-rays
BACKSCATTER = 150, 270  # keV, where photons land that were turned back into the detector

_CLEAR = 5  # standard deviations above the continuum on each side
_MOST_PEAKS = 60
_WIDEST_GERMANIUM = 8  # keV, at 662 keV
_OFF_CURVE = 1.5  # a ratio of widths


@dataclass(frozen=True)
class ClearPeak:
    """`significance` is in standard deviations, and the rest in keV."""

    energy: float
    fwhm: float
    significance: float


@dataclass(frozen=True)
class Widths:
    """FWHM^2 = `a` + `b` x + `c` x^2 in keV^2, where x = E / 662 keV."""

    a: float
    b: float
    c: float

    def __call__(self, energy: float) -> float:
        x = max(energy, 1) / CAESIUM
        return math.sqrt(self.a + self.b * x + self.c * x * x)

    @property
    def is_scintillator(self) -> bool:
        """Whether the peaks are too wide for germanium."""
        return self(CAESIUM) > _WIDEST_GERMANIUM

    def holds(self, peak: ClearPeak) -> bool:
        """Whether the peak is about as wide as a line. A hump or an edge is wider."""
        return 1 / _OFF_CURVE < peak.fwhm / self(peak.energy) < _OFF_CURVE


def usual_widths(fwhm: float, energy: float = CAESIUM) -> Widths:
    """The usual curve of a detector whose peaks have this width at this energy."""
    is_wide = fwhm > _WIDEST_GERMANIUM * math.sqrt(max(energy, 1) / CAESIUM)
    shares = (0.01, 0.94, 0.05) if is_wide else (0.42, 0.53, 0.05)
    return Widths(*(x * (fwhm / Widths(*shares)(energy)) ** 2 for x in shares))


def share_below(energies: Floats, centre: float, fwhm: float) -> Floats:
    """The share of a Gaussian peak that lies below each energy."""
    return np.asarray(ndtr((energies - centre) * FWHM_PER_SIGMA / fwhm))


def clear_peaks(spectrum: Spectrum) -> list[ClearPeak]:
    """The peaks that nobody could miss, the most significant first."""
    counts, size = spectrum.counts, len(spectrum.counts)
    scales = 0.4 * 2 ** np.arange(0, math.log2(size / 12), 0.25)
    transform = np.fft.rfft(np.concatenate([counts, counts[::-1]]))
    squares = (2 * np.pi * np.fft.rfftfreq(2 * size)) ** 2
    filters = (squares * s**1.5 * np.exp(-np.minimum(squares * s**2 / 2, 99)) for s in scales)
    answer = np.array([np.fft.irfft(transform * x)[:size] for x in filters])
    rows, channels = np.nonzero((answer == maximum_filter(answer, 3)) & (answer > 0))
    heights = _significance(counts, channels, scales[rows])
    peaks: list[ClearPeak] = []
    for i in np.argsort(-heights)[: min(np.count_nonzero(heights > _CLEAR), _MOST_PEAKS)]:
        peak = _fitted(spectrum, channels[i], scales[rows[i]], heights[i])
        if peak and all(abs(x.energy - peak.energy) > min(x.fwhm, peak.fwhm) / 2 for x in peaks):
            peaks.append(peak)
    return peaks


def _significance(counts: Floats, channels: Channels, sigmas: Floats) -> Floats:
    """How far each top stands above the higher of its two sides. An edge has one high side."""
    sums, half = np.concatenate([[0], np.cumsum(counts)]), np.rint(sigmas).astype(int)
    width = 2 * half + 1
    top, below, above = (
        sums[np.clip(start + width, 0, len(counts))] - sums[np.clip(start, 0, len(counts))]
        for start in (channels - half + side * (width + half) for side in (0, -1, 1))
    )
    side = np.maximum(below, above)
    return np.asarray((top - side) / np.sqrt(top + side + 1))


def _fitted(spectrum: Spectrum, channel: int, sigma: float, height: float) -> ClearPeak | None:
    """A Gaussian on a straight line, unless it is only a ripple on a wider peak, or a cluster."""
    half = max(round(3.5 * sigma), 4)
    if not half <= channel < len(spectrum.counts) - half:
        return None
    counts, x = spectrum.counts[channel - half : channel + half + 1], np.arange(-half, half + 1)
    errors = np.sqrt(counts + 1 + (counts / 30) ** 2)  # No real peak is quite a Gaussian.

    def misfit(terms: Floats) -> Floats:
        area, shift, width, offset, slope = terms
        shape = ndtr((x + 0.5 - shift) / width) - ndtr((x - 0.5 - shift) / width)
        return np.asarray((area * shape + offset + slope * x - counts) / errors)

    start = [2.5 * sigma * np.ptp(counts), 0, sigma, counts.min(), 0]
    terms = leastsq(misfit, start, ftol=1e-4, maxfev=200, full_output=True)[0]
    area, shift, width = terms[0], terms[1], math.hypot(terms[2], 12**-0.5)
    step, (first, last) = np.diff(spectrum.edges)[channel], spectrum.recorded
    energy, fwhm = spectrum.centres[channel] + shift * step, FWHM_PER_SIGMA * width * step
    is_found = area > 0 and abs(shift) < width < 2 * sigma and np.mean(misfit(terms) ** 2) < 20
    # No detector's peaks are wider than 17% at 662 keV.
    is_line = first < energy - 1.5 * fwhm and energy + 1.5 * fwhm < last and fwhm**2 < 20 * energy
    return ClearPeak(float(energy), float(fwhm), float(height)) if is_found and is_line else None


def measured_widths(peaks: Sequence[ClearPeak]) -> Widths | None:
    """The curve that most of the peaks follow. It leaves the usual law only as they demand."""
    peaks = [x for x in peaks if abs(x.energy - 511) > 3] or peaks  # Annihilation widens that line.
    peaks = [x for x in peaks if x.energy > X_RAYS] or peaks
    if not peaks:
        return None
    # Humps of scattered photons lie at low energies, so high ones have more say.
    usual = max(
        (usual_widths(x.fwhm, x.energy) for x in peaks),
        key=lambda widths: sum(x.significance * x.energy for x in peaks if widths.holds(x)),
    )
    if usual.is_scintillator:
        peaks = [x for x in peaks if not BACKSCATTER[0] < x.energy < BACKSCATTER[1]] or peaks
    peaks = [x for x in peaks if 0.5 < x.fwhm / usual(x.energy) < 2]
    errors = np.array([math.hypot(0.03, 0.8 / x.significance) for x in peaks])

    def curve(logs: Floats) -> Widths:
        return Widths(*(np.exp(logs) * (usual.a, usual.b, usual.c)).tolist())

    def misfit(logs: Floats) -> Floats:
        misses = np.log([x.fwhm / curve(logs)(x.energy) for x in peaks])
        return np.concatenate([misses / errors, logs / 1.5])

    return curve(least_squares(misfit, np.zeros(3), loss="soft_l1", ftol=1e-4).x)
