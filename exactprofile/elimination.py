"""The term elimination sequence for a square system Q c = q, over any field.

From the appendix of Van Siclen, "Exact Method for Determining Subsurface Radioactivity Depth
Profiles from Gamma Spectroscopy Measurements". With N the last column and p the pivot row,

    Q'_ij = Q_pj / Q_pN - Q_ij / Q_iN        q'_i = q_p / Q_pN - q_i / Q_iN

is a system in one unknown fewer. The pivot rows then give c_0, c_1, ... in turn.

The appendix takes the last row as the pivot and divides by every Q_iN. Here the pivot is the last
row whose Q_iN is not zero, and a row whose Q_iN is or may be zero becomes
Q_ij - Q_iN Q_pj / Q_pN. Where no Q_iN is zero the two are the same, rounding for rounding.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from importlib import import_module
from itertools import repeat
from operator import mul, sub, truediv

from flint import arb, arb_poly, ctx, fmpq, fmpq_mat, nmod

from exactprofile.arithmetic.balls import Entry, ball, midpoint
from exactprofile.arithmetic.fields import (
    BALL,
    FIELDS,
    FORMATS,
    RATIONAL,
    Field,
    Limited,
    Number,
    for_the_caller,
)
from exactprofile.arithmetic.precision import bits_for, working
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, PrecisionError, SingularError, unknown
from exactprofile.runtime.progress import track

_Step = tuple[list[list[Number]], int]  # the rows, each led by its right-hand side, and the pivot
_PRIME = 2**61 - 1
_DEFAULT_DIGITS = 30
_SPARE_BITS = 16
_ZERO, _ONE = arb(0), arb(1)


@dataclass(frozen=True)
class Stage:
    """One system of the sequence, and the row that removes its last unknown."""

    matrix: tuple[tuple[Number, ...], ...]
    rhs: tuple[Number, ...]
    pivot: int


@dataclass(frozen=True)
class EliminationSequence:
    """The solution, and the stages from the given system down to one equation."""

    solution: tuple[Number, ...]
    stages: tuple[Stage, ...]


def _sequence(
    matrix: Sequence[Sequence[Number]], rhs: Sequence[Number], pivots: Sequence[int] | None = None
) -> Iterator[_Step]:
    rows = [[q, *row] for q, row in zip(rhs, matrix, strict=True)]
    for step in track(range(len(rows)), "Eliminating", len(rows)):
        usable = [row[-1] != 0 for row in rows]
        pivot = _last_usable(usable, step)
        if pivots and usable[pivots[step]]:
            pivot = pivots[step]
        yield rows, pivot
        *head, last = rows[pivot]
        scaled = [entry / last for entry in head]
        rows = [_reduced(row, scaled, usable[i]) for i, row in enumerate(rows) if i != pivot]


def _last_usable(usable: list[bool], step: int) -> int:
    """The last row whose Q_iN != 0. For a ball, that means "proved to differ"."""
    if not any(usable):
        raise PrecisionError(
            f"too few digits: at stage {step + 1} of term elimination, no entry of the last "
            "column can be told from zero"
        )
    return len(usable) - 1 - usable[::-1].index(True)


def _reduced(row: list[Number], scaled: list[Number], divides: bool) -> list[Number]:
    last = repeat(row[-1])
    if divides:
        return list(map(sub, scaled, map(truediv, row, last)))
    return list(map(sub, row, map(mul, scaled, last)))


def _pivot_rows(steps: Iterable[_Step]) -> list[list[Number]]:
    return [rows[pivot] for rows, pivot in steps]


def _back_substitute(pivot_rows: list[list[Number]]) -> list[Number]:
    solution: list[Number] = []
    for remainder, *row in reversed(pivot_rows):
        solution.append(reduce(sub, map(mul, row, solution), remainder) / row[-1])
    if not all(map(_is_finite, solution)):
        raise PrecisionError("too few digits or too little range: term elimination overflowed")
    return solution


def _is_finite(value: Number) -> bool:
    return bool(value.is_finite() if isinstance(value, arb) else abs(value) < math.inf)


def _convert(
    field: Field, matrix: Sequence[Sequence[Entry]], rhs: Sequence[Entry]
) -> tuple[list[list[Number]], list[Number]]:
    return [list(map(field.number, row)) for row in matrix], list(map(field.number, rhs))


def solve_in(
    field: Field,
    matrix: Sequence[Sequence[Entry]],
    rhs: Sequence[Entry],
    pivots: Sequence[int] | None = None,
) -> list[arb]:
    """Eliminate in `field` without keeping the stages, and give its answer as balls."""
    with field.scope():
        solution = _back_substitute(_pivot_rows(_sequence(*_convert(field, matrix, rhs), pivots)))
    return [field.ball(value) for value in solution]


def enclose_by_elimination(
    matrix: Sequence[Sequence[Entry]], rhs: Sequence[Entry], functionals: Sequence[Sequence[arb]]
) -> list[arb]:
    """The same sequence in balls: the solution c, and then the sum of w_j c_j for each w given.

    A row is held as the coefficients of an `arb_poly`, so that Arb scales it in one call, and by
    one reciprocal. Each w loses its terms with the same pivots, and the constant that is left is
    minus its sum. That keeps many digits which adding up the balls c_j would lose.
    """
    rows = [arb_poly([ball(q), *map(ball, row)]) for q, row in zip(rhs, matrix, strict=True)]
    sums = [arb_poly([0, *weights]) for weights in functionals]
    size, bits, pivot_rows = len(rows), ctx.prec, []
    with working(bits):
        for step in track(range(size), "Eliminating", size):
            column = size - step
            lasts = [row[column] for row in rows]
            usable = [last != _ZERO for last in lasts]
            pivot = _last_usable(usable, step)
            pivot_rows.append(rows[pivot].coeffs())
            # Every new row is as blurred as the pivot, so more bits would only cost time.
            ctx.prec = min(bits, max(lasts[pivot].rel_accuracy_bits(), 0) + _SPARE_BITS)
            scaled = rows[pivot].truncate(column) * (_ONE / lasts[pivot])
            del rows[pivot], lasts[pivot], usable[pivot]
            rows = [
                scaled - row.truncate(column) * (_ONE / last)
                if divides
                else row.truncate(column) - scaled * last
                for row, last, divides in zip(rows, lasts, usable, strict=True)
            ]
            sums = [row.truncate(column) - scaled * row[column] for row in sums]
    return [*_back_substitute(pivot_rows), *(-row[0] for row in sums)]


def exact_pivots(matrix: Sequence[Sequence[Fraction]]) -> list[int] | None:
    """The pivots that exact arithmetic would take. Raises `SingularError` if there are none.

    Rounding can turn a zero into a tiny number, which would be a ruinous pivot. A run modulo a
    prime finds the true zeros cheaply. None in the rare case that the prime divides a minor.
    """
    try:
        residues = [[nmod(x.numerator, _PRIME) / x.denominator for x in row] for row in matrix]
        return [pivot for _, pivot in _sequence(residues, [0] * len(matrix))]
    except (PrecisionError, ZeroDivisionError):
        rank = fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in matrix]).rank()
    if rank < len(matrix):
        raise SingularError(f"the system is singular: its rank is {rank} of {len(matrix)}")
    return None


def choose_field(arithmetic: str, precision: int | None) -> Field:
    """The field named `arithmetic`, held to `precision` digits if that is given."""
    if arithmetic not in FIELDS:
        raise unknown("arithmetic", arithmetic, FIELDS)
    if precision is None:
        return FIELDS[arithmetic]
    if arithmetic in FORMATS:
        raise InputError(f"{arithmetic} has its own precision; leave out precision")
    digits = limits.whole_number("precision", precision, 1, limits.DIGITS)
    return Limited(FIELDS[arithmetic], digits)


def stages_of(
    rows: list[list[Entry]], values: list[Entry], arithmetic: str | None, precision: int | None
) -> EliminationSequence:
    """The whole sequence for exact entries or balls, in the arithmetic of that name."""
    blurred = any(isinstance(x, arb) for row in rows for x in row)
    has_balls = blurred or any(isinstance(x, arb) for x in values)
    field = choose_field(arithmetic or ("ball" if has_balls else "rational"), precision)
    digits = _DEFAULT_DIGITS
    if isinstance(field, Limited):
        # Balls and rationals take the entries whole, so that their answer holds for the input.
        digits = field.digits
        field = field.field if field.field in (BALL, RATIONAL) else field
    pivots = None if blurred else exact_pivots([[midpoint(x) for x in row] for row in rows])
    with working(bits_for(digits + 1)), field.scope():
        steps = list(_sequence(*_convert(field, rows, values), pivots))
        solution = tuple(map(for_the_caller, _back_substitute(_pivot_rows(steps))))
    stages = []
    for system, pivot in steps:
        shown = [tuple(map(for_the_caller, row)) for row in system]
        stages.append(Stage(tuple(x[1:] for x in shown), tuple(x[0] for x in shown), pivot))
    return EliminationSequence(solution, tuple(stages))


def __getattr__(name: str) -> object:
    """The public function and its result live in a higher layer, but have these names too."""
    if name not in ("eliminate", "Elimination"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("exactprofile.api.matrices"), name)
