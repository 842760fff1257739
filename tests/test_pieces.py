import random
from fractions import Fraction

import pytest
from flint import arb, arb_poly
from oracles import exact, integrate, pencil, problem

from exactprofile.arithmetic.balls import midpoint
from exactprofile.arithmetic.pieces import Piece, l1_norm, maximum
from exactprofile.arithmetic.precision import working
from exactprofile.inputs.profile import Formula
from exactprofile.inputs.reading.formulas import parse
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.models import Panels, cumulative
from exactprofile.kernel.tail import envelope

ZERO = Fraction(0)


@pytest.mark.parametrize(
    "keys",
    [
        {"height": [0.001, 1]},
        {"mu": 1e4, "angles": ["89 deg"]},
        {"geometry": "ring", "angles": ["90 deg"]},
        {"geometry": "ring", "angles": ["60 deg"], "inner_angle": "30 deg", "air_mu": 0.01},
    ],
)
@pytest.mark.parametrize("tilted", [False, True])
def test_a_kernel_lies_within_its_pieces(keys, tilted):
    given = problem(**keys)
    kernel = kernels_of(given, given.measurements)[-1]
    with working(200):
        tilt, k = midpoint(kernel.decay().lower()) * tilted, kernel.function()
        # With so few bits the error term decides, and not the rounding.
        for piece in Panels.covering([kernel], ZERO, Fraction(100), 6).model(kernel, tilt):
            for x in (-1, Fraction(1, 3), 1):
                z = exact(piece.centre + x * piece.radius)
                truth = k(z) * (exact(tilt) * z).exp()
                assert abs(piece.polynomial(exact(x)) - truth) <= piece.error
                assert not tilted or piece.error < truth / 100


def test_the_pieces_integrate_to_the_quadrature():
    given = problem(angles=["50 deg"])
    (kernel,) = kernels_of(given, given.measurements)
    with working(200):
        model = Panels.covering([kernel], ZERO, given.depth, 20).model(kernel)
        found = cumulative(kernel, model)[-1].at_bottom()
        assert found.contains(integrate(pencil(given.measurements[0], given.area), 0, given.depth))
        assert found.rel_accuracy_bits() > 20


@pytest.mark.parametrize("seed", range(20))
def test_norms_and_maxima_enclose_those_from_the_roots(seed):
    r = random.Random(seed)
    roots = sorted(r.uniform(-1, 1) for _ in range(r.randint(1, 9)))
    with working(200):
        polynomial = arb_poly.from_roots([arb(x) for x in roots])
        sums = [polynomial.integral()(arb(x)) for x in (-1, *roots, 1)]
        norm = sum(abs(sums[i + 1] - sums[i]) for i in range(len(roots) + 1))
        for tolerance in (0.5, 1e-4):
            found = l1_norm([Piece(ZERO, Fraction(2), polynomial, arb(0))], tolerance)
            assert found.overlaps(norm)
            assert found.rad() <= 1.01 * tolerance * found.mid()
        antiderivative = Piece(ZERO, Fraction(2), polynomial.integral(), arb(0))
        low, high = maximum([antiderivative], lambda low, high: high - low < 1e-9)
        assert low - 1e-50 <= max(x.mid() for x in sums) <= high + 1e-50
        assert high - low < 1e-9


def test_the_envelope_of_a_random_formula_holds():
    r = random.Random(1)

    def formula(depth):
        if not depth:
            return r.choice(["z", "z", "(z-3)", "(1-z)", "2", "0.3", "(-1.5)"])
        form = r.choice(
            [
                "({}+{})",
                "({}-{})",
                "({}*{})",
                "({}/{})",
                "({})^0 ({})^2",
                "({})^3",
                "({})^(-3)",
                "exp({})",
                "exp(-({})^2)",
                "sqrt({})",
                "log({})",
                "abs({})",
                "sin({})",
                "erfc({})",
                "tanh({})",
            ]
        )
        return form.format(formula(depth - 1), formula(r.randrange(depth)))

    bounded = 0
    with working(200):
        for _ in range(1500):
            try:
                profile = Formula("", parse(formula(r.randint(1, 3))))
            except ValueError:
                continue
            start = r.choice([Fraction(1, 2), Fraction(2), Fraction(5)])
            found = envelope(profile.expression, exact(start))
            bounded += found.size.is_finite()
            for step in (0, Fraction(1, 7), Fraction(8, 7), 4, 30):
                value = profile.value(start + step)
                assert not (value < found.low or value > found.high)
                assert not abs(value) > found.size * (found.growth * exact(step)).exp()
    assert bounded > 800
