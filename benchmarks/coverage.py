"""How often `peaks` is right on made-up spectra: python -m benchmarks.coverage [COUNT]"""

import sys
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from benchmarks.spectra import (
    CAESIUM_IODIDE,
    EUROPIUM,
    GERMANIUM,
    NATURAL,
    SODIUM_IODIDE,
    Detector,
    expected,
)
from exactprofile import InputError
from exactprofile.reading.nuclides import read_nuclide
from exactprofile.spectra.areas import measure_areas
from exactprofile.spectra.spectrum import Spectrum

CAESIUM = 661.657


@dataclass(frozen=True)
class Case:
    """A source's `lines`, times a factor drawn from `strength`, beside `natural` activity.

    Each pair is a range, from which a value is drawn on a logarithmic scale. The file's scale is
    wrong, in either direction, by the factor 1 + `gain`, by `offset` keV, and by `bend` keV at
    1 MeV. An unknown `neighbour`, as a share of the first line, lies `gap` FWHM from it.
    """

    detector: Detector = GERMANIUM
    nuclide: str = "Cs-137"
    lines: dict = field(default_factory=lambda: {CAESIUM: 1})
    asked: tuple = (CAESIUM,)
    strength: tuple = (1e3, 1e5)
    natural: tuple = (3, 100)
    gain: tuple = (0, 0)
    offset: tuple = (0, 0)
    bend: tuple = (0, 0)
    neighbour: float = 0
    gap: tuple = (0, 0)

    def draw(self, rng):
        """A spectrum, and the true area of each line that is asked for."""

        def size(limits):
            return np.exp(rng.uniform(*np.log(limits))) if limits[0] else 0

        def sign():
            return rng.choice([-1.0, 1.0])

        strength, natural, detector = size(self.strength), size(self.natural), self.detector
        areas = {x: natural * y for x, y in NATURAL.items()}
        if self.neighbour:
            first = self.asked[0]
            areas[first + sign() * size(self.gap) * detector.fwhm(first)] = (
                self.neighbour * strength
            )
        areas |= {x: strength * y for x, y in self.lines.items()}
        stated = detector.channel * np.arange(detector.channels + 1.0)
        true = stated * (1 + size(self.gain)) ** sign() + sign() * size(self.offset)
        true += sign() * size(self.bend) * (stated / 1000) ** 2
        counts = rng.poisson(expected(detector, areas, true, ground=rng.uniform(0, 4)))
        return Spectrum(1.0 * counts, stated, Fraction(1)), [areas.get(x, 0) for x in self.asked]

    def errors(self, rng):
        """For each usable area of one spectrum: its error in sigmas, and whether it is wrong.

        It is wrong if it misses the truth by more than 4 sigma and more than 5%.
        """
        spectrum, truths = self.draw(rng)
        asked = [Fraction(str(x)) for x in self.asked]
        try:
            peaks = measure_areas(spectrum, read_nuclide(self.nuclide), asked).peaks
        except InputError:
            return []
        return [
            (abs(x.net - truth) / x.sigma, abs(x.net - truth) > max(4 * x.sigma, truth / 20))
            for x, truth in zip(peaks, truths, strict=True)
            if x.usable
        ]


def cases(name, detector, scale):
    """The scale's errors in keV grow with the detector's width, by the factor `scale`."""
    europium = {"nuclide": "Eu-152", "lines": EUROPIUM, "asked": (121.78, 244.7, 344.28, 778.9)}
    kinds = {
        "Cs-137 in soil": {},
        "Cs-137 alone": {"natural": (0, 0)},
        "no Cs-137": {"lines": {}},
        "Eu-152 in soil": europium | {"strength": (30, 3000)},
        "gain off by 0.1% to 10%": {"gain": (0.001, 0.1)},
        "gain off by 10% to a factor of 2": {"gain": (0.1, 1)},
        "any such gain, few peaks": {
            "gain": (0.001, 1),
            "natural": (0.1, 3),
            "strength": (30, 1e4),
        },
        "any such gain, no Cs-137": {"gain": (0.001, 1), "lines": {}},
        "any such gain, Eu-152": europium | {"strength": (30, 3000), "gain": (0.001, 1)},
        "offset and bend": {"offset": (0.3 * scale, 10 * scale), "bend": (0.1 * scale, 3 * scale)},
        "unknown line of 30%, 1 to 4 FWHM away": {"neighbour": 0.3, "gap": (1, 4)},
        "unknown line of 30%, 0.5 to 1 FWHM away": {"neighbour": 0.3, "gap": (0.5, 1)},
    }
    return {(name, kind): Case(detector, **choices) for kind, choices in kinds.items()}


CASES = cases("Ge", GERMANIUM, 1) | cases("NaI", SODIUM_IODIDE, 5) | cases("CsI", CAESIUM_IODIDE, 5)


def summary(case, count, seed):
    """The share of areas that are usable, the share of those within 1.96 sigma, and the wrong."""
    rng = np.random.default_rng(seed)
    found = [x for _ in range(count) for x in case.errors(rng)]
    if not found:
        return "0%"
    usable, within = len(found) / count / len(case.asked), np.mean([x < 1.96 for x, _ in found])
    return f"{usable:.0%}, {within:.0%}, {sum(is_wrong for _, is_wrong in found)}"


if __name__ == "__main__":
    count, rows = int(sys.argv[1]) if sys.argv[1:] else 100, {}
    for seed, ((_, kind), case) in enumerate(CASES.items()):
        rows.setdefault(kind, []).append(summary(case, count, seed))
    print("| case | Ge | NaI | CsI |\n|---|---|---|---|")
    for kind, cells in rows.items():
        print(f"| {kind} | {' | '.join(cells)} |")
