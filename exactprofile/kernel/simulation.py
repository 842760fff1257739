"""The rates that a true profile gives, exactly or as Poisson counts."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from exactprofile.arithmetic.enclosure import Enclosure, enclose_rates
from exactprofile.arithmetic.exact import decimal_text, exact_text, rounded
from exactprofile.arithmetic.precision import bits_for, refine
from exactprofile.inputs.problem import Problem, keys_by_measurement
from exactprofile.inputs.reading.quantities import read_positive
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.rates import simulated_rates
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, located

_NORMAL_ABOVE = 10**12  # numpy's Poisson sampler works in floats, and coarsens past this mean
_MAX_COUNTS = 10**100


@dataclass(frozen=True)
class Simulation:
    """The proved `rates`; and, if noise was asked for, `counts` drawn over `live_times`."""

    problem: Problem = field(repr=False)
    rates: tuple[Enclosure, ...]
    counts: tuple[int, ...] | None = None
    live_times: tuple[Fraction, ...] | None = None

    def rows(self) -> list[dict[str, str]]:
        """The table of measurements, with each setting that the top-level keys do not give."""
        ring, measurements = self.problem.geometry == "ring", self.problem.measurements
        settings = [m.setting_keys(ring) for m in measurements]
        own = {"angle", "inner_angle"} | keys_by_measurement(self.problem)
        rows = [{key: text for key, text in keys.items() if key in own} for keys in settings]
        for i, (row, m) in enumerate(zip(rows, measurements, strict=True)):
            if self.counts and self.live_times:
                row |= {"counts": str(self.counts[i]), "live_time": exact_text(self.live_times[i])}
                continue
            row["rate"] = decimal_text(self.rates[i].value)
            if m.rate is None:
                row |= m.error_keys()
        return rows

    def measured(self) -> Problem:
        """The problem with these data as its measurements, and its true profile kept."""
        return self.problem.replace(measurements=self.rows(), sigma=None, max_error=None)


def simulate(
    problem: Problem,
    digits: int = 30,
    *,
    counts: int | float | str | None = None,
    seed: int | None = None,
) -> Simulation:
    """The rate of each measurement, integrated to infinity and proved to `digits` digits.

    With `counts`, each live time is set so that about that many are expected, and the counts are
    drawn from the Poisson law. A `seed` alone draws them over the problem's own live times.
    """
    digits, profile = limits.whole_number("digits", digits, 1, limits.DIGITS), problem.profile
    if profile is None:
        raise InputError("profile is missing; simulate needs a true profile")
    kernels = kernels_of(problem, problem.measurements)

    def proved(digits: int) -> tuple[Enclosure, ...]:
        def attempt() -> tuple[Enclosure, ...]:
            return enclose_rates(simulated_rates(kernels, profile), digits)

        return refine(attempt, bits_for(digits + 10), f"prove {digits} digits of the rates")

    rates = proved(digits)
    if counts is None and seed is None:
        return Simulation(problem, rates)
    # The mean must be known to well within its own square root.
    means = [Fraction(rate.value) for rate in (rates if digits >= 60 else proved(60))]
    if min(means) <= 0:
        raise InputError("counts need a profile whose rates are all positive")
    times = _live_times(problem, means, counts)
    return Simulation(
        problem, rates, _draw([r * t for r, t in zip(means, times, strict=True)], seed), times
    )


def as_measured(problem: Problem) -> Problem:
    """The problem itself or, for a design, the data that it is expected to give."""
    if not problem.simulated:
        return problem
    simulation = simulate(problem)
    rows = simulation.rows()
    for row, m, rate in zip(rows, problem.measurements, simulation.rates, strict=True):
        if m.error_keys():
            continue
        if m.live_time is None:
            row["max_error"] = decimal_text(rate.radius)
        else:
            expected = Fraction(rate.value) * m.live_time
            # Whole counts get Poisson limits; the time is adjusted so that the rate stays.
            counts = round(expected)
            time = Fraction(rounded(m.live_time * counts / expected, 30)) if counts else m.live_time
            del row["rate"]
            row |= {"counts": str(counts), "live_time": exact_text(time)}
    return problem.replace(measurements=rows, sigma=None, max_error=None)


def _live_times(
    problem: Problem, rates: list[Fraction], counts: int | float | str | None
) -> tuple[Fraction, ...]:
    if counts is not None:
        with located("counts"):
            expected = read_positive(counts)
        return tuple(Fraction(rounded(expected / rate, 9)) for rate in rates)
    times = [m.live_time for m in problem.measurements if m.live_time is not None]
    if len(times) < len(rates):
        raise InputError("a seed needs counts, or a live_time for each measurement")
    return tuple(times)


def _draw(means: list[Fraction], seed: int | None) -> tuple[int, ...]:
    import numpy as np

    if max(means) > 2 * _MAX_COUNTS:
        raise InputError(f"counts must be at most {Decimal(_MAX_COUNTS):.0e}, the limit")
    seed = None if seed is None else limits.whole_number("seed", seed, 0, 2**64)
    random = np.random.default_rng(seed)
    return tuple(
        int(random.poisson(float(mean)))
        if mean < _NORMAL_ABOVE
        else round(mean + Fraction(random.normal() * math.sqrt(mean)))
        for mean in means
    )
