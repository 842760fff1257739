"""The channels of a peak and of its side bands, and the net area that they give.

With G counts in the region's N channels, and B1 and B2 in bands of n1 and n2 channels,

    net = G - w1 B1 - w2 B2        variance = G + w1^2 B1 + w2^2 B2

where w1 = M / n1 and w2 = (N - M) / n2. The continuum steps from the lower band's level to the
upper band's as the peak's own integral rises, so M is the sum over the region of the share of the
peak above each channel. With the bands equally far from the peak, a slope cancels too.

A scintillator's continuum bends within a few widths, if only at the line's own Compton edge.
So its region and bands are tight, and the sum is divided by the share of a Gaussian that it holds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactprofile.spectra.neighbours import Neighbour
from exactprofile.spectra.spectrum import Channels, Floats, Spectrum
from exactprofile.spectra.widths import BACKSCATTER, share_below

HALF_REGION = 1.4  # FWHM, which holds 99.9% of a Gaussian

_BAND, _LEAST_BAND = 2, 0.6  # FWHM
_FEWEST_COUNTS = 25
_STEP = 0.005  # of a peak: what its step may add to a band

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Region:
    """The channels `inside` a peak at `centre` keV, and those of the bands `below` and `above`."""

    spectrum: Spectrum
    centre: float
    fwhm: float
    inside: Channels
    below: Channels
    above: Channels
    is_tight: bool = False

    @property
    def step(self) -> Floats:
        """The lower band's part in the continuum of each channel inside."""
        return 1 - share_below(self.spectrum.centres[self.inside], self.centre, self.fwhm)

    @property
    def continuum(self) -> Floats:
        """The continuum in each channel inside."""
        low, high = (self.spectrum.counts[band].mean() for band in (self.below, self.above))
        return np.asarray(high + (low - high) * self.step)

    def weights(self, part: slice = slice(None)) -> Floats:
        """Each channel's weight in the net area, if only `part` of each band is used."""
        weights, lower = np.zeros(len(self.spectrum.counts)), self.step.sum()
        weights[self.inside] = 1
        for band, share in ((self.below, lower), (self.above, len(self.inside) - lower)):
            weights[band[part]] = -share / len(band[part])
        return weights / (weights @ self._shape(self.centre)) if self.is_tight else weights

    def share(self, energy: float) -> float:
        """The share of a line at `energy` that counts. In a tight band, it counts against."""
        shape = self._shape(energy)
        return float(self.weights() @ shape if self.is_tight else shape[self.inside].sum())

    def _shape(self, energy: float) -> Floats:
        fwhm = self.fwhm * math.sqrt(max(energy, 1) / self.centre)
        return np.diff(share_below(self.spectrum.edges, energy, fwhm))


def weighted_sum(spectrum: Spectrum, weights: Floats) -> tuple[float, float]:
    """The sum of w c, and its standard deviation, the root of the sum of w^2 c."""
    return float(weights @ spectrum.counts), math.sqrt(weights**2 @ spectrum.counts)


def tolerance(net: float, sigma: float) -> float:
    """The bias that is let pass: half a standard deviation, or 1% of the area if that is more."""
    return max(sigma / 2, net / 100)


def reach(fwhm: float) -> float:
    """How far from a peak its bands may lie. A continuum is straight only over a few keV."""
    return min(7 * fwhm, max(2.3 * fwhm, 15))


def free_channels(
    spectrum: Spectrum, neighbours: Sequence[Neighbour], fwhm: float, most: float
) -> Mask:
    """The recorded channels in which no neighbour has over `most` counts per keV."""
    centres, (first, last) = spectrum.centres, spectrum.recorded
    free = (first < centres) & (centres < last)
    for line in neighbours:
        # A Gaussian falls as 2^-(2x / FWHM)^2. Real peaks have tails, so allow a fifth more.
        if (excess := line.counts / fwhm / most) > 1:
            free &= abs(centres - line.energy) > 0.6 * fwhm * math.sqrt(math.log2(excess) + 1)
    return free


def clear_of(region: Region, neighbours: Sequence[Neighbour]) -> Mask:
    """The channels in which the neighbours would hardly shift the region's area, as its bands."""
    spectrum, centres = region.spectrum, region.spectrum.centres
    gross = spectrum.counts[region.inside].sum() + 1
    # A band with this many counts per keV would shift the area by a quarter of its error.
    most = math.sqrt(gross) / 4 / (HALF_REGION * region.fwhm)
    free = free_channels(spectrum, neighbours, region.fwhm, most)
    for line in neighbours:  # Beyond a strong one, the continuum has taken another step.
        gap = line.energy - region.centre
        if abs(gap) > region.fwhm and _STEP * line.counts > tolerance(gross, math.sqrt(gross)):
            free &= (centres - line.energy) * gap < 0
    return free


def tight_region(spectrum: Spectrum, centre: float, fwhm: float) -> Region | None:
    """A scintillator's region, of 1 FWHM to each side, and bands of half an FWHM."""
    offsets = (spectrum.centres - centre) / fwhm
    inside, below, above = (
        np.flatnonzero((low <= offsets) & (offsets < high))
        for low, high in ((-1, 1), (-1.5, -1), (1, 1.5))
    )
    size = min(len(below), len(above))
    bands = below[::-1][:size], above[:size]
    return Region(spectrum, centre, fwhm, inside, *bands, is_tight=True) if size else None


def with_bands(
    spectrum: Spectrum, centre: float, fwhm: float, area: float, free: Mask
) -> Region | None:
    """The region, with the nearest bands of free channels that are about equally far from it."""
    # It grows with the area, so that what it leaves out stays well below the error.
    half = HALF_REGION + 0.05 * math.log2(max(area / 10_000, 1))
    distances = abs(spectrum.centres - centre)
    inside = np.flatnonzero(distances <= half * fwhm)
    per_fwhm = len(inside) / (2 * half)
    farthest = max(reach(fwhm), (half + max(0.9, 3 / per_fwhm)) * fwhm)
    near = np.flatnonzero(free & (distances <= farthest))
    sides = [near[near < inside[0]][::-1], near[near > inside[-1]]]
    if min(map(len, sides)) < max(2, _LEAST_BAND * per_fwhm):
        return None
    size = max(4, round(_BAND * per_fwhm))
    target = max(distances[side[:size]].mean() for side in sides)
    bands = []
    for side in sides:
        slid = [side[i : i + size] for i in range(max(len(side) - size, 0) + 1)]
        bands.append(min(slid, key=lambda band: abs(distances[band].mean() - target)))
    return Region(spectrum, centre, fwhm, inside, *bands)


def shape_error(region: Region, net: float) -> float:
    """A rough standard deviation for what a tight region cannot see, in counts.

    The peak may not be Gaussian; the continuum's fall may lie anywhere between the bands, as at a
    Compton edge; and it may bulge, above all by backscatter.
    """
    continuum, (low, high) = region.continuum, BACKSCATTER
    bulge = 0.2 if low < region.centre < high else 0.02
    return math.hypot(
        0.03 * net, 0.15 * np.ptp(continuum) * len(continuum), bulge * continuum.sum()
    )


def continuum_fault(region: Region) -> str:
    """Why the bands do not give the continuum or its error, or nothing if they do."""
    spectrum, weights = region.spectrum, region.weights()
    net, sigma = weighted_sum(spectrum, weights)
    if spectrum.counts[weights != 0].sum() < _FEWEST_COUNTS:
        return f"it has under {_FEWEST_COUNTS} counts with its bands: too few for a normal error"
    if region.is_tight:
        is_rough = shape_error(region, net) > max(net / 10, 3 * sigma)
        return "the continuum under so wide a peak is too uncertain" if is_rough else ""
    half = min(len(region.below), len(region.above)) // 2
    halves = region.weights(slice(half)) - region.weights(slice(-half, None))
    bend, error = weighted_sum(spectrum, halves)
    if abs(bend) > max(3.5 * error, 2 * tolerance(net, sigma)):
        return "the continuum beside it is not straight"
    # Bands at unequal distances cannot tell a slope from the step.
    bands = region.below, region.above
    low, high = (abs(spectrum.centres[band].mean() - region.centre) for band in bands)
    lower, upper = (spectrum.counts[band].mean() for band in bands)
    fall = lower - upper
    if abs(fall * len(region.inside) * (low - high) / (low + high)) / 2 > 2 * tolerance(net, sigma):
        return "its neighbours leave only lopsided bands on a sloping continuum"
    # A continuum that falls exponentially sags this far below the chord between the bands.
    sag = math.sqrt(lower * upper) * math.log((lower + 1) / (upper + 1)) ** 2 / 8
    if sag * len(region.inside) > tolerance(net, sigma):
        return "the continuum falls too steeply under it"
    return ""
