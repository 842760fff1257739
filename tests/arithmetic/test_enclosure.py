import math
import operator
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from exactprofile import Enclosure


def drawn(r):
    """An enclosure, and the ends and the centre of what it holds."""
    value = Decimal(r.randint(-(10**12), 10**12)).scaleb(r.randint(-20, 0))
    radius = Decimal(r.randint(0, 99)).scaleb(value.adjusted() - r.choice([0, 2, 8, 14]))
    return Enclosure(value, radius), [Fraction(value) + k * Fraction(radius) for k in (-1, 0, 1)]


def operand(r):
    x = round(r.uniform(-9, 9), 3) or 1.0
    plain = r.choice(
        [(3, [3]), (Fraction(1, 7), [Fraction(1, 7)]), (Decimal("0.3"), [Fraction("0.3")])]
    )
    return r.choice(
        [drawn(r), plain, (r.choice([x, np.float64(x)]), [Fraction(x), Fraction(str(x))])]
    )


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv"])
def test_arithmetic_holds_every_possible_answer_and_little_more(name):
    r, apply = random.Random(name), getattr(operator, name)
    for _ in range(150):
        (x, xs), (y, ys) = r.sample([drawn(r), operand(r)], 2)
        if name == "truediv" and min(ys) <= 0 <= max(ys):
            with pytest.raises(ZeroDivisionError):
                apply(x, y)
            continue
        found, truths = apply(x, y), [apply(Fraction(a), Fraction(b)) for a in xs for b in ys]
        assert all(truth in found for truth in truths)
        assert found.radius <= 2 * (max(truths) - min(truths)) + abs(truths[0]) / 10**28


@pytest.mark.parametrize("name", ["lt", "le", "gt", "ge"])
def test_a_comparison_is_true_only_where_it_is_proved(name):
    r, compare = random.Random(name), getattr(operator, name)
    for _ in range(150):
        x, xs = drawn(r)
        for y, ys in (drawn(r), (xs[0], xs[:1]), (xs[2], xs[2:]), (math.inf, [math.inf])):
            assert compare(x, y) == all(compare(a, b) for a in xs for b in ys)


def test_powers_signs_rounding_and_equality():
    r = random.Random(1)
    for x, xs in (drawn(r) for _ in range(50)):
        assert all(a**3 in x**3 and abs(a) in abs(x) and -a in -x for a in xs)
        assert x in x.rounded(3)
    two = Enclosure(Decimal(2), Decimal(0))
    assert (two == 2, hash(two) == hash(2), two**-2 == 0.25, sum([two, two]) == 4) == (True,) * 4
    with pytest.raises(TypeError):
        two + "1"
