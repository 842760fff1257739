from fractions import Fraction

import numpy as np
import pytest
from oracles import (
    problem,
)

from exactprofile import simulate


def test_simulated_counts_follow_the_poisson_law():
    design = problem(angles=[0] * 2000)
    for mean in (3, 10**20):
        drawn = simulate(design, counts=mean, seed=5)
        expected = Fraction(drawn.rates[0].value) * drawn.live_times[0]
        scores = np.array([float(n - expected) for n in drawn.counts]) / mean**0.5
        assert abs(scores.mean()) < 0.1
        assert scores.std() == pytest.approx(1, abs=0.06)
    assert simulate(design, counts=9, seed=1) == simulate(design, counts=9, seed=1)
