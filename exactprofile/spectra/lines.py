"""The net area of one line, and whether its neighbours leave it usable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from exactprofile.arithmetic.exact import rounded
from exactprofile.reading.nuclides import Nuclide
from exactprofile.spectra import regions
from exactprofile.spectra.neighbours import Neighbour, area_at, filtered_areas, seen_between
from exactprofile.spectra.regions import Mask, Region, tolerance, weighted_sum
from exactprofile.spectra.scale import ADVICE, Scale
from exactprofile.spectra.spectrum import Floats, Spectrum
from exactprofile.spectra.widths import FWHM_PER_SIGMA, ClearPeak, Widths, share_below

_TAIL = 0.04  # A bump beside a peak, with less than this share of it, may be its own tail.
_ALIKE = 0.05  # Lines whose energies differ by less are attenuated alike.


@dataclass(frozen=True)
class Peak:
    """The line at `energy` keV has `net` counts, with the standard deviation `sigma`.

    Both are estimates, and None if no region could be placed. `line_yield` includes the nuclide's
    other lines in the region. `reason` says why the line is not usable, and is empty if it is.
    """

    energy: Fraction
    line_yield: Fraction | None
    net: float | None
    sigma: float | None
    reason: str
    fwhm: float
    region: Region | None = field(default=None, repr=False, compare=False)
    neighbours: tuple[Neighbour, ...] = field(default=(), repr=False)

    @property
    def usable(self) -> bool:
        """Whether the area can stand as a measurement of this line."""
        return not self.reason


@dataclass(frozen=True)
class CalibratedSpectrum:
    """A spectrum on its corrected energy scale, and what is known of the lines in it."""

    spectrum: Spectrum
    scale: Scale
    widths: Widths
    clear: Sequence[ClearPeak]
    common: Sequence[Neighbour]
    nuclide: Nuclide | None
    energies: Sequence[Fraction]

    def fwhm(self, energy: float) -> float:
        """The width of a peak. None is narrower than a channel and a half, once it is binned."""
        step = np.interp(energy, self.spectrum.edges[1:], np.diff(self.spectrum.edges))
        return max(self.widths(energy), 1.5 * float(step))

    def source_lines(self, energy: Fraction, area: float) -> list[Neighbour]:
        """The source's other lines, if that at `energy` has `area` counts."""
        if self.nuclide is None:
            others = (float(x) for x in self.energies if x != energy)
            return [Neighbour(x, area_at(self.spectrum, x, self.fwhm(x))) for x in others]
        # A much stronger line close by gives the scale better than this one can.
        line = self.nuclide.line_at(energy)
        close = self.nuclide.near(energy, Fraction(4 * self.fwhm(float(energy))))
        strongest = max(close, key=lambda x: x.line_yield)
        if strongest.line_yield > 2 * line.line_yield:
            line, place = strongest, float(strongest.energy)
            area = area_at(self.spectrum, place, self.fwhm(place))
        per_yield = max(area, 0) / float(line.line_yield)
        return [
            Neighbour(float(x.energy), per_yield * float(x.line_yield), self.nuclide.name)
            for x in self.nuclide.lines
            if abs(x.energy - energy) > Fraction(1, 10)
        ]


@dataclass(frozen=True)
class _Shape:
    """A line's peak as the spectrum shows it, with a rough `area`, and its clear peak if any."""

    centre: float
    fwhm: float
    area: float
    clear: ClearPeak | None


def measure_line(calibrated: CalibratedSpectrum, energy: Fraction, taken: Mask) -> Peak:
    """The line's area. Its bands keep off the channels that are `taken`, if they can."""
    spectrum, fwhm = calibrated.spectrum, calibrated.fwhm(float(energy))
    line_yield = calibrated.nuclide.line_at(energy).line_yield if calibrated.nuclide else None
    first, last = spectrum.recorded
    shape = (
        _shape(calibrated, float(energy)) if first + 2 * fwhm < energy < last - 2 * fwhm else None
    )
    plain = (
        _region(calibrated, shape, regions.free_channels(spectrum, (), fwhm, 1)) if shape else None
    )
    if shape is None or plain is None:
        reason = f"the spectrum runs only from {first:.0f} to {last:.0f} keV"
        return Peak(energy, line_yield, net=None, sigma=None, reason=reason, fwhm=fwhm)

    neighbours = _neighbours(calibrated, energy, shape, plain)
    free = regions.clear_of(plain, neighbours)
    found = _region(calibrated, shape, free & ~taken) or _region(calibrated, shape, free)
    region = found or plain
    net, sigma = weighted_sum(spectrum, region.weights())
    bias, interference = _interference(region, neighbours, calibrated.nuclide)
    allowed = max(sigma, net / 10) if region.is_tight else tolerance(net, sigma)
    line_yield, blend = (
        _joint_yield(calibrated.nuclide, energy, region) if calibrated.nuclide else (None, "")
    )
    faults = (
        _scale_fault(calibrated, float(energy), shape),
        blend,
        interference if bias > max(allowed, 1) else "",
        "" if found else _crowding(region, neighbours, sigma),
        _width_fault(shape, fwhm),
        regions.continuum_fault(region),
    )
    if region.is_tight:
        sigma = math.hypot(sigma, bias, regions.shape_error(region, net))
    return Peak(
        energy=energy,
        line_yield=line_yield,
        net=net,
        sigma=sigma,
        reason=next(filter(None, faults), ""),
        fwhm=fwhm,
        region=region,
        neighbours=neighbours,
    )


def _shape(calibrated: CalibratedSpectrum, centre: float) -> _Shape:
    """The line's own peak, where that shows, corrects what the smooth curves leave."""
    spectrum, fwhm = calibrated.spectrum, calibrated.fwhm(centre)
    near = (x for x in calibrated.clear if abs(x.energy - centre) < fwhm / 2 and x.fwhm < 6 * fwhm)
    if clear := next(near, None):
        centre, fwhm = clear.energy, min(max(clear.fwhm, 0.95 * fwhm), 1.15 * fwhm)
    elif shown := seen_between(spectrum, centre - 0.5 * fwhm, centre + 0.5 * fwhm, fwhm):
        centre = shown[0].energy
    area = max(float(filtered_areas(spectrum, np.array([centre]), fwhm)[0][0]), 0)
    return _Shape(centre=centre, fwhm=fwhm, area=area, clear=clear)


def _region(calibrated: CalibratedSpectrum, shape: _Shape, free: Mask) -> Region | None:
    if calibrated.widths.is_scintillator:
        return regions.tight_region(calibrated.spectrum, shape.centre, shape.fwhm)
    fwhm = calibrated.fwhm(shape.centre)
    return regions.with_bands(calibrated.spectrum, shape.centre, fwhm, shape.area, free)


def _neighbours(
    calibrated: CalibratedSpectrum, energy: Fraction, shape: _Shape, region: Region
) -> tuple[Neighbour, ...]:
    """The common lines, the source's other lines and the unknown peaks within reach."""
    span = regions.reach(region.fwhm) + 2 * region.fwhm
    source_lines = [
        x
        for x in calibrated.source_lines(energy, shape.area)
        if abs(x.energy - shape.centre) < span
    ]
    common = [x for x in calibrated.common if abs(x.energy - shape.centre) < span]
    if calibrated.nuclide is None:  # The energy that was asked for may be that of a common line.
        same = max(1, region.fwhm / 10)
        common = [x for x in common if abs(x.energy - energy) > same or x.counts < shape.area / 2]
    alike = [x for x in source_lines if x.source and abs(x.energy / shape.centre - 1) < _ALIKE]
    seen = _seen(region, shape.area, shape.fwhm, span, alike)
    return (*common, *source_lines, *seen)


def _seen(
    region: Region, area: float, fwhm: float, span: float, source_lines: Sequence[Neighbour]
) -> list[Neighbour]:
    """The peaks that are left once the line and the `source_lines` are taken off the spectrum."""
    centre = region.centre
    known = [Neighbour(centre, area), *(x for x in source_lines if x.counts > area / 200)]

    # The measured width includes a channel's, which summing over channels would add again.
    step = np.diff(region.spectrum.edges)[region.inside[0]]
    bare = math.sqrt(fwhm**2 - (FWHM_PER_SIGMA * step) ** 2 / 12)
    tail = _TAIL + (step / fwhm) ** 3 / 2  # Coarse channels blur a peak's place and width.
    # So do weaker lines that blend with it.
    blends = (x for x in source_lines if x.counts < area and abs(x.energy - centre) < 2.5 * fwhm)
    tail += sum(x.counts / area / 4 for x in blends)

    def expected(edges: Floats) -> Floats:
        return np.diff(sum(x.counts * share_below(edges, x.energy, bare) for x in known))

    def is_ours(peak: Neighbour) -> bool:
        """Whether it is a known line's tail, or a fault in that line's rough area."""
        apart = [(abs(peak.energy - x.energy) / fwhm, x.counts) for x in known]
        return apart[0][0] < 0.5 or any(
            gap < 2.5 and peak.counts < counts * (0.5 if gap < 0.5 else tail)
            for gap, counts in apart
        )

    found = seen_between(region.spectrum, centre - span, centre + span, region.fwhm, expected)
    return [x for x in found if not is_ours(x)]


def _interference(
    region: Region, neighbours: Sequence[Neighbour], nuclide: Nuclide | None
) -> tuple[float, str]:
    """About how many counts the neighbours add to the area or take from it, and which does most."""
    counts, causes = {}, {}
    for x in neighbours:
        if nuclide and x.source == nuclide.name and abs(x.energy / region.centre - 1) < _ALIKE:
            # It joins the yield, so only the error of its share counts.
            shares = [region.share(x.energy + side * region.fwhm / 10) for side in (-1, 1)]
            counts[x] = x.counts * abs(shares[0] - shares[1]) / 2
            causes[x] = f"{x} lies across the edge of its region"
        elif x.counts:
            counts[x] = x.counts * region.share(x.energy)
            effect = "puts about {:.0f} counts in" if counts[x] > 0 else "takes {:.0f} counts from"
            causes[x] = f"{x} {effect.format(abs(counts[x]))} its region"
    # A line may be both known and seen, and rough counts cannot be trusted to cancel.
    kinds: dict[tuple[bool, bool], list[Neighbour]] = {}
    for x in counts:
        kinds.setdefault((bool(x.source), counts[x] > 0), []).append(x)
    found = [
        (abs(sum(counts[x] for x in kind)), causes[max(kind, key=lambda x: abs(counts[x]))])
        for kind in kinds.values()
    ]
    return max(found, default=(0, ""))


def _scale_fault(calibrated: CalibratedSpectrum, energy: float, shape: _Shape) -> str:
    """Only on a confirmed scale can a line be absent, or lie off the file's scale."""
    scale = calibrated.scale
    if calibrated.spectrum.is_vouched_for or scale.is_confirmed_at(energy):
        return ""
    if shape.clear and scale.is_likely_at(energy):
        return ""
    return f"the clear peaks ({scale.seen}) do not confirm the energy calibration there; {ADVICE}"


def _crowding(region: Region, neighbours: Sequence[Neighbour], sigma: float) -> str:
    large = (x for x in neighbours if x.counts > sigma)
    nearest = min(large, key=lambda x: abs(x.energy - region.centre), default="a neighbour")
    return f"{nearest} leaves no room for a side band"


def _width_fault(shape: _Shape, fwhm: float) -> str:
    if shape.clear is None:
        return ""
    ratio, slack = shape.clear.fwhm / fwhm, 2.5 / shape.clear.significance
    if 0.5 - slack < ratio < 1.15 + slack:
        return ""
    return f"it is {abs(ratio - 1):.0%} {'wider' if ratio > 1 else 'narrower'} than a single line"


def _joint_yield(nuclide: Nuclide, energy: Fraction, region: Region) -> tuple[Fraction, str]:
    """The yield of all that the net area holds, and a reason if this line is the lesser part.

    A line in a tight band raises the continuum, so its yield counts against.
    """
    own = nuclide.line_at(energy).line_yield
    parts = {
        x: float(x.line_yield) * region.share(float(x.energy - energy) + region.centre)
        for x in nuclide.near(energy, energy * Fraction(_ALIKE))
        if abs(x.energy - energy) > Fraction(1, 10)
    }
    extra = Fraction(sum(parts.values()))
    is_alone = abs(extra) < own / 1000 or extra <= -own
    joint = own if is_alone else Fraction(rounded(own + extra, 4))
    if sum(map(abs, parts.values())) < own:
        return joint, ""
    worst = max(parts, key=lambda x: abs(parts[x]))
    return joint, f"it is the lesser part of a blend with the line at {float(worst.energy):.1f} keV"
