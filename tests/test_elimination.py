from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, fmpq, fmpq_mat
from generators import random_system
from oracles import exact

from exactprofile import InputError, PrecisionError, SingularError
from exactprofile.arithmetic.fields import MPMATH, CompiledMpmath
from exactprofile.arithmetic.precision import working
from exactprofile.elimination import eliminate, enclose_by_elimination, solve_in

ARITHMETICS = ["rational", "mpmath", "ball", "float32", "float64", "float80", "float128"]


def hilbert(size):
    return [[Fraction(1, i + j + 1) for j in range(size)] for i in range(size)]


@pytest.mark.parametrize("zeros", [0, 0.5])
def test_rational_elimination_is_exact_and_knows_singular_systems(zeros):
    singular = 0
    for seed in range(200):
        matrix, rhs = random_system(seed, zeros)
        if fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in matrix]).det() == 0:
            singular += 1
            for arithmetic in ARITHMETICS:
                with pytest.raises(SingularError):
                    eliminate(matrix, rhs, arithmetic)
            continue
        solution = eliminate(matrix, rhs).solution
        assert [sum(x * c for x, c in zip(row, solution, strict=True)) for row in matrix] == rhs
        rounded = eliminate(matrix, rhs, "float64").solution
        assert all(abs(x - c) < 1e-8 * (1 + abs(c)) for x, c in zip(rounded, solution, strict=True))
    assert singular > 10 or not zeros


def test_the_stages_are_those_of_the_appendix():
    first, second = eliminate([[1, 2], [3, 5]], [7, 11]).stages
    assert (first.matrix, first.rhs, first.pivot) == (((1, 2), (3, 5)), (7, 11), 1)
    assert second.matrix == ((Fraction(3, 5) - Fraction(1, 2),),)
    assert second.rhs == (Fraction(11, 5) - Fraction(7, 2),)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_zero_in_the_last_column_does_not_stop_it(arithmetic):
    solution = eliminate([[0, 0, 2], [0, 4, 0], [8, 1, 0]], [6, 8, 10], arithmetic).solution
    assert [float(x) for x in solution] == [1, 2, 3]


def test_a_zero_that_rounding_has_blurred_is_no_pivot():
    matrix = [[1, 2, 1], [5, "0.1", "0.3"], [1, "0.7", "2.1"]]
    truth = eliminate(matrix, [1, 2, 3]).solution
    for arithmetic in ("float64", "mpmath", "ball"):
        found = eliminate(matrix, [1, 2, 3], arithmetic).solution
        assert [float(x) for x in found] == pytest.approx([float(x) for x in truth], rel=1e-13)


def test_too_few_digits_are_told_from_a_singular_system():
    with pytest.raises(PrecisionError):
        eliminate(hilbert(14), [1] * 14, "ball", 10)
    with pytest.raises(PrecisionError):
        eliminate([[1, 1], [1, 1 + Fraction(1, 10**20)]], [1, 2], "float64")
    truth = eliminate(hilbert(14), [1] * 14).solution
    balls = eliminate(hilbert(14), [1] * 14, "ball", 80).solution
    assert all(x.contains(int(c)) and x.rad() < 1e-20 for x, c in zip(balls, truth, strict=True))


def test_balls_that_hold_a_singular_matrix_are_not_called_singular():
    with pytest.raises(PrecisionError):
        eliminate([[arb(1, 1e-3), 1], [1, 1]], [1, 2])


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_the_float_formats_round_as_the_hardware_does(kind):
    r = np.random.default_rng(1)
    matrix, rhs = r.normal(size=(6, 6)).astype(kind), r.normal(size=6).astype(kind)
    stages = eliminate(matrix, rhs, kind.__name__).stages
    table = np.column_stack([rhs, matrix])
    for stage in stages[1:]:
        scaled = table[:, :-1] / table[:, -1:]
        table = scaled[-1] - scaled[:-1]
        assert [[float(x) for x in row] for row in stage.matrix] == table[:, 1:].tolist()


def test_float32_overflows_as_the_hardware_does():
    with pytest.raises(PrecisionError, match="range"):
        eliminate([["1e-30"]], ["1e30"], "float32")


def test_compiled_elimination_gives_the_bits_of_mpmath():
    with working(150):
        found = [
            solve_in(field, hilbert(9), [Fraction(1, 3)] * 9)
            for field in (MPMATH, CompiledMpmath())
        ]
        assert found[0] == found[1]
        assert found[0][0] != exact(3)


def test_mpmath_results_are_the_callers_own_numbers_with_every_digit():
    (third,) = eliminate([[3]], [1], "mpmath", 60).solution
    with mpmath.workdps(70):
        assert isinstance(third, mpmath.mpf)
        assert 0 < abs(3 * third - 1) < 1e-59


def test_entries_come_from_any_library():
    for matrix in (
        np.array([[2, 1], [1, 0.5**2]]),
        mpmath.matrix([[2, 1], [1, 0.25]]),
        sympy.Matrix([[2, 1], [1, sympy.Rational(1, 4)]]),
        [["2", arb(1)], [fmpq(1), "1/4"]],
    ):
        assert eliminate(matrix, np.array([4, 1.5])).solution == (1, 2)


@pytest.mark.parametrize(
    ("matrix", "rhs"), [([[1, 2]], [1]), ([[1]], [1, 2]), ([], []), ([[float("nan")]], [1]), (3, 4)]
)
def test_a_malformed_system_is_refused(matrix, rhs):
    with pytest.raises(InputError):
        eliminate(matrix, rhs)


@pytest.mark.parametrize("zeros", [0, 0.5])
def test_balls_hold_the_exact_solution_and_its_weighted_sums(zeros):
    solved = 0
    for seed in range(60):
        matrix, rhs = random_system(seed, zeros)
        try:
            truth = [
                Fraction(*map(int, x.as_integer_ratio())) for x in eliminate(matrix, rhs).solution
            ]
        except SingularError:
            with working(100), pytest.raises(PrecisionError):
                enclose_by_elimination(matrix, rhs, [])
            continue
        weights = [[j - 2 for j in range(len(rhs))], [0] * len(rhs)]
        truth += [sum(w * c for w, c in zip(row, truth, strict=True)) for row in weights]
        with working(100):
            found = enclose_by_elimination(matrix, rhs, [list(map(arb, row)) for row in weights])
        with working(300):
            for x, c in zip(found, truth, strict=True):
                assert x.overlaps(arb(fmpq(*c.as_integer_ratio())))
                assert x.rad() < 1e-15
        solved += 1
    assert solved > 20
