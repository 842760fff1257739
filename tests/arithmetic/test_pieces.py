import random
from fractions import Fraction

import pytest
from flint import arb, arb_poly

from exactprofile.arithmetic.pieces import Piece, maximum, positive_mass
from exactprofile.arithmetic.precision import working

ZERO = Fraction(0)


@pytest.mark.parametrize("seed", range(20))
def test_norms_and_maxima_enclose_those_from_the_roots(seed):
    r = random.Random(seed)
    roots = sorted(r.uniform(-1, 1) for _ in range(r.randint(1, 9)))
    with working(200):
        polynomial = arb_poly.from_roots([arb(x) for x in roots])
        sums = [polynomial.integral()(arb(x)) for x in (-1, *roots, 1)]
        norm = sum(abs(sums[i + 1] - sums[i]) for i in range(len(roots) + 1))
        for tolerance in (0.5, 1e-4):
            piece = Piece(ZERO, Fraction(2), polynomial, arb(0))
            found = positive_mass([piece, -piece], tolerance)
            assert found.overlaps(norm)
            assert found.rad() <= 1.01 * tolerance * found.mid()
        antiderivative = Piece(ZERO, Fraction(2), polynomial.integral(), arb(0))
        low, high = maximum([antiderivative], lambda low, high: high - low < 1e-9)
        assert low - 1e-50 <= max(x.mid() for x in sums) <= high + 1e-50
        assert high - low < 1e-9
