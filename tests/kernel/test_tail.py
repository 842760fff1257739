import random
from fractions import Fraction

import pytest
from oracles import exact

from exactprofile.arithmetic.precision import working
from exactprofile.kernel.tail import envelope
from exactprofile.model.profile import Formula
from exactprofile.reading.formulas import parse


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
                "erf({})",
                "(1-tanh({}))",
                "(1+erf({}))",
                "(1/cosh({}))",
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
                least, gap = (
                    x.size * (x.growth * exact(step)).exp() for x in (found.least, found.gap)
                )
                assert not (value < least or abs(value - exact(found.limit)) > gap)
    assert bounded > 800


@pytest.mark.parametrize(
    "text",
    [
        "1-tanh(z-1)",
        "5*(1+tanh(1-z))/2",
        "1/(1+exp(z-1))",
        "1-1/(1+exp(1-z))",
        "1/cosh(z)^2",
        "z/cosh(z)",
        "erfc(z-1)",
        "1-erf(z-1)",
        "1+erf(1-z)",
        "1-tanh(z)*tanh(2*z)",
    ],
)
def test_a_smooth_step_is_seen_to_die_away(text):
    profile = Formula(text, parse(text))
    with working(400):
        found = envelope(profile.expression, exact(3))
        assert found.growth < 0
        for step in (0, 1, 5):
            size = found.size * (found.growth * step).exp()
            assert not profile.value(Fraction(3 + step)) > size
        assert found.size < 3 * profile.value(Fraction(3))
