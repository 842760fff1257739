"""Repeats keep their confidence when their true backgrounds differ."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from oracles import CASES, problem
from scipy import stats

from exactprofile import bounds, load
from exactprofile.statistics.poisson import chernoff_limits
from exactprofile.statistics.rate_limits import rate_limits


def test_each_repeat_has_its_own_background_taken_off():
    assert load(CASES / "repeats.toml").pooled[0].rate == 1
    total = bounds(CASES / "repeats.toml").total
    assert 1.25e6 < total.lower < 1_396_263 < total.upper < 1.55e6


# Each day has a true background rate, the time for which that is counted, and the live times.
@pytest.mark.parametrize(
    "days",
    [
        [(0.2, 6000, [600]), (0.3, 600, [6000])],
        [(5, 100, [100, 100, 100]), (0.1, 1000, [50])],
        [(0.02, 60, [600]), (3, 60, [30]), (1, 600, [60, 90])],
    ],
)
def test_the_limits_hold_the_net_rate(days):
    draw, trials, misses = np.random.default_rng(1).poisson, 25, 0
    for _ in range(trials):
        rows = []
        for level, time, live_times in days:
            day = {"angle": 0, "background_counts": draw(level * time), "background_time": time}
            rows += [
                day | {"gross_counts": draw((1 + level) * t), "live_time": t} for t in live_times
            ]
        (span,) = rate_limits(problem(measurements=rows).measurements, Fraction("0.9"))
        misses += not span.low <= 1 <= span.high
    assert misses <= stats.binom.ppf(0.999, trials, 0.1)


@pytest.mark.parametrize("means", [(0.3, 2), (6, 0.5), (0, 9), (12, 12)])
def test_chernoffs_limits_cover_a_weighted_sum(means):
    """Exactly, by summing over all counts."""
    counts, truth = np.arange(45), means[0] + means[1] / 3
    sums = [chernoff_limits(Fraction(n, 3), arb(0.05)) for n in range(4 * len(counts))]
    low, high = np.array(sums, float)[3 * counts[:, None] + counts].transpose(2, 0, 1)
    chance = np.outer(*(stats.poisson.pmf(counts, mean) for mean in means))
    assert max(chance[low > truth].sum(), chance[high < truth].sum()) <= 0.05
    assert (chance * (high - low)).sum() < 6 * (truth + 1) ** 0.5
