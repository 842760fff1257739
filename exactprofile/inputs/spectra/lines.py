"""The net area of one line, and whether its neighbours leave it usable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import numpy as np

from exactprofile.arithmetic.exact import rounded
from exactprofile.inputs.reading.nuclides import Nuclide
from exactprofile.inputs.spectra import regions
from exactprofile.inputs.spectra.neighbours import Neighbour, area_at, bumps, seen_between
from exactprofile.inputs.spectra.regions import Mask, Region, tolerance, weighted_sum
from exactprofile.inputs.spectra.spectrum import Floats, Spectrum
from exactprofile.inputs.spectra.widths import FWHM_PER_SIGMA, ClearPeak, Widths, share_below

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
class Scene:
    """A spectrum on its corrected energy scale, and what is known of the lines in it."""

    spectrum: Spectrum
    widths: Widths
    clear: Sequence[ClearPeak]
    common: Sequence[Neighbour]
    nuclide: Nuclide | None
    energies: Sequence[Fraction]

    def fwhm(self, energy: float) -> float:
        """The width of a peak. None is narrower than a channel and a half, once it is binned."""
        step = np.interp(energy, self.spectrum.edges[1:], np.diff(self.spectrum.edges))
        return max(self.widths(energy), 1.5 * float(step))

    def fellows(self, energy: Fraction, area: float) -> list[Neighbour]:
        """The source's other lines, if that at `energy` has `area` counts."""
        if self.nuclide is None:
            others = (float(x) for x in self.energies if x != energy)
            return [Neighbour(x, area_at(self.spectrum, x, self.fwhm(x))) for x in others]
        # A much stronger line close by gives the scale better than this one can.
        line = self.nuclide.line_at(energy)
        close = self.nuclide.near(energy, Fraction(4 * self.fwhm(float(energy))))
        leader = max(close, key=lambda x: x.line_yield)
        if leader.line_yield > 2 * line.line_yield:
            line, place = leader, float(leader.energy)
            area = area_at(self.spectrum, place, self.fwhm(place))
        per_yield = max(area, 0) / float(line.line_yield)
        return [
            Neighbour(float(x.energy), per_yield * float(x.line_yield), self.nuclide.name)
            for x in self.nuclide.lines
            if abs(x.energy - energy) > Fraction(1, 10)
        ]


def measure_line(scene: Scene, energy: Fraction, taken: Mask) -> Peak:
    """The line's area. Its bands keep off the channels that are `taken`, if they can."""
    spectrum, centre, fwhm = scene.spectrum, float(energy), scene.fwhm(float(energy))
    line_yield = scene.nuclide.line_at(energy).line_yield if scene.nuclide else None
    peak = Peak(energy, line_yield, None, None, "", fwhm)
    first, last = spectrum.recorded
    outside = replace(peak, reason=f"the spectrum runs only from {first:.0f} to {last:.0f} keV")
    if not first + 2 * fwhm < centre < last - 2 * fwhm:
        return outside
    # Its own peak, where that shows, corrects what the drift and the law of widths leave.
    near = (x for x in scene.clear if abs(x.energy - centre) < fwhm / 2 and x.fwhm < 2 * fwhm)
    itself, own_fwhm = next(near, None), fwhm
    if itself:
        centre, own_fwhm = itself.energy, min(max(itself.fwhm, 0.85 * fwhm), 1.15 * fwhm)
    elif shown := seen_between(spectrum, centre - 0.6 * fwhm, centre + 0.6 * fwhm, fwhm):
        centre = shown[0].energy
    area = max(float(bumps(spectrum, np.array([centre]), own_fwhm)[0][0]), 0)
    place = partial(regions.with_bands, spectrum, centre, fwhm, regions.half_region(area))
    plain = place(regions.free_channels(spectrum, (), fwhm, 1))
    if plain is None:
        return outside

    span = regions.reach(fwhm) + 2 * fwhm
    fellows = [x for x in scene.fellows(energy, area) if abs(x.energy - centre) < span]
    common = [x for x in scene.common if abs(x.energy - centre) < span]
    if scene.nuclide is None:  # The energy that was asked for may be that of a common line.
        same = max(1, fwhm / 10)
        common = [x for x in common if abs(x.energy - energy) > same or x.counts < area / 2]
    seen = _seen(plain, area, own_fwhm, span, fellows if scene.nuclide else [])
    neighbours = (*common, *fellows, *seen)

    free = regions.clear_of(plain, neighbours)
    found = place(free & ~taken) or place(free)
    region = found or plain
    net, sigma = weighted_sum(spectrum, region.weights())
    peak = replace(peak, net=net, sigma=sigma, region=region, neighbours=neighbours)

    joined = [x for x in fellows if scene.nuclide and abs(x.energy / centre - 1) < _ALIKE]
    reason = _intrusion(region, [x for x in neighbours if x not in joined], joined, net, sigma)
    if not reason and found is None:
        large = (x for x in neighbours if x.counts > sigma)
        nearest = min(large, key=lambda x: abs(x.energy - centre), default="a neighbour")
        reason = f"{nearest} leaves no room for a side band"
    if not reason and itself and itself.fwhm > fwhm * (1.15 + 2.5 / itself.significance):
        reason = f"it is {itself.fwhm / fwhm - 1:.0%} wider than a single line"
    if scene.nuclide and line_yield:
        line_yield, blend = _joint_yield(scene.nuclide, energy, region)
        reason = blend or reason
    return replace(peak, line_yield=line_yield, reason=reason or regions.continuum_fault(region))


def _seen(
    region: Region, area: float, fwhm: float, span: float, fellows: Sequence[Neighbour]
) -> list[Neighbour]:
    """The peaks that are left once the line and its fellows are taken off the spectrum."""
    centre = region.centre
    known = [Neighbour(centre, area), *(x for x in fellows if x.counts > area / 200)]

    # The measured width includes a channel's, which summing over channels would add again.
    step = np.diff(region.spectrum.edges)[region.inside[0]]
    bare = math.sqrt(fwhm**2 - (FWHM_PER_SIGMA * step) ** 2 / 12)
    tail = _TAIL + (step / fwhm) ** 3 / 2  # Coarse channels blur a peak's place and width.

    def expected(edges: Floats) -> Floats:
        return np.diff(sum(x.counts * share_below(edges, x.energy, bare) for x in known))

    def is_ours(bump: Neighbour) -> bool:
        """Whether it is a known line's tail, or a fault in that line's rough area."""
        apart = [(abs(bump.energy - x.energy) / fwhm, x.counts) for x in known]
        return apart[0][0] < 0.5 or any(
            gap < 2.5 and bump.counts < counts * (0.5 if gap < 0.5 else tail)
            for gap, counts in apart
        )

    found = seen_between(region.spectrum, centre - span, centre + span, region.fwhm, expected)
    return [x for x in found if not is_ours(x)]


def _intrusion(
    region: Region, foreign: Sequence[Neighbour], own: Sequence[Neighbour], net: float, sigma: float
) -> str:
    """Which neighbour puts too many counts in the region, or too uncertain a number."""
    counts = {x: x.counts * region.share(x.energy) for x in foreign}
    for line in own:
        shares = [region.share(line.energy + side * region.fwhm / 10) for side in (-1, 1)]
        counts[line] = line.counts * abs(shares[0] - shares[1]) / 2
    # A line may be both known and seen, so those two kinds are not added together.
    for kind in ([x for x in counts if x.source], [x for x in counts if not x.source]):
        if sum(counts[x] for x in kind) > tolerance(net, sigma):
            worst = max(kind, key=counts.__getitem__)
            if worst in own:
                return f"{worst} lies across the edge of its region"
            return f"{worst} puts about {counts[worst]:.0f} counts in its region"
    return ""


def _joint_yield(nuclide: Nuclide, energy: Fraction, region: Region) -> tuple[Fraction, str]:
    """The yield of all that the region holds, and a reason if this line is the lesser part."""
    own = nuclide.line_at(energy).line_yield
    parts = {
        x: float(x.line_yield) * region.share(float(x.energy - energy) + region.centre)
        for x in nuclide.near(energy, energy * Fraction(_ALIKE))
        if abs(x.energy - energy) > Fraction(1, 10)
    }
    extra = sum(parts.values())
    joint = own if extra < own / 1000 else Fraction(rounded(own + Fraction(extra), 4))
    if extra < own:
        return joint, ""
    worst = max(parts, key=parts.__getitem__)
    return joint, f"it is the lesser part of a blend with the line at {float(worst.energy):.1f} keV"
