"""A backward stable solve in any field: pivoted elimination, and Gram-Schmidt for the rest."""

from collections.abc import Sequence

from flint import arb

from exactprofile.arithmetic.balls import Entry
from exactprofile.arithmetic.fields import Field, Number
from exactprofile.methods.least_squares import Matrix, dot
from exactprofile.runtime.errors import PrecisionError


def solve_with_pivots(
    field: Field, matrix: Sequence[Sequence[Entry]], rhs: Sequence[Entry], fitted: int = 0
) -> list[arb]:
    """The x that fits the first `fitted` rows by least squares and meets the others, in `field`.

    Each row that is to be met removes the unknown with its largest entry, so the scale of a row
    does not matter. The answer is an estimate. PrecisionError if a pivot is zero or x overflows.
    """
    with field.scope():
        rows = [[field.number(x) for x in (*row, b)] for row, b in zip(matrix, rhs, strict=True)]
        free, steps = list(range(len(matrix[0]))), []
        while free:
            if len(rows) > fitted:
                row = rows.pop()
                j = max((abs(row[k]), k) for k in free)[1]
            else:
                j = free[0]
                row = _projections(rows, j)
            if not row[j]:
                raise PrecisionError("too few digits: a pivot cannot be told from zero")
            free.remove(j)
            scaled = [x / row[j] for x in row]
            rows = [
                [x - other[j] * y for x, y in zip(other, scaled, strict=True)] for other in rows
            ]
            steps.append((j, scaled))
        found: dict[int, Number] = {}
        for j, row in reversed(steps):
            found[j] = row[-1] - sum(row[k] * x for k, x in found.items())
        if any(x - x != 0 for x in found.values()):
            raise PrecisionError("too few digits or too little range: the elimination overflowed")
    return [field.ball(found[j]) for j in sorted(found)]


def _projections(rows: Matrix, j: int) -> list[Number]:
    """Column j times each column. To eliminate with this row is a step of modified Gram-Schmidt,
    which does not square the condition number as the normal equations do."""
    columns = list(zip(*rows, strict=True))
    return [dot(columns[j], column) for column in columns]
