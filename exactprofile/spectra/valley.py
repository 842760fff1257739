"""The net counts in a window below a line, where its photons land after a small scatter.

Gamma rays of higher energy lay a continuum under both the window and the peak. A straight line is
fitted to it above the peak, and carried down to the window. The net count is a weighted sum of
channels, so its variance is exact, and includes that of the slope. A channel that the window cuts
counts by its share.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from exactprofile.runtime.errors import InputError, Notice
from exactprofile.spectra.lines import CalibratedSpectrum, Peak
from exactprofile.spectra.neighbours import Neighbour, seen_between
from exactprofile.spectra.regions import HALF_REGION, Mask, Region, free_channels, weighted_sum
from exactprofile.spectra.spectrum import Channels, Floats, Spectrum

Window = tuple[Fraction, Fraction]

_BAND = 3  # widths of the window


@dataclass(frozen=True)
class Valley:
    """`net` counts from `low` to `high` keV belong to the line at `energy`; `sigma` is their error.

    It is usable when its peak is. `band` holds the channels that gave the `continuum`, which is
    in counts for each channel of the spectrum.
    """

    energy: Fraction
    line_yield: Fraction | None
    low: Fraction
    high: Fraction
    net: float
    sigma: float
    usable: bool
    band: Channels = field(repr=False, compare=False)
    continuum: Floats = field(repr=False, compare=False)


def window_shares(spectrum: Spectrum, window: Window) -> Floats:
    """The share of each channel that lies in the window."""
    low, high = map(float, window)
    return np.asarray(np.diff(np.clip(spectrum.edges, low, high)) / np.diff(spectrum.edges))


def measure_valley(
    calibrated: CalibratedSpectrum, peak: Peak, window: Window, taken: Mask
) -> tuple[Valley, list[Notice]]:
    """The valley of `peak`, and its warnings. Its band keeps off the channels that are `taken`."""
    spectrum, region, (low, high) = calibrated.spectrum, peak.region, map(float, window)
    if region is None or peak.net is None or low < spectrum.recorded[0]:
        raise InputError("valley: the spectrum does not cover both the window and its line")
    top, fwhm = float(peak.energy) - HALF_REGION * peak.fwhm, peak.fwhm
    if high > top:
        raise InputError(f"valley: the window runs into the peak; end it by {math.floor(top)} keV")
    known = [*calibrated.common, *calibrated.source_lines(peak.energy, peak.net)]
    band = _band(region, fwhm, window, known, taken)
    weights, continuum = _straight_continuum(spectrum, window, band)
    net, sigma = weighted_sum(spectrum, weights)
    valley = Valley(
        energy=peak.energy,
        line_yield=peak.line_yield,
        low=window[0],
        high=window[1],
        net=net,
        sigma=sigma,
        usable=peak.usable,
        band=band,
        continuum=continuum,
    )
    messages = _lines_inside(calibrated, valley, known, top, fwhm)
    return valley, [Notice("line-in-valley", x) for x in messages]


def _band(
    region: Region, fwhm: float, window: Window, known: list[Neighbour], taken: Mask
) -> Channels:
    """The channels above the peak's region that hold only the continuum."""
    spectrum, (low, high) = region.spectrum, map(float, window)
    start = float(spectrum.centres[region.above].max())
    end = min(start + _BAND * max(high - low, 2 * fwhm), spectrum.recorded[1])
    noise = math.sqrt(window_shares(spectrum, window) @ spectrum.counts + 1)
    others = [*known, *seen_between(spectrum, start - fwhm, end + 2 * fwhm, fwhm)]
    others = [x for x in others if abs(x.energy - region.centre) > fwhm]
    free = free_channels(spectrum, others, fwhm, noise / (high - low))
    band = np.flatnonzero(free & ~taken & (start < spectrum.centres) & (spectrum.centres < end))
    if np.diff(spectrum.edges)[band].sum() < fwhm or len(band) < 3:
        raise InputError(
            f"valley: from {start:.0f} to {end:.0f} keV, no stretch is free to give the continuum"
        )
    return band


def _straight_continuum(
    spectrum: Spectrum, window: Window, band: Channels
) -> tuple[Floats, Floats]:
    """Each channel's weight in the net count, and the line that is fitted to the band."""
    steps, (low, high) = np.diff(spectrum.edges), map(float, window)
    middle = np.average(spectrum.centres[band], weights=steps[band])
    levers = spectrum.centres - middle
    offset, slope = 1 / steps[band].sum(), levers[band] / (steps[band] @ levers[band] ** 2)
    weights, counts = window_shares(spectrum, window), spectrum.counts[band]
    weights[band] = -(high - low) * (offset + slope * ((low + high) / 2 - middle))
    return weights, steps * (offset * counts.sum() + slope @ counts * levers)


def _lines_inside(
    calibrated: CalibratedSpectrum, valley: Valley, known: list[Neighbour], top: float, fwhm: float
) -> Iterator[str]:
    """Warnings of other lines that add to the valley. The peak's region begins at `top`."""
    spectrum, low, high = calibrated.spectrum, float(valley.low), float(valley.high)
    own = calibrated.nuclide.name if calibrated.nuclide else None
    listed = [x for x in known if low - fwhm < x.energy < high + fwhm]
    listed = [x for x in listed if x.source != own or x.counts > valley.sigma / 10]
    # The filter reaches 1.7 FWHM, and must stay off the peak.
    seen = seen_between(spectrum, low - fwhm, max(min(high + fwhm, top - fwhm), low), fwhm)
    seen = [x for x in seen if all(abs(x.energy - y.energy) > fwhm or not y.counts for y in listed)]
    if listed or seen:
        lines = "; ".join(
            f"{x} ({f'about {x.counts:.0f} counts' if x.counts else 'if it is present'})"
            for x in sorted([*listed, *seen], key=lambda x: x.energy)
        )
        yield f"In {spectrum.name}, the valley of {valley.net:.0f} counts includes {lines}."
    if low < 796 and any(x.source == "Cs-134" and x.counts for x in calibrated.common):
        yield f"{spectrum.name} shows Cs-134, whose scattered photons disturb the valley."
