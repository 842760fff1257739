import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from numpy.polynomial import Chebyshev

from exactprofile.arithmetic.precision import working
from exactprofile.error_bounds.depths import Bending, at_every_depth, even_angles

ZETA = Fraction(3, 100)
FINE = float(ZETA) * (1 - np.cos(np.linspace(0, np.pi, 20_001))) / 2


def search(function, depths, bending):
    with working(64):
        return float(at_every_depth(lambda z, _: arb(float(function(float(z)))), depths, bending))


@pytest.mark.parametrize("seed", range(10))
def test_the_peak_of_a_polynomial_is_found_between_the_depths(seed):
    r = random.Random(seed)
    degree = r.randint(2, 25)
    curve = Chebyshev([r.gauss(0, 1) for _ in range(degree + 1)], [0, float(ZETA)])
    peak = abs(curve(FINE)).max()
    found = search(curve, even_angles(ZETA, r.randint(1, degree)), Bending.of_polynomial(degree))
    assert peak <= found <= 1.013 * peak


@pytest.mark.parametrize("order", [2, 3, 5, 8])
@pytest.mark.parametrize("waves", [2, 5, 30])
def test_a_remainder_bends_no_more_than_is_claimed(order, waves):
    """A wave whose derivative of that order is within 1, less its nearest polynomial."""
    degree, rate = 7, 2 * math.pi * waves / float(ZETA)

    def wave(z):
        return np.sin(rate * z + 1) / rate**order

    fitted = Chebyshev.fit(FINE, wave(FINE), degree)
    gaps = fitted(FINE) - wave(FINE)
    peak, bend = abs(gaps).max(), abs(np.diff(gaps, 2)).max() / (np.pi / 20_000) ** 2
    bending = Bending.of_remainder(degree, order, ZETA, arb(peak))
    assert bend <= bending.relative * peak + bending.absolute
    if waves == 2:  # The search is sharp only for errors near the largest that the order allows.
        found = search(lambda z: fitted(z) - wave(z), [Fraction(0), ZETA], bending)
        assert peak <= found <= 1.013 * peak


def test_a_bound_that_is_infinite_somewhere_is_infinite():
    depths, bending = even_angles(ZETA, 4), Bending.of_polynomial(2)
    assert search(lambda z: math.inf if z else 1, depths, bending) == math.inf
