"""Weighted least squares with exact conditions, as one square system in any field."""

from collections.abc import Iterable, Sequence

from exactprofile.arithmetic.fields import Number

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
