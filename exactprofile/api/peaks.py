"""The net areas of a source's lines in measured spectra, as measurements for the other commands."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from exactprofile.arithmetic.exact import RIGHT_ANGLE, Angle, exact_sum
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.arguments import Quantity
from exactprofile.reading.nuclides import read_nuclide
from exactprofile.reading.spectra import read_calibration
from exactprofile.report import peaks as report
from exactprofile.report.result import Plotted
from exactprofile.runtime.errors import InputError, Notice, located, quote
from exactprofile.spectra.areas import HOW_TO_FIT, Areas, read_areas
from exactprofile.spectra.lines import Peak
from exactprofile.spectra.valley import Valley, Window

if TYPE_CHECKING:
    from matplotlib.figure import Figure

File: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, repr=False, kw_only=True)
class Peaks(Plotted):
    """The areas in each of the `spectra`, which were counted at `angles`. All are estimates."""

    spectra: tuple[Areas, ...]
    angles: tuple[Angle, ...]
    nuclide: str | None
    own_valley: Fraction | None
    warnings: tuple[Notice, ...]

    _text = report.text
    _summary = report.summary
    _data = report.data
    _repr_html_ = report.html

    def plot(self) -> "Figure":
        from exactprofile.report.plots.peaks import figure

        return figure(self)

    @property
    def live_time(self) -> Fraction:
        """Of all the spectra together, in seconds."""
        return exact_sum(areas.live_time for areas in self.spectra)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """Every line, spectrum by spectrum."""
        return tuple(peak for areas in self.spectra for peak in areas.peaks)

    @property
    def valleys(self) -> tuple[Valley, ...]:
        """The valley of each spectrum, if one was asked for."""
        return tuple(areas.valley for areas in self.spectra if areas.valley)


def peaks(
    spectra: File | Iterable[File],
    nuclide: str | None = None,
    energy: Quantity | Iterable[Quantity] = (),
    *,
    valley: str | Sequence[Quantity] | None = None,
    own_valley: Quantity | None = None,
    angle: Quantity | Iterable[Quantity] = (),
    record: int | None = None,
    calibration: str | Sequence[Quantity] | None = None,
    fwhm: Quantity | None = None,
) -> Peaks:
    """Sum each line's counts, less the continuum that the bands beside it show.

    Parameters
    ----------
    spectra
        One file or several: N42, SPE, CHN, CNF, SPC and others. They need the extra `spectra`.
    nuclide
        Such as "Cs-137". It gives the yields, and the lines too if no energy is given.
    energy
        The energy of a line in keV, or a list of them.
    valley
        A window below a line, in keV: a pair, or the text FROM:TO.
    own_valley
        The detector's own ratio of valley to peak, which the table passes on.
    angle
        The angle for the table, or one for each spectrum. A bare detector's is 90 degrees.
    record
        Which spectrum of a file to use, from 1. Otherwise it is the longest raw foreground.
    calibration
        (a, b) or (a, b, c), to put the middle of channel i, from 0, at a + b i + c i^2 keV; or
        "file", for the file's own scale. Either vouches for a scale that the peaks cannot confirm.
    fwhm
        A peak's full width at half maximum at 662 keV, in place of what the spectrum shows.

    Returns
    -------
    Peaks
        The `live_time`, and `peaks`, each with `energy`, `net`, `sigma`, `usable` and `reason`.
        Each of its `spectra` has the `valley`.

    >>> (line,) = peaks("soil.spe", energy=661.657).peaks
    >>> round(line.net, -1), round(line.sigma), line.usable
    (20050.0, 145, True)
    """
    paths = [Path(x) for x in ([spectra] if isinstance(spectra, str | os.PathLike) else spectra)]
    if not paths:
        raise InputError("give a spectrum")
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("a spectrum is given twice, and its counts would count twice")
    source = None if nuclide is None else read_nuclide(nuclide)
    energies = [_energy(x, "energy") for x in q.read_list(energy)]
    window, angles = _window(valley), _angles(angle, len(paths))
    width = None if fwhm is None else _energy(fwhm, "fwhm")
    with located("calibration"):
        terms = None if calibration is None else read_calibration(calibration)
    with located("own_valley"):
        if own_valley is not None and window is None:
            raise InputError("there is no valley; give its window too")
        own = None if own_valley is None else q.read_positive(own_valley, units.SHARE, or_zero=True)
    found = tuple(
        read_areas(x, source, energies, valley=window, record=record, calibration=terms, fwhm=width)
        for x in paths
    )
    warnings = [notice for areas in found for notice in areas.warnings]
    if not any(peak.usable for areas in found for peak in areas.peaks):
        warnings.append(Notice("unusable-line", f"No line is usable. You can {HOW_TO_FIT}."))
    if window and own is None:
        message = "A valley's own_valley is required. Give it with --own-valley, or in the table."
        warnings.append(Notice("own-valley-missing", message))
    return Peaks(
        spectra=found,
        angles=angles,
        nuclide=source.name if source else None,
        own_valley=own,
        warnings=tuple(warnings),
    )


def _energy(value: object, name: str) -> Fraction:
    with located(name):
        return q.read_scale(value, units.ENERGY)


def _window(valley: str | Sequence[Quantity] | None) -> Window | None:
    if valley is None:
        return None
    ends = valley.split(":") if isinstance(valley, str) else q.read_list(valley)
    energies = [_energy(x, "valley") for x in ends] if len(ends) == 2 else []
    if not energies or energies[0] >= energies[1]:
        raise InputError(f"valley: give two rising energies, as in 620:655, not {quote(valley)}")
    return energies[0], energies[1]


def _angles(given: object, count: int) -> tuple[Angle, ...]:
    """A bare number could be degrees or radians, so only 0 may come without its unit."""
    angles = []
    with located("angle"):
        for item in q.read_list(given):
            angle = q.read_angle(item)
            if not isinstance(angle, Angle):
                if angle:
                    raise InputError(f"{quote(item)} needs its unit, as in 45deg")
                angle = Angle()
            if not 0 <= float(angle) <= float(RIGHT_ANGLE):
                raise InputError(f"must be from 0 to 90 degrees, not {quote(item)}")
            angles.append(angle)
        if len(angles) not in (0, 1, count):
            raise InputError(f"give one, or one for each spectrum, not {len(angles)}")
    return tuple(angles if len(angles) == count else (angles or [RIGHT_ANGLE]) * count)
