"""Whether a spectrum's clear peaks confirm its energy scale, and the scale that they set.

The line of energy E shows at E + s(E), where the shift s is a cubic with normal coefficients. Each
peak in turn is taken for each known line, or for none. That updates the cubic by least squares, and
multiplies the odds of this identification by how well it foretold the peak. So a wrong gain that
puts one line on another meets its rival, and a scale grows uncertain away from its peaks. The odds
are heuristics, which `benchmarks.coverage` tests.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, softmax

from exactprofile.runtime.errors import InputError
from exactprofile.spectra.neighbours import KnownLine
from exactprofile.spectra.spectrum import HOW_TO_CALIBRATE, Floats, Spectrum
from exactprofile.spectra.widths import BACKSCATTER, CAESIUM, X_RAYS, ClearPeak, Widths

ADVICE = f'{HOW_TO_CALIBRATE}, or vouch for the file\'s own with the value "file"'

_SURE, _LIKELY = 0.99, 0.7
_NEAR = 0.7  # FWHM; a region that is this far off still holds 95% of its peak
_MOST_DRIFT = 0.1
_STRONG = 15  # standard deviations
_MOST_PEAKS, _MOST_RIVALS = 16, 400
_UNKNOWN = 0.025  # the chance that a peak is no known line, for each factor of e in its energy


@dataclass(frozen=True, eq=False)
class Scale:
    """Rival identifications of the `peaks`, the likeliest first.

    Each has its log `odds`, the `terms` of its cubic and their `covariance`, and the energy of the
    line that it takes each peak for, or 0, in `lines`. The `widths` are on the file's scale.
    """

    peaks: tuple[ClearPeak, ...]
    widths: Widths
    odds: Floats
    terms: Floats
    covariance: Floats
    lines: Floats

    def place(self, energies: Floats | float) -> Floats:
        """Where lines show on the file's scale."""
        return np.asarray(energies + _powers(energies) @ self.terms[0])

    def corrected(self, places: Floats) -> Floats:
        """The true energies of places on the file's scale."""
        grid = np.linspace(-3, 3, 2001) * max(abs(places).max(), CAESIUM)
        return np.asarray(np.interp(places, self.place(grid), grid))

    def chance(self, energy: float) -> float:
        """The chance that a line shows near its `place`, over all the rivals."""
        powers, near = _powers(energy), _NEAR * self.widths(float(self.place(energy)))
        misses = (self.terms - self.terms[0]) @ powers
        errors = np.sqrt(powers @ self.covariance @ powers)
        within = ndtr((near - misses) / errors) - ndtr((-near - misses) / errors)
        return float(softmax(self.odds) @ within)

    @property
    def marks(self) -> list[float]:
        """The lines that the peaks were taken for."""
        return [float(x) for x in self.lines[0] if x]

    def is_confirmed_at(self, energy: float) -> bool:
        """Whether two peaks or more, not all far to one side, leave no doubt of a line's place."""
        marks = self.marks
        is_covered = len(marks) > 1 and min(marks) - 200 < energy < 1.3 * max(marks)
        return is_covered and self.chance(energy) > _SURE and not self._has_stray(energy)

    def _has_stray(self, energy: float) -> bool:
        """Whether an unknown peak could be this line, on a scale with a kink that no cubic has."""
        marks = np.array(self.marks)
        if (gap := abs(marks - energy).min()) < self.widths(energy) / 2:
            return False
        drift = abs(self.place(marks) - marks).max() + gap / (5 if energy > marks.max() else 20)
        strays = (x for x, line in zip(self.peaks, self.lines[0], strict=True) if not line)
        return any(abs(x.energy - self.place(energy)) < drift for x in strays)

    def is_moved_at(self, energy: float) -> bool:
        """Whether a line shows clearly off the file's scale."""
        return abs(float(self.place(energy)) - energy) > self.widths(energy) / 2

    def is_likely_at(self, energy: float) -> bool:
        """Whether a peak that shows where the file puts this line is likely to be the line.

        A weak peak alone may be the strongest natural one, on a wrong scale.
        """
        is_supported = len(self.marks) > 1 or any(x.significance > _STRONG for x in self.peaks)
        return is_supported and not self.is_moved_at(energy) and self.chance(energy) > _LIKELY

    @property
    def explains_peaks(self) -> bool:
        """Whether known lines win three votes in five. Clearer peaks have more, and humps none."""
        lowest = BACKSCATTER[1] if self.widths.is_scintillator else X_RAYS
        votes = 0.0
        for peak, line in zip(self.peaks, self.lines[0], strict=True):
            votes += peak.significance**0.5 * (2 if line else -3 * (peak.energy > lowest))
        return bool(self.marks) and votes >= 0

    @property
    def is_confirmed(self) -> bool:
        """Whether the peaks leave no doubt of the scale where they lie."""
        return self.explains_peaks and any(map(self.is_confirmed_at, self.marks))

    @property
    def seen(self) -> str:
        """The clearest peaks, for a message."""
        energies = sorted(x.energy for x in self.peaks[:8])
        return ", ".join(f"{x:.1f}" for x in energies) + " keV" if energies else "none"


def judged_scale(
    spectrum: Spectrum, clear: Sequence[ClearPeak], widths: Widths, known: Sequence[KnownLine]
) -> Scale:
    """The scale on which the clear peaks are `known` lines. A spectrum without one is refused.

    A scale that the user vouches for yields only to peaks that confirm another.
    """
    peaks = [x for x in clear if widths.holds(x)]
    peaks = ([x for x in peaks if x.energy > X_RAYS / 2] or peaks)[:_MOST_PEAKS]
    candidates = {x: _candidates(x, clear, known) for x in peaks}
    scale = _identified(candidates, _priors(widths))
    is_confirmed, highest = scale.is_confirmed, max(scale.marks, default=CAESIUM)
    if is_confirmed and abs(float(scale.place(highest)) / highest - 1) < _MOST_DRIFT:
        return scale
    if spectrum.is_vouched_for and not is_confirmed:
        return _identified(candidates, _priors(widths, 1))
    if not peaks or (scale.explains_peaks and not any(map(scale.is_moved_at, scale.marks))):
        return scale
    cause = f"its clear peaks ({scale.seen}) do not confirm its energy calibration"
    if np.allclose(np.diff(spectrum.edges), 1):
        cause = f"the spectrum seems uncalibrated, with 1 keV a channel: {cause}"
    if is_confirmed:
        channels = np.interp([x.energy for x in peaks], spectrum.centres, spectrum.channels)
        gain, offset = np.polyfit(channels[scale.lines[0] > 0], scale.marks, 1)
        cause += f", and would lie on known lines with {offset:.2f},{gain:.5g}"
    raise InputError(f"{cause}; {HOW_TO_CALIBRATE if is_confirmed else ADVICE}")


def _powers(energies: Floats | float) -> Floats:
    """1, E, E^2 and E^3 in MeV. The scale is straight outside the range of gamma rays."""
    x = np.asarray(energies) / 1000
    return np.stack([np.ones_like(x), x, np.clip(x, 0, 3) ** 2, np.clip(x, 0, 3) ** 3], -1)


def _priors(widths: Widths, count: int = 3) -> Scale:
    """Before any peak is seen, a scale may be about right, or drifted, or quite wrong."""
    fwhm = widths(CAESIUM)
    bend = min(fwhm, 20)
    chances = [0.6, 0.3, 0.1]
    deviations = [  # of each term, in keV
        [fwhm / 5, fwhm / 3, bend / 2, bend / 10],
        [min(fwhm, 10), 20 + fwhm / 2, bend, bend / 5],
        [10, 400, 3 + bend, bend / 5],
    ]
    return Scale(
        peaks=(),
        widths=widths,
        odds=np.log(chances[:count]),
        terms=np.zeros((count, 4)),
        covariance=np.array([np.diag(np.square(x)) for x in deviations[:count]]),
        lines=np.zeros((count, 0)),
    )


def _candidates(
    peak: ClearPeak, clear: Sequence[ClearPeak], known: Sequence[KnownLine]
) -> dict[float, float]:
    """The chance that the peak is each line. A strong one needs that line's companion."""
    total, places = sum(x.weight for x in known), np.array([x.energy for x in clear])
    chances: dict[float, float] = {}
    for line in known:
        if 1 / 3 < line.energy / peak.energy < 3:
            place = peak.energy * line.companion / line.energy
            is_alone = abs(places - place).min() > peak.fwhm + abs(place - peak.energy) / 20
            penalty = 100 if is_alone and peak.significance > _STRONG else 1
            chances[line.energy] = chances.get(line.energy, 0) + line.weight / total / penalty
    return chances


def _identified(candidates: dict[ClearPeak, dict[float, float]], scale: Scale) -> Scale:
    """Extend each rival by each line for each peak, and keep the likeliest (a Kalman filter)."""
    for peak, chances in candidates.items():
        lines = np.array([0.0, *chances])
        powers = _powers(lines)
        powers[0] = 0  # A peak that is no known line says nothing of the scale.
        misses = peak.energy - lines - scale.terms @ powers.T
        covariances = powers @ scale.covariance
        # Blends, and kinks in the scale, move even the clearest peak a little.
        variances = (covariances * powers).sum(-1) + peak.fwhm**2 * (
            0.015 + 0.3 / peak.significance**2
        )
        odds = -(misses**2 / variances + np.log(2 * np.pi * variances)) / 2
        odds[:, 1:] += np.log(list(chances.values()))
        odds[:, 0] = np.log(_UNKNOWN / peak.energy)
        odds += scale.odds[:, None]
        rival, line = np.unravel_index(np.argsort(-odds, None)[:_MOST_RIVALS], odds.shape)
        covariance, variance = covariances[rival, line], variances[rival, line, None]
        scale = replace(
            scale,
            peaks=(*scale.peaks, peak),
            odds=odds[rival, line],
            terms=scale.terms[rival] + covariance * misses[rival, line, None] / variance,
            covariance=scale.covariance[rival]
            - covariance[:, :, None] * (covariance / variance)[:, None],
            lines=np.column_stack([scale.lines[rival], lines[line]]),
        )
    return scale
