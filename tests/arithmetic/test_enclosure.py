import math
import operator
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb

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


@pytest.mark.parametrize("name", ["lt", "le", "gt", "ge", "ne"])
def test_a_comparison_is_true_only_where_it_is_proved(name):
    r, compare = random.Random(name), getattr(operator, name)
    for _ in range(150):
        x, xs = drawn(r)
        for y, ys in (drawn(r), (xs[0], xs[:1]), (xs[2], xs[2:]), (math.inf, [math.inf])):
            orders = [operator.lt, operator.gt] if name == "ne" else [compare]
            assert compare(x, y) == any(all(f(a, b) for a in xs for b in ys) for f in orders)


def test_powers_signs_rounding_and_equality():
    r = random.Random(1)
    for x, xs in (drawn(r) for _ in range(50)):
        assert all(a**3 in x**3 and abs(a) in abs(x) and -a in -x for a in xs)
        assert x in x.rounded(3)
    two = Enclosure(Decimal(2), Decimal(0))
    assert (two == 2, hash(two) == hash(2), two**-2 == 0.25, sum([two, two]) == 4) == (True,) * 4
    with pytest.raises(TypeError):
        two + "1"


X = Enclosure(Decimal("2.50"), Decimal("0.01"))
KINDS = [sympy.Rational, sympy.Float, mpmath.mpf, np.float64, np.float32, Decimal, Fraction, float]
COMPARISONS = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]


def answer(apply, left, right):
    """None for a refusal, which only a sympy number on the left may cause."""
    try:
        return apply(left, right)
    except TypeError:
        assert isinstance(left, sympy.Basic)
        return None


@pytest.mark.parametrize("kind", KINDS)
def test_another_librarys_number_on_either_side_gives_only_what_is_proved(kind):
    for compare in COMPARISONS:
        for inside in map(kind, ("2.499", "2.5", "2.501")):
            assert not answer(compare, X, inside)
            assert not answer(compare, inside, X)
        assert compare(X, kind("2")) == compare(2.5, 2)
        assert answer(compare, kind("2"), X) in (None, compare(2, 2.5))
    for apply in (operator.add, operator.sub, operator.mul, operator.truediv):
        left, right = answer(apply, kind("2"), X), apply(X, kind("2"))
        for end in (Fraction("2.49"), Fraction("2.51")):
            assert apply(end, 2) in right
            assert left is None or apply(2, end) in left


@pytest.mark.parametrize("number", [sympy.pi, sympy.sqrt(10), mpmath.pi, arb.pi()], ids=str)
def test_a_number_with_no_exact_value_is_refused(number):
    near = Enclosure(Decimal("3.15"), Decimal("0.02"))
    for apply in (operator.ne, operator.lt, operator.mul):
        for pair in ((near, number), (number, near)):
            with pytest.raises(TypeError):
                apply(*pair)


def test_arrays_balls_and_what_is_no_number():
    assert list(np.array([2.5, 3]) != X) == list(operator.ne(X, np.array([2.5, 3]))) == [0, 1]
    assert (arb(2.5, 0.001) in X, arb(2.5, 1) in X) == (True, False)
    assert all(operator.ne(X, other) for other in (None, "2.5", math.nan, mpmath.inf))
