"""Weighted least squares with exact conditions, as one square system in any field."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from exactprofile.arithmetic.balls import midpoint
from exactprofile.arithmetic.fields import RATIONAL, Number
from exactprofile.elimination import eliminate, read_system
from exactprofile.inputs.reading.quantities import binary_value
from exactprofile.runtime.errors import InputError

Matrix = list[list[Number]]


def dot(left: Iterable[Number], right: Iterable[Number]) -> Number:
    """The sum of products."""
    return sum(x * y for x, y in zip(left, right, strict=True))


def normal_equations(
    rows: Sequence[Sequence[Number]], weights: Sequence[Number]
) -> tuple[Matrix, Matrix]:
    """The matrices (N, S) for which N (lambda, c) = S b minimizes sum w_i (row_i c - b_i)^2.

    The first len(weights) rows are observations, and the rest are conditions C c = v, which hold
    exactly; b lists the values of both. N = [[0, C], [C^T, A^T W A]], where A has the conditions
    as rows too. They leave no residual, so they do not move the minimum, but they make that
    block definite, so term elimination meets no zero pivot.
    """
    conditions = rows[len(weights) :]
    typical = dot(weights, (row[0] ** 2 for row in rows[: len(weights)]))
    weights = [*weights, *[typical] * len(conditions)]
    columns = list(zip(*rows, strict=True))
    weighted = [[w * x for w, x in zip(weights, column, strict=True)] for column in columns]
    zero = typical * 0
    matrix = [[*[zero] * len(conditions), *row] for row in conditions]
    for j, left in enumerate(weighted):
        matrix.append([*(row[j] for row in conditions), *(dot(left, right) for right in columns)])
    first = len(rows) - len(conditions)
    picks = [[zero + (i == k) for i in range(len(rows))] for k in range(first, len(rows))]
    return matrix, picks + weighted


def least_squares(
    matrix: Iterable[Iterable[Any]], rhs: Iterable[Any], weights: Iterable[Any] | None = None
) -> tuple[Fraction, ...]:
    """The exact c that minimizes the sum of w_i (row_i c - b_i)^2, for entries as in `eliminate`.

    >>> least_squares([[1, 0], [1, 1], [1, 2]], ["0.1", "0.9", "2"])
    (Fraction(1, 20), Fraction(19, 20))
    """
    rows, values = read_system(matrix, rhs, square=False)
    shares = [Fraction(1)] * len(rows) if weights is None else list(map(binary_value, weights))
    if len(shares) != len(rows) or min(shares) <= 0:
        raise InputError("give one positive weight for each row")
    square, to_rhs = normal_equations(
        [[RATIONAL.number(x) for x in row] for row in rows], list(map(RATIONAL.number, shares))
    )
    observed = [RATIONAL.number(midpoint(value)) for value in values]
    solution = eliminate(square, [dot(row, observed) for row in to_rhs]).solution
    return tuple(map(binary_value, solution))
