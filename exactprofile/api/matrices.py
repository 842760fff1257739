"""Term elimination and least squares, for a user's own matrix."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, arb_mat

from exactprofile.arithmetic.balls import Entry, ball, largest
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.fields import RATIONAL
from exactprofile.arithmetic.foreign import held_value, is_not_finite
from exactprofile.arithmetic.precision import bits_for, precision, working
from exactprofile.arithmetic.printing import resolved
from exactprofile.elimination import EliminationSequence, stages_of
from exactprofile.methods.least_squares import dot, normal_equations
from exactprofile.reading.arguments import Quantity
from exactprofile.reading.quantities import binary_value
from exactprofile.report import elimination as report
from exactprofile.report.result import Result
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, PrecisionError, located, quote

Vector: TypeAlias = Iterable[Quantity]
Rows: TypeAlias = Iterable[Vector]

_DIGITS = 30  # that a solution from enclosures or closed forms is to have, if they allow it
_WORKING_DIGITS = (100, 200, 400, 800, 1600)


class Elimination(Result, EliminationSequence):
    """The `solution`, and the `stages` from the given system down to one equation."""

    _text = report.text
    _summary = report.summary
    _data = report.data


def _is_closed_form(value: object) -> bool:
    """Whether this is a sympy expression that is neither a ratio nor a float."""
    return hasattr(value, "free_symbols") and held_value(value) is None and not is_not_finite(value)


def _needs_a_ball(value: object) -> bool:
    return _is_closed_form(value) or (isinstance(value, Enclosure) and bool(value.radius))


def _closed_form(value: object) -> arb:
    """A ball with the present precision, unless the value cancels beyond eight times as much."""
    from exactprofile.symbolic.entries import ball_value

    bits = precision()
    for factor in (1, 2, 4, 8):
        with working(factor * bits + 64):
            found = ball_value(value)
        if found.is_finite() and found.rel_accuracy_bits() >= bits:
            break
    if not found.is_finite():
        raise InputError(f"{quote(value)} is not a finite number")
    return found


def _entry(value: Any) -> Entry:
    if isinstance(value, Enclosure):
        centre = Fraction(value.value)
        return ball(centre) + arb(0, ball(Fraction(value.radius))) if value.radius else centre
    if _is_closed_form(value):
        return _closed_form(value)
    return value if isinstance(value, arb) and not value.is_exact() else binary_value(value)


def read_system(
    matrix: Rows, rhs: Vector, *, square: bool = True, digits: int = _WORKING_DIGITS[2]
) -> tuple[list[list[Entry]], list[Entry]]:
    """A user's system with each entry exact, or else a ball that is made with `digits` digits."""
    rows, values = _listed(matrix, rhs, square)
    with located("the system"), working(bits_for(digits)):
        return [list(map(_entry, row)) for row in rows], list(map(_entry, values))


def _listed(matrix: Rows, rhs: Vector, square: bool) -> tuple[list[list[Any]], list[Any]]:
    with located("the system"):
        try:
            # Matrices of mpmath, sympy and flint iterate over entries, not rows.
            listed = matrix.tolist() if hasattr(matrix, "tolist") else matrix
            rows, values = [list(row) for row in listed], list(rhs)
        except TypeError:
            raise InputError("give a list of rows, and a list for the right-hand side") from None
        widths = {len(row) for row in rows}
        if len(rows) != len(values) or len(widths) != 1 or (square and widths != {len(rows)}):
            raise InputError(
                f"it must be {'square' if square else 'rectangular'}, "
                "with one right-hand value for each row"
            )
    return rows, values


def _has_new_balls(rows: list[list[Any]], values: list[Any]) -> bool:
    """Whether some ball is ours to make, so that its precision is ours to choose."""
    return any(_needs_a_ball(x) for row in (*rows, values) for x in row)


def _in_balls(rows: list[list[Any]], values: list[Any]) -> EliminationSequence:
    """Raise the precision until the solution has its digits, or the entries' radii decide them."""
    blur = None
    for digits in _WORKING_DIGITS:
        matrix, rhs = read_system(rows, values, digits=digits)
        try:
            found = stages_of(matrix, rhs, "ball", digits)
        except PrecisionError:
            if digits == _WORKING_DIGITS[-1]:
                raise
            continue
        with working(bits_for(digits)):
            solution = found.solution
            # Each stage counts the radii anew, so Arb's preconditioned solve is far tighter.
            with suppress(ZeroDivisionError):
                pairs = zip(solution, _preconditioned(matrix, rhs), strict=True)
                solution = tuple(x.intersection(y) for x, y in pairs)
            before, blur = blur, largest(x.rad() for x in solution)
            if min(x.rel_accuracy_bits() for x in solution) >= bits_for(_DIGITS + 1):
                break
            if before is not None and 2 * blur > before:
                break
    return EliminationSequence(solution, found.stages)


def _preconditioned(matrix: Sequence[Sequence[Entry]], rhs: Sequence[Entry]) -> list[arb]:
    left = arb_mat([list(map(ball, row)) for row in matrix])
    return list(left.solve(arb_mat([[ball(x)] for x in rhs]), algorithm="precond").entries())


def eliminate(
    matrix: Rows, rhs: Vector, arithmetic: str | None = None, precision: int | None = None
) -> Elimination:
    """Solve a square system by term elimination, and keep every stage.

    Parameters
    ----------
    matrix, rhs
        The rows and the right-hand side, in any units. Entries may be ints, Fractions, text,
        floats (taken at their binary value), or numbers of gmpy2, mpmath, numpy, sympy or Arb.
        An `Enclosure` is a ball with its radius, and so is a closed form such as `formula` gives.
        Any arithmetic but `ball` takes the centre of a ball.
    arithmetic
        `rational` (the default), `mpmath`, `ball` (the default if an entry is a ball), or a float
        format such as `float64`.
    precision
        The decimal digits to which mpmath and balls work; 30 if left out. With enclosures or
        closed forms, balls then take up to 1,600, to give the solution 30 if the radii allow it.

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
    rows, values = _listed(matrix, rhs, square=True)
    if arithmetic in (None, "ball") and precision is None and _has_new_balls(rows, values):
        found = _in_balls(rows, values)
    else:
        digits = limits.whole_number("precision", precision or _DIGITS, 1, limits.DIGITS)
        entries = read_system(rows, values, digits=digits + _WORKING_DIGITS[0])
        found = stages_of(*entries, arithmetic, precision)
    return Elimination(solution=found.solution, stages=found.stages)


def least_squares(
    matrix: Rows, rhs: Vector, weights: Vector | None = None
) -> tuple[Fraction, ...] | tuple[Enclosure, ...]:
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
        The exact solution. If some entry is an enclosure or a closed form, they are enclosures.

    >>> least_squares([[1, 0], [1, 1], [1, 2]], ["0.1", "0.9", "2"])
    (Fraction(1, 20), Fraction(19, 20))
    """
    given = _listed(matrix, rhs, square=False)
    rows, values = read_system(*given, square=False)
    shares = [Fraction(1)] * len(rows) if weights is None else list(map(binary_value, weights))
    if len(shares) != len(rows) or min(shares) <= 0:
        raise InputError("give one positive weight for each row")
    if _has_new_balls(*given):
        return _enclosed_least_squares(rows, values, shares)
    square, to_rhs = normal_equations(
        [[RATIONAL.number(x) for x in row] for row in rows], list(map(RATIONAL.number, shares))
    )
    observed = [RATIONAL.number(value) for value in values]
    solution = eliminate(square, [dot(row, observed) for row in to_rhs]).solution
    return tuple(map(binary_value, solution))


def _enclosed_least_squares(
    rows: list[list[Entry]], values: list[Entry], shares: list[Fraction]
) -> tuple[Enclosure, ...]:
    with working(bits_for(_WORKING_DIGITS[2])):
        balls = [list(map(ball, row)) for row in rows]
        square, to_rhs = normal_equations(balls, list(map(ball, shares)))
        try:
            found = _preconditioned(square, [dot(row, map(ball, values)) for row in to_rhs])
        except ZeroDivisionError:
            raise PrecisionError(
                "too few digits: the columns cannot be told from dependent ones"
            ) from None
        return tuple(resolved(x, _DIGITS + 1) for x in found)
