"""The working precision that a square system needs, found by really solving it."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from flint import arb, arb_mat

from exactprofile.arithmetic.balls import Entry, ball, largest, log2, log10
from exactprofile.arithmetic.fields import FORMATS, MPMATH, Ball, Field, Float, Limited
from exactprofile.arithmetic.precision import BITS_PER_DIGIT, Shortfall, bits_for, precision, refine
from exactprofile.elimination import solve_in
from exactprofile.methods.chebyshev import chebyshev_equations, to_powers
from exactprofile.methods.least_squares import dot, normal_equations
from exactprofile.methods.pivoting import solve_with_pivots
from exactprofile.methods.system import System, inverse_of, solve_balls
from exactprofile.runtime.errors import InputError, PrecisionError
from exactprofile.runtime.progress import track

SPARE_DIGITS = 45  # of the reference solution, beyond the tolerance
_SETTLED = 3  # successive precisions that must meet the tolerance
_SLACK = 4  # digits that the answer may lie above the least that is enough
_FULL_SCAN_SIZE, _FULL_SCAN_DIGITS = 24, 200
_MAX_GROWTH_DIGITS = 2000
_BALANCING_ROUNDS = 30


@dataclass(frozen=True)
class Condition:
    """Condition numbers in the infinity norm.

    `raw` is |A| |A^-1|, and changes with the units. `equilibrated` is the same once rows and
    columns are scaled to a largest entry of 1. `componentwise` is the worst error of the answer,
    as a share of its peak, per unit of relative error in every entry.
    """

    raw: float
    equilibrated: float
    componentwise: float


@dataclass(frozen=True)
class FormatRun:
    """The error of term elimination in one float format, as a share of the peak.

    None where the run broke down. For float64, `numpy_error` is that of numpy's solver.
    """

    error: float | None
    enough: bool
    numpy_error: float | None = None


@dataclass(frozen=True)
class PrecisionRun:
    """The error at one working precision: the first-order worst case, and what occurred."""

    digits: int
    predicted: float
    observed: float | None


class Study:
    """Runs of one system in limited precision. Make and use it inside `refine`.

    An answer x is judged by the largest entry of `view` x, times `factor`.
    """

    def __init__(
        self,
        matrix: Sequence[Sequence[Entry]],
        rhs: Sequence[Entry],
        view: arb_mat,
        factor: arb,
        pivots: Sequence[int] | None = None,
    ) -> None:
        self.matrix, self.rhs, self.view, self.pivots = matrix, rhs, view, pivots
        self.balls = [[ball(x) for x in row] for row in matrix]
        self.inverse = self._inverse(matrix)
        self.exact = self._exactly(matrix, rhs)
        peak = self._size(self.exact)
        if peak.is_zero():
            raise InputError("the solution is zero, so there is no peak to measure an error by")
        self.accuracy = min(x.rel_accuracy_bits() for x in (peak, largest(self.inverse.entries())))
        self._need(SPARE_DIGITS)
        self.unit = peak / factor
        sizes = [abs(x) for x in self.exact]
        loads = [
            dot(map(abs, row), sizes) + abs(ball(b)) for row, b in zip(self.balls, rhs, strict=True)
        ]
        rows = (view * self.inverse).tolist()
        self.componentwise = largest(dot(map(abs, row), loads) for row in rows) / peak

    def _inverse(self, matrix: Sequence[Sequence[Entry]]) -> arb_mat:
        return inverse_of(matrix)

    def _exactly(self, matrix: Sequence[Sequence[Entry]], rhs: Sequence[Entry]) -> list[arb]:
        return list(solve_balls(matrix, [[value] for value in rhs]).entries())

    def _solve(self, field: Field) -> list[arb]:
        return solve_in(field, self.matrix, self.rhs, self.pivots)

    def _need(self, digits: float) -> None:
        if self.accuracy < bits_for(digits):
            raise Shortfall(bits_for(digits) - self.accuracy if self.accuracy > 0 else None)

    def _size(self, vector: Sequence[arb]) -> arb:
        return largest((self.view * arb_mat([[x] for x in vector])).entries())

    def _error(self, found: Sequence[arb]) -> arb:
        return self._size([x - y for x, y in zip(found, self.exact, strict=True)]) / self.unit

    def _run(self, field: Field) -> arb | None:
        try:
            return self._error(self._solve(field))
        except PrecisionError:
            return None

    def precisions(self, allowed: arb) -> tuple[int, int, tuple[PrecisionRun, ...]]:
        """The working digits and the steady digits for an error within `allowed`, and each run."""
        self._need(SPARE_DIGITS - log10(allowed))
        errors = self._scan(allowed)
        enough = [digits for digits, error in errors.items() if _within(error, allowed)]
        steady = max(set(range(min(errors) - 1, max(errors))) - set(enough)) + 1
        chosen = max(digits for digits in enough if digits <= min(steady, min(enough) + _SLACK))
        runs = tuple(
            PrecisionRun(digits, float(self.componentwise * 5 / arb(10) ** digits), _float(error))
            for digits, error in sorted(errors.items())
        )
        return chosen, steady, runs

    def formats(self, allowed: arb) -> dict[str, FormatRun]:
        """A run in each float format."""
        formats = {}
        for name, field in FORMATS.items():
            error = self._run(field)
            theirs = self._numpy_error() if name == "float64" else None
            formats[name] = FormatRun(_float(error), _within(error, allowed), theirs)
        return formats

    def _scan(self, allowed: arb) -> dict[int, arb | None]:
        """The error at each precision, until it has settled within the tolerance."""
        guess = max(math.ceil(log10(self.componentwise / allowed)), 1)
        cheap = len(self.exact) <= _FULL_SCAN_SIZE and guess <= _FULL_SCAN_DIGITS
        first = 1 if cheap else max(guess - 3 * _SLACK, 1)
        errors: dict[int, arb | None] = {}
        streak, total = 0, guess + _SETTLED - first
        for digits in track(range(first, guess + _MAX_GROWTH_DIGITS), "Precisions", total):
            if bits_for(digits + 20) > precision():
                raise Shortfall
            errors[digits] = self._run(Limited(MPMATH, digits))
            streak = streak + 1 if _within(errors[digits], allowed) else 0
            if streak >= _SETTLED and digits >= guess:
                return errors
        raise PrecisionError(f"term elimination loses over {_MAX_GROWTH_DIGITS} digits here")

    def growth(self, digits: int) -> float:
        """The digits that elimination loses. Rounding is luck, so several precisions are summed."""
        eliminated = rounded = arb(0)
        for bits in range(bits_for(digits) + 20, bits_for(digits) + 25):
            field = Float(bits, 2**28)
            matrix = [[field.ball(field.number(x)) for x in row] for row in self.matrix]
            exact = self._exactly(matrix, [field.ball(field.number(x)) for x in self.rhs])
            rounded += self._error(exact) * arb(2) ** bits
            error = self._run(field)
            eliminated += 0 if error is None else error * arb(2) ** bits
        # Even entries that round exactly leave an error of one rounding in the answer.
        return max(log10(eliminated / max(rounded.mid(), arb(1))), 0.0)

    def _numpy_error(self) -> float | None:
        import numpy as np

        matrix = np.array([[float(x) for x in row] for row in self.balls])
        try:
            found = np.linalg.solve(matrix, np.array([float(ball(x)) for x in self.rhs]))
        except np.linalg.LinAlgError:
            return None
        return _float(self._error([arb(float(x)) for x in found]))

    def condition(self) -> Condition:
        """The condition number as it stands, and after Ruiz's scaling of rows and columns."""
        logs = [[log2(x) for x in row] for row in self.balls]
        down, span = range(len(logs)), range(len(logs[0]))
        rows, columns = [0.0] * len(down), [0.0] * len(span)
        raw = self._scaled_condition(rows, columns)
        for _ in range(_BALANCING_ROUNDS):
            sizes = [[logs[i][j] + rows[i] + columns[j] for j in span] for i in down]
            rows = [rows[i] - max(sizes[i]) / 2 for i in down]
            columns = [columns[j] - max(row[j] for row in sizes) / 2 for j in span]
        return Condition(raw, self._scaled_condition(rows, columns), float(self.componentwise))

    def _scaled_condition(self, rows: list[float], columns: list[float]) -> float:
        left, right = ([arb(2) ** arb(x) for x in side] for side in (rows, columns))

        def norm(matrix: list[list[arb]], outer: list[arb], inner: list[arb]) -> arb:
            return largest(
                x * dot(map(abs, row), inner) for x, row in zip(outer, matrix, strict=True)
            )

        inverse = norm(self.inverse.tolist(), [1 / x for x in right], [1 / x for x in left])
        return float(norm(self.balls, left, right) * inverse)


class _ChebyshevStudy(Study):
    """Runs of the pivoted solve. Least squares keeps its rows, so its inverse is not square."""

    def __init__(self, system: System, samples: arb_mat, factor: arb) -> None:
        matrix, rhs, self.fitted = chebyshev_equations(system)
        super().__init__(matrix, rhs, samples * to_powers(system.basis), factor)

    def _inverse(self, matrix: Sequence[Sequence[Entry]]) -> arb_mat:
        if not self.fitted:
            return super()._inverse(matrix)
        rows = solve_balls(*normal_equations(matrix, [arb(1)] * self.fitted)).tolist()
        return arb_mat(rows[-len(matrix[0]) :])

    def _exactly(self, matrix: Sequence[Sequence[Entry]], rhs: Sequence[Entry]) -> list[arb]:
        if not self.fitted:
            return super()._exactly(matrix, rhs)
        return list((self._inverse(matrix) * arb_mat([[ball(x)] for x in rhs])).entries())

    def _solve(self, field: Field) -> list[arb]:
        return solve_with_pivots(field, self.matrix, self.rhs, self.fitted)


def study_of(system: System, basis: str | None = None) -> Study:
    """The study of a method's system, whose answers are judged as profiles."""
    system.check_cost(200 * system.basis.size**3)
    samples, factor = system.basis.samples()
    if basis == "chebyshev":
        return _ChebyshevStudy(system, samples, factor)
    matrix, rhs = system.equations()
    multipliers = [0] * (len(rhs) - system.basis.size)
    return Study(matrix, rhs, arb_mat([[*multipliers, *row] for row in samples.tolist()]), factor)


class _Unguarded(Ball):
    def guard(self, bits: float) -> AbstractContextManager[object]:
        return nullcontext()


def cancellation(system: System) -> float:
    """The digits by which the balls widen when the moments get no guard digits."""

    def attempt() -> float:
        kept = min(x.rel_accuracy_bits() for row in system.rows(_Unguarded()) for x in row)
        if kept < 10:
            raise Shortfall
        return max(float(precision() - kept) / BITS_PER_DIGIT, 0.0)

    return refine(attempt, precision(), "measure the cancellation")


def _within(error: arb | None, allowed: arb) -> bool:
    return error is not None and bool(error <= allowed)


def _float(error: arb | None) -> float | None:
    return float(error) if error is not None and error.is_finite() else None
