"""Each region of a spectrum, with its side bands, its continuum and its neighbours."""

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from exactprofile.report.plots.style import new_figure
from exactprofile.runtime.errors import InputError
from exactprofile.spectra.lines import Peak
from exactprofile.spectra.regions import reach
from exactprofile.spectra.spectrum import Channels, Spectrum
from exactprofile.spectra.valley import Valley

if TYPE_CHECKING:
    from exactprofile.api.peaks import Peaks

_USABLE, _UNUSABLE, _BAND, _CONTINUUM = "#9ecae1", "#f4a6a0", "#a1d99b", "#d95f02"
_MOST_PANELS = 64


def figure(result: "Peaks") -> Figure:
    """One panel for each line, and one for each valley."""
    entries = [(areas, x) for areas in result.spectra for x in (*areas.peaks, areas.valley) if x]
    if len(entries) > _MOST_PANELS:
        raise InputError(f"a plot has a limit of {_MOST_PANELS} regions; give fewer spectra")
    columns = min(math.ceil(math.sqrt(len(entries))), 4)
    picture, panels = new_figure(columns, math.ceil(len(entries) / columns))
    for axes, (areas, x) in zip(panels, entries, strict=False):
        if isinstance(x, Valley):
            _valley(axes, areas.spectrum, x)
        else:
            _peak(axes, areas.spectrum, x)
        if len(result.spectra) > 1:
            axes.set_title(f"{areas.spectrum.name}\n{axes.get_title()}", size=10, parse_math=False)
    for axes in panels[len(entries) :]:
        axes.remove()
    kinds = {"usable": _USABLE, "not usable": _UNUSABLE, "side band": _BAND}
    handles = [
        *(Patch(color=colour, label=label) for label, colour in kinds.items()),
        Line2D([], [], color=_CONTINUUM, label="continuum"),
        Line2D([], [], color="0.4", linestyle=":", label="neighbour"),
    ]
    picture.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
    return picture


def _peak(axes: Axes, spectrum: Spectrum, peak: Peak) -> None:
    energy, region, span = float(peak.energy), peak.region, reach(peak.fwhm) + peak.fwhm
    _counts(axes, spectrum, energy - span, energy + span)
    title = f"{energy:g} keV"
    if region:
        title += f": {peak.net:,.0f} \u00b1 {peak.sigma:,.0f} counts"
        _fill(axes, spectrum, region.inside, _USABLE if peak.usable else _UNUSABLE)
        axes.plot(spectrum.centres[region.inside], region.continuum, color=_CONTINUUM)
        for band in (region.below, region.above):
            _band(axes, spectrum, band)
        for line in peak.neighbours:
            if line.counts > (peak.sigma or 0) / 2:
                axes.axvline(line.energy, color="0.4", linestyle=":", linewidth=1)
    axes.set_title("\n".join([title, *textwrap.wrap(peak.reason.partition(";")[0], 56)]), size=10)


def _valley(axes: Axes, spectrum: Spectrum, valley: Valley) -> None:
    low, high, centres = float(valley.low), float(valley.high), spectrum.centres
    _counts(axes, spectrum, low - (high - low) / 8, centres[valley.band[-1]] + (high - low) / 8)
    window = np.flatnonzero((low < centres) & (centres < high))
    _fill(axes, spectrum, window, _USABLE if valley.usable else _UNUSABLE)
    _fill(axes, spectrum, valley.band, _BAND)
    shown = (low < centres) & (centres <= centres[valley.band[-1]])
    axes.plot(centres[shown], valley.continuum[shown], color=_CONTINUUM)
    area = f"{valley.net:,.0f} \u00b1 {valley.sigma:,.0f} counts"
    axes.set_title(f"valley, {low:g} to {high:g} keV: {area}", size=10)


def _counts(axes: Axes, spectrum: Spectrum, low: float, high: float) -> None:
    """On a logarithmic scale, the bands can be judged beside a tall peak."""
    shown = np.flatnonzero((low < spectrum.edges[1:]) & (spectrum.edges[:-1] < high))
    axes.set(xlabel="energy (keV)", ylabel="counts per channel", xlim=(low, high))
    if len(shown):
        counts, edges = spectrum.counts[shown], spectrum.edges[shown[0] : shown[-1] + 2]
        axes.stairs(counts, edges, baseline=None, color="black", linewidth=0.8, zorder=1.5)
        if counts.max() > 20 * max(counts.min(), 3):
            axes.set_yscale("log")
            axes.set_ylim(max(counts.min(), 1) / 2, counts.max() * 1.5)
        else:
            axes.set_ylim(0, counts.max() * 1.1 + 1)


def _fill(axes: Axes, spectrum: Spectrum, channels: Channels, colour: str) -> None:
    for run in np.split(channels, np.flatnonzero(np.diff(channels) > 1) + 1):
        if len(run):
            edges = spectrum.edges[run[0] : run[-1] + 2]
            axes.stairs(spectrum.counts[run], edges, fill=True, color=colour)


def _band(axes: Axes, spectrum: Spectrum, band: Channels) -> None:
    band = np.sort(band)
    _fill(axes, spectrum, band, _BAND)
    ends = spectrum.edges[[band[0], band[-1] + 1]]
    axes.plot(ends, [spectrum.counts[band].mean()] * 2, color=_CONTINUUM)
