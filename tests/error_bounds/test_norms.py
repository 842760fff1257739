import random
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.pieces import Piece
from exactprofile.arithmetic.precision import working
from exactprofile.error_bounds.norms import Family, Steps, l1_norm, largest_size, merged, part

ZERO, ONE, TWO = Fraction(0), Fraction(1), Fraction(2)


def with_roots(seed):
    """Roots in x, and the piece on [0, 2] that has them, so that z = x + 1."""
    r = random.Random(seed)
    roots = sorted(Fraction(r.randint(-999, 999), 1000) for _ in range(r.randint(1, 14)))
    return roots, Piece(ZERO, TWO, arb_poly.from_roots([ball(x) for x in roots]), arb(0))


@pytest.mark.parametrize("seed", range(12))
def test_a_weighted_norm_holds_the_one_from_the_roots(seed):
    edges, heights = [ZERO, Fraction(1, 3), ONE, Fraction(17, 10)], [5, 1, 0, 40]
    with working(200):
        roots, piece = with_roots(seed)
        area = piece.polynomial.integral()
        places = sorted({*edges, TWO, *(x + 1 for x in roots)})
        masses = {a: abs(area(ball(b - 1)) - area(ball(a - 1))) for a, b in pairwise(places)}
        weighted = sum(m * heights[sum(e <= a for e in edges) - 1] for a, m in masses.items())
        steps = Steps(edges, [arb(x) for x in heights])
        for tolerance in (0.5, 1e-4):
            for weight, truth in ((None, sum(masses.values())), (steps, weighted)):
                found = l1_norm([piece], tolerance, weight=weight)
                assert found.overlaps(truth)
                assert found.rad() <= 1.01 * tolerance * found.mid()


@pytest.mark.parametrize("seed", range(12))
def test_the_largest_size_is_just_above_that_at_the_turning_points(seed):
    with working(200):
        roots, slope = with_roots(seed)
        piece = Piece(ZERO, TWO, slope.polynomial.integral(), arb(0))
        truth = max(piece.polynomial(ball(x)).abs_lower() for x in (-ONE, *roots, ONE))
        assert truth <= largest_size([piece], 1e-4) <= truth * (1 + 1.01e-4)
        assert truth <= merged([part(piece, ZERO, ONE), part(piece, ONE, TWO)]).error


def test_a_part_counts_the_powers_that_it_drops():
    with working(200):
        whole = Piece(ZERO, TWO, arb_poly([arb(8) ** -k for k in range(40)]), arb(0))
        piece = part(whole, Fraction(1, 3), TWO)
        assert len(piece.polynomial) < 15
        gap = abs(piece.polynomial(arb(1)) - whole.polynomial(arb(1)))
        assert 0.99 * piece.error < gap < 1.01 * piece.error
        assert piece.at_bottom().overlaps(whole.at_bottom())


def test_the_error_of_a_sum_does_not_cancel():
    with working(100):
        first = Piece(ZERO, TWO, arb_poly([1, 2, 3]), arb(0.25))
        second = Piece(ZERO, TWO, arb_poly([1, 2]), arb(0.5))
        (piece,) = Family([[first], [second]]).sum([arb(2), arb(-2)])
        assert piece.polynomial.coeffs() == [0, 0, 6]
        assert piece.error == 1.5
        # 6 x^2 + 1.5 lies within the piece, and no splitting can rule it out.
        assert l1_norm([piece], 1e-6).upper() >= 7
        assert largest_size([piece], 1e-6) >= 7.5
