"""Term elimination and least squares, for a user's own matrix."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from flint import arb

from exactprofile.arithmetic.balls import Entry
from exactprofile.arithmetic.fields import RATIONAL
from exactprofile.elimination import EliminationSequence, stages_of
from exactprofile.methods.least_squares import dot, normal_equations
from exactprofile.reading.arguments import Quantity
from exactprofile.reading.quantities import binary_value
from exactprofile.report import elimination as report
from exactprofile.report.result import Result
from exactprofile.runtime.errors import InputError, located

Vector: TypeAlias = Iterable[Quantity]
Rows: TypeAlias = Iterable[Vector]


class Elimination(Result, EliminationSequence):
    """The `solution`, and the `stages` from the given system down to one equation."""

    _text = report.text
    _summary = report.summary
    _data = report.data


def read_system(
    matrix: Rows, rhs: Vector, *, square: bool = True
) -> tuple[list[list[Entry]], list[Entry]]:
    """A user's system with each entry exact, or a ball if it was given as one."""

    def entries(values: Vector) -> list[Entry]:
        return [x if isinstance(x, arb) and not x.is_exact() else binary_value(x) for x in values]

    with located("the system"):
        try:
            # Matrices of mpmath, sympy and flint iterate over entries, not rows.
            listed = matrix.tolist() if hasattr(matrix, "tolist") else matrix
            rows, values = [entries(row) for row in listed], entries(rhs)
        except TypeError:
            raise InputError("give a list of rows, and a list for the right-hand side") from None
        widths = {len(row) for row in rows}
        if len(rows) != len(values) or len(widths) != 1 or (square and widths != {len(rows)}):
            raise InputError(
                f"it must be {'square' if square else 'rectangular'}, "
                "with one right-hand value for each row"
            )
    return rows, values


def eliminate(
    matrix: Rows, rhs: Vector, arithmetic: str | None = None, precision: int | None = None
) -> Elimination:
    """Solve a square system by term elimination, and keep every stage.

    Parameters
    ----------
    matrix, rhs
        The rows and the right-hand side, in any units. Entries may be ints, Fractions, text,
        floats (taken at their binary value), or numbers of gmpy2, mpmath, numpy, sympy or Arb.
    arithmetic
        `rational` (the default), `mpmath`, `ball` (the default if an entry is a ball), or a float
        format such as `float64`.
    precision
        The decimal digits to which mpmath and balls work; 30 if left out.

    Returns
    -------
    Elimination
        The `solution` and the `stages`, in the arithmetic's own numbers. The solution is exact in
        `rational`, proved in `ball`, and otherwise an estimate.

    Raises `SingularError` if the matrix is singular, which is decided exactly, and
    `PrecisionError` if it is not known to be but the digits run out.

    >>> eliminate([[1, 0], [1, 2]], [3, 4]).solution
    (mpq(3,1), mpq(1,2))
    """
    found = stages_of(*read_system(matrix, rhs), arithmetic, precision)
    return Elimination(solution=found.solution, stages=found.stages)


def least_squares(matrix: Rows, rhs: Vector, weights: Vector | None = None) -> tuple[Fraction, ...]:
    """The c that minimizes the sum of w_i (row_i c - b_i)^2.

    Parameters
    ----------
    matrix, rhs
        The rows and the values b, in any units, with entries as for `eliminate`.
    weights
        A positive w for each row; all 1 if left out.

    Returns
    -------
    tuple of Fraction
        The exact solution.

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
    observed = [RATIONAL.number(value) for value in values]
    solution = eliminate(square, [dot(row, observed) for row in to_rhs]).solution
    return tuple(map(binary_value, solution))
