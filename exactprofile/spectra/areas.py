"""From a spectrum's file to the net areas of a source's lines, and of a valley."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from exactprofile.arithmetic.exact import exact_text
from exactprofile.reading.nuclides import Nuclide
from exactprofile.runtime.errors import InputError, Notice, located
from exactprofile.spectra.lines import CalibratedSpectrum, Peak, measure_line
from exactprofile.spectra.neighbours import common_lines, known_lines
from exactprofile.spectra.regions import Mask
from exactprofile.spectra.scale import Scale, judged_scale
from exactprofile.spectra.spectrum import Calibration, Spectrum, read_spectrum
from exactprofile.spectra.valley import Valley, Window, measure_valley, window_shares
from exactprofile.spectra.widths import clear_peaks, measured_widths, usual_widths

HOW_TO_FIT = (
    "fit a hard spectrum in InterSpec, and give its table of peaks as --measurements TABLE.csv"
)

_USUAL_FWHM = {"germanium": 1.7, "sodium iodide": 50.0}  # keV, at 662 keV


@dataclass(frozen=True)
class Areas:
    """What one spectrum gives. `spectrum` is on the energy scale that its peaks set."""

    spectrum: Spectrum = field(repr=False)
    peaks: tuple[Peak, ...]
    valley: Valley | None
    warnings: tuple[Notice, ...]

    @property
    def live_time(self) -> Fraction:
        """In seconds."""
        return self.spectrum.live_time


def read_areas(
    path: Path,
    nuclide: Nuclide | None = None,
    energies: Sequence[Fraction] = (),
    *,
    valley: Window | None = None,
    record: int | None = None,
    calibration: Calibration | None = None,
    fwhm: Fraction | None = None,
) -> Areas:
    """The areas in a file; see `read_spectrum` and `measure_areas`. An error names the file."""
    with located(path.name):
        spectrum = read_spectrum(path, record, calibration)
        return measure_areas(spectrum, nuclide, energies, valley=valley, fwhm=fwhm)


def measure_areas(
    spectrum: Spectrum,
    nuclide: Nuclide | None = None,
    energies: Sequence[Fraction] = (),
    *,
    valley: Window | None = None,
    fwhm: Fraction | None = None,
) -> Areas:
    """The areas at `energies`, or else of the nuclide's main lines. All energies are in keV.

    The `valley` belongs to the first line above it. `fwhm` is the width of a peak at 662 keV, and
    replaces the widths that the spectrum shows.
    """
    wanted = _wanted(nuclide, energies)
    calibrated, notices = _calibrated(spectrum, nuclide, wanted, fwhm)
    spectrum = calibrated.spectrum
    owner = next((x for x in wanted if x > valley[1]), None) if valley else None
    if valley and owner is None:
        raise InputError("valley: the window must lie below one of the lines")

    # No channel should count in two measurements, so each keeps off those that came before it.
    uses = np.zeros(len(spectrum.counts), dtype=int)
    if valley:
        uses += window_shares(spectrum, valley) > 0
    peaks, net_valley = [], None
    strength = {x: nuclide.line_at(x).line_yield if nuclide else 0 for x in wanted}
    for energy in sorted(wanted, key=lambda x: (x != owner, -strength[x])):
        peak = measure_line(calibrated, energy, uses > 0)
        if peak.usable and peak.region:
            channels = peak.region.weights() != 0
            notices += _sharing(spectrum, peak, uses[channels] > 0)
            uses += channels
        if valley and energy == owner:
            net_valley, more = measure_valley(calibrated, peak, valley, uses > 0)
            uses[net_valley.band] += 1
            notices += more
        peaks.append(peak)
    peaks.sort(key=lambda x: x.energy)
    notices += [_left_out(spectrum, x, has_valley=x.energy == owner) for x in peaks if not x.usable]
    return Areas(spectrum, tuple(peaks), net_valley, warnings=(*spectrum.warnings, *notices))


def _sharing(spectrum: Spectrum, peak: Peak, is_taken: Mask) -> list[Notice]:
    if is_taken.mean() <= 0.1:
        return []
    message = (
        f"In {spectrum.name}, the line at {exact_text(peak.energy)} keV shares {is_taken.sum()} of "
        f"its {len(is_taken)} channels with another line or the valley. Their errors are taken to "
        "be independent."
    )
    return [Notice("assumption", message)]


def _left_out(spectrum: Spectrum, peak: Peak, *, has_valley: bool) -> Notice:
    what = f"the line at {exact_text(peak.energy)} keV{', and so its valley,' * has_valley}"
    return Notice("unusable-line", f"In {spectrum.name}, {what} is not usable: {peak.reason}.")


def _wanted(nuclide: Nuclide | None, energies: Sequence[Fraction]) -> list[Fraction]:
    """Main lines are gamma rays with a yield of 1%, or of a tenth of the strongest one's, and with
    no stronger line of a daughter at the same energy."""
    if nuclide is None:
        if not energies:
            raise InputError("name the lines, with --nuclide or --energy")
        return sorted(set(energies))
    if not energies:
        gammas = [x for x in nuclide.lines if x.is_gamma and x.energy > 20]
        if not gammas:
            raise InputError(f"{nuclide.name} has no gamma ray above 20 keV")
        least = min(Fraction(1, 100), max(x.line_yield for x in gammas) / 10)
        main = [x.energy for x in gammas if x.line_yield >= least]
        energies = [x for x in main if not nuclide.is_outshone_at(x)] or main
    return sorted({nuclide.line_at(x).energy for x in energies})


def _calibrated(
    spectrum: Spectrum, nuclide: Nuclide | None, wanted: list[Fraction], fwhm: Fraction | None
) -> tuple[CalibratedSpectrum, list[Notice]]:
    """Judge the whole spectrum, and put it on the scale that its peaks set."""
    clear, own = clear_peaks(spectrum), [float(x) for x in wanted]
    given = usual_widths(float(fwhm)) if fwhm else None
    kind = "germanium" if np.diff(spectrum.edges).mean() < 1.2 else "sodium iodide"
    widths = measured_widths(clear) or given or usual_widths(_USUAL_FWHM[kind])
    scale = judged_scale(spectrum, clear, widths, known_lines(nuclide, own))
    messages = _scale_warnings(spectrum, scale, own)
    if not clear and not given:
        messages.append(
            f"{spectrum.name} has no peak clear enough to give a width, so that of {kind} was "
            f"assumed: {_USUAL_FWHM[kind]:g} keV at 662 keV. Give another to peaks with --fwhm."
        )
    spectrum = replace(spectrum, edges=scale.corrected(spectrum.edges))
    for i, peak in enumerate(clear):
        low, high = scale.corrected(peak.energy + peak.fwhm * np.array([-0.5, 0.5]))
        clear[i] = replace(peak, energy=float(low + high) / 2, fwhm=float(high - low))
    widths = given or measured_widths(clear) or widths
    names = (nuclide.name.replace("Ba-137m", "Cs-137"), *nuclide.members) if nuclide else ()
    if nuclide:  # In germanium, even a weak line of a strong source can pass for a natural one.
        least = 0.01 if widths.is_scintillator else 0.001
        own += [float(x.energy) for x in nuclide.lines if x.line_yield > least]
    common = [x for x in common_lines(spectrum, widths, own) if x.source not in names]
    calibrated = CalibratedSpectrum(
        spectrum, scale, widths, clear, common, nuclide=nuclide, energies=wanted
    )
    return calibrated, [Notice("assumption", x) for x in messages]


def _scale_warnings(spectrum: Spectrum, scale: Scale, wanted: list[float]) -> list[str]:
    messages = []
    followed = [*scale.marks, *filter(scale.is_confirmed_at, wanted)]
    if moved := max(filter(scale.is_moved_at, followed), default=None):
        messages.append(
            f"The peaks of {spectrum.name} lie off its calibration, by "
            f"{scale.place(moved) - moved:+.1f} keV at {moved:.0f} keV. The regions follow them."
        )
    is_trusted = scale.is_confirmed or (spectrum.is_vouched_for and scale.explains_peaks)
    if scale.peaks and not is_trusted:
        messages.append(
            f"The clear peaks of {spectrum.name} ({scale.seen}) cannot confirm its calibration. "
            "A peak is taken for the line at which that calibration puts it."
        )
    return messages
