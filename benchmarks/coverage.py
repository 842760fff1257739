"""How often the errors of `peaks` hold on made-up spectra: python -m benchmarks.coverage [COUNT]"""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactprofile.examples.make_spectrum import expected_counts, germanium
from exactprofile.inputs.spectra.areas import measure_areas
from exactprofile.inputs.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Case:
    """A line near 700 keV. Its neighbour lies `gap` FWHM away, on either side."""

    area: float = 5000
    neighbour: float = 0
    gap: tuple[float, float] = (0, 0)
    gain_error: float = 0
    channel: float = 0.4
    is_germanium: bool = True

    def fwhm(self, energy: float) -> float:
        return germanium(energy) if self.is_germanium else 0.07 * math.sqrt(662 * energy)

    def score(self, rng: np.random.Generator) -> float | None:
        """The error of one area in its own standard deviations, if it is usable."""
        energy, edges = round(rng.uniform(680, 720), 1), np.arange(0, 1640, self.channel)
        place = energy + rng.choice([-1, 1]) * rng.uniform(*self.gap) * self.fwhm(energy)
        areas = {351.93: 8000, 1460.82: 8000, place: self.neighbour} | {energy: self.area}
        mean = expected_counts(edges, areas, 100 * np.exp((700 - edges[1:]) / 1000), self.fwhm)
        spectrum = Spectrum(1.0 * rng.poisson(mean), edges * (1 + self.gain_error), Fraction(1))
        (peak,) = measure_areas(spectrum, None, [Fraction(str(energy))]).peaks
        return (peak.net - self.area) / peak.sigma if peak.usable else None


CASES = {
    "5,000 counts": Case(),
    "a million counts": Case(10**6),
    "150 counts": Case(150),
    "no line": Case(0),
    "gain wrong by 0.3%": Case(gain_error=0.003),
    "channels of 1 keV": Case(channel=1),
    "neighbour of 30%, 2.5 to 5 FWHM away": Case(5000, 1500, (2.5, 5)),
    "neighbour of 2%, 2.5 to 5 FWHM away": Case(5000, 100, (2.5, 5)),
    "neighbour of 1000%, 2.5 to 5 FWHM away": Case(5000, 50000, (2.5, 5)),
    "neighbour of 30%, 1 to 2.5 FWHM away": Case(5000, 1500, (1, 2.5)),
    "neighbour of 30%, 0.5 to 1 FWHM away": Case(5000, 1500, (0.5, 1)),
    "no line, neighbour 1 to 4 FWHM away": Case(0, 1500, (1, 4)),
    "NaI, 20,000 counts": Case(20000, channel=3, is_germanium=False),
    "NaI, no line": Case(0, channel=3, is_germanium=False),
    "NaI, gain wrong by 2%": Case(20000, gain_error=0.02, channel=3, is_germanium=False),
    "NaI, neighbour of 30%, 1 to 4 FWHM away": Case(20000, 6000, (1, 4), 0, 3, False),
}

if __name__ == "__main__":
    count, rng = int(sys.argv[1]) if sys.argv[1:] else 200, np.random.default_rng(0)
    print("| case | usable | within 1 sigma | within 1.96 sigma |\n|---|---|---|---|")
    for name, case in CASES.items():
        scores = [abs(x) for _ in range(count) if (x := case.score(rng)) is not None]
        shares = (f"{np.mean(np.less(scores, x)):.0%}" if scores else "-" for x in (1, 1.96))
        print(f"| {name} | {len(scores) / count:.0%} | {' | '.join(shares)} |", flush=True)
