"""The rates that a true profile gives, exactly or as Poisson counts."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import decimal_text, exact_text, rounded
from exactprofile.inputs.problem import Problem, ProblemLike, as_problem, with_rows
from exactprofile.inputs.reading.arguments import Quantity
from exactprofile.inputs.reading.quantities import read_positive
from exactprofile.inputs.setup import DOUBT_KEYS, SURFACE_KEYS
from exactprofile.kernel.expected import proved_rates
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located
from exactprofile.runtime.results import Result

_NORMAL_ABOVE = 10**12  # numpy's Poisson sampler works in floats, and coarsens past this mean
_MAX_COUNTS = 10**100
_IDLE = (*SURFACE_KEYS, *DOUBT_KEYS, "rate", "counts", "net_counts")


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    """The proved `rates`; and, if noise was asked for, `counts` drawn over `live_times`."""

    _report = "simulation"

    problem: Problem = field(repr=False)
    rates: tuple[Enclosure, ...]
    counts: tuple[int, ...] | None = None
    live_times: tuple[Fraction, ...] | None = None
    warnings: tuple[Notice, ...] = ()

    def rows(self) -> list[dict[str, str]]:
        """The table of measurements, with each setting that the top-level keys do not give."""
        own = {"angle", "inner_angle", *self.problem.ledger.columns}
        return self._rows(own | {"mu"} if "energy" in own else own)

    def _rows(self, own: set[str]) -> list[dict[str, str]]:
        ring, rows = self.problem.has_rings, []
        for i, m in enumerate(self.problem.measurements):
            row = {key: text for key, text in m.setting.as_keys(ring).items() if key in own}
            if self.counts and self.live_times:
                row |= {"counts": str(self.counts[i]), "live_time": exact_text(self.live_times[i])}
            else:
                row["rate"] = decimal_text(self.rates[i].value)
                row |= m.error_keys() if m.rate is None else {}
            rows.append(row)
        return rows

    def measured(self) -> Problem:
        """The problem with these data as its measurements, and its true profile kept."""
        own = {"angle", "inner_angle", *self.problem.ledger.columns}
        return with_rows(self.problem, self._rows(own))


def simulate(
    problem: ProblemLike,
    digits: int = 30,
    *,
    counts: Quantity | None = None,
    seed: int | None = None,
) -> Simulation:
    """The rates that the true profile gives, and if you wish, counts drawn from them.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    digits
        The digits to prove.
    counts
        Set each live time so that about this many counts are expected, and draw them from the
        Poisson law.
    seed
        Makes the draw repeatable. Alone, it draws counts over the problem's own live times.

    Returns
    -------
    Simulation
        The proved `rates` in counts a second, and any `counts` with their `live_times` in seconds.

    >>> print(simulate("fig3.toml", digits=3).rates[0])
    2.814e-10 +/- 1.6e-14
    """
    problem, digits = as_problem(problem), limits.whole_number("digits", digits, 1, limits.DIGITS)
    rates = proved_rates(problem, digits)
    notices = tuple(problem.ledger.notices(_IDLE, "simulate"))
    if counts is None and seed is None:
        return Simulation(problem, rates, warnings=notices)
    # The mean must be known to well within its own square root.
    means = [
        Fraction(rate.value) for rate in (rates if digits >= 60 else proved_rates(problem, 60))
    ]
    if min(means) <= 0:
        raise InputError("counts need a profile whose rates are all positive")
    times = _live_times(problem, means, counts)
    return Simulation(
        problem,
        rates,
        _draw([r * t for r, t in zip(means, times, strict=True)], seed),
        times,
        notices,
    )


def _live_times(
    problem: Problem, rates: list[Fraction], counts: Quantity | None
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
