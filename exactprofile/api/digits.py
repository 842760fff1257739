"""How many digits a problem needs: in its data, in its set-up, and in the arithmetic."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import arb, arb_mat

from exactprofile.accuracy.law import amplification_law
from exactprofile.accuracy.rounding import (
    SPARE_DIGITS,
    Condition,
    FormatRun,
    PrecisionRun,
    Study,
)
from exactprofile.api.matrices import Rows, Vector, read_system
from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.arithmetic.balls import ball, largest, log10, midpoint
from exactprofile.arithmetic.exact import RIGHT_ANGLE, ZERO, Angle
from exactprofile.arithmetic.fields import BALL, Ball
from exactprofile.arithmetic.precision import (
    BITS_PER_DIGIT,
    Shortfall,
    bits_for,
    precision,
    refine,
    working,
)
from exactprofile.elimination import exact_pivots
from exactprofile.methods.basis import Choice
from exactprofile.methods.least_squares import dot
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import Response, respond, support
from exactprofile.methods.system import System
from exactprofile.model.setting import Heights, Setting
from exactprofile.reading.arguments import Quantity, read_layers, read_length, read_tolerance
from exactprofile.report import digits as report
from exactprofile.report.result import Plotted, Result
from exactprofile.runtime.errors import InputError, Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEP_BITS = 50
_STEP = Fraction(1, 2**_STEP_BITS)


@dataclass(frozen=True)
class Losses:
    """The digits lost at each stage. Only `conditioning` is beyond any algorithm."""

    cancellation: float  # in the closed form, if it is evaluated with no guard digits
    conditioning: float  # from the rates to the profile
    basis: float  # further, from rounding the matrix in this basis
    elimination: float  # further, in term elimination


@dataclass(frozen=True)
class Leeway:
    """The error in each input that alone moves the profile by the tolerance, to leading order."""

    mu: float  # as a share of it, in all measurements at once
    height: float  # metres, likewise
    angles: tuple[float, ...]  # degrees
    inner_angles: tuple[float, ...]  # degrees, for rings


@dataclass(frozen=True, repr=False)
class SystemDigits(Result):
    """What a square system asks of the arithmetic. Every figure is an estimate.

    `working_digits` meets the tolerance, and is at most 4 above the least precision that does.
    Rounding can be lucky, so `steady_digits` says from where on every precision tried meets it.
    `growth` is the digits that term elimination loses beyond an exact solve of the same entries.
    """

    tolerance: float
    working_digits: int
    steady_digits: int
    condition: Condition
    growth: float
    formats: Mapping[str, FormatRun]
    runs: tuple[PrecisionRun, ...]

    _text = report.system_text
    _summary = report.system_summary


@dataclass(frozen=True, repr=False)
class Digits(Plotted):
    """What it takes to hold the profile within `tolerance` of its peak. All are estimates."""

    tolerance: float
    amplification: float
    amplification_law: float | None  # the same from the law in `exactprofile.theory`, in its scope
    data_digits: int
    counts: float  # in each measurement, for one standard deviation within the tolerance
    counting_time: float  # seconds, for all measurements together
    working_digits: int
    steady_digits: int  # from here on every precision tried is enough, and none only by luck
    losses: Losses
    condition: Condition
    leeway: Leeway
    formats: Mapping[str, FormatRun]
    runs: tuple[PrecisionRun, ...]
    warnings: tuple[Notice, ...]

    _text = report.text
    _summary = report.summary

    def plot(self) -> "Figure":
        from exactprofile.report.plots.digits import figure

        return figure(self)


def digits(
    problem: ProblemLike,
    tolerance: Quantity = 0.01,
    *,
    method: str = "polynomial",
    degree: int | None = None,
    layers: int | str | Iterable[Quantity] | None = None,
    length: Quantity | None = None,
) -> Digits:
    """The digits and the counts that it takes to hold the profile within a tolerance.

    Rounding the rates to `data_digits`, up or down, keeps the profile within the tolerance, and the
    figure is at most one above the least that does. `solve(precision=working_digits)` meets the
    tolerance, and the figure is at most four above the least that does.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    tolerance
        The largest error allowed, as a share of the profile's peak.
    method
        `polynomial`, `laguerre`, `voxel`, `voxel-paper` or `voxel-nonnegative`.
    degree
        A degree below what the data allow, which gives weighted least squares.
    layers
        For voxels, their number or the depths of their edges in metres.
    length
        L in metres, for the method `laguerre`.

    Returns
    -------
    Digits
        The amplification, the digits, the counts and the counting time in seconds. All are
        estimates.

    >>> digits("fig7.toml").data_digits
    16
    """
    problem = as_problem(problem)
    share, system = (
        read_tolerance(tolerance),
        system_of(
            problem,
            Choice(
                method,
                degree,
                read_layers(layers, problem.density),
                read_length(length, density=problem.density),
            ),
        ),
    )
    if not system.linear:
        raise InputError(f"digits needs a linear method, and {method} is not one")
    arithmetic, response = _arithmetic(system, share), respond(system)
    with working(response.bits):
        allowed, amplification = response.peak * ball(share), response.amplification()
        shares = (
            [x * d for x, d in zip(row, response.rates, strict=False)] for row in response.cardinal
        )
        counts = largest(dot(row, row) for row in shares) / allowed**2
        conditioning = max(log10(amplification), 0.0)
        losses = Losses(
            _cancellation(system),
            conditioning,
            max(math.log10(min(arithmetic.condition.componentwise, 1e308)) - conditioning, 0.0),
            arithmetic.growth,
        )
        return Digits(
            arithmetic.tolerance,
            float(amplification),
            amplification_law(response),
            response.data_digits(allowed),
            float(counts),
            float(sum(counts / abs(rate) for rate in response.rates if rate != 0)),
            arithmetic.working_digits,
            arithmetic.steady_digits,
            losses,
            arithmetic.condition,
            _leeway(response, allowed),
            arithmetic.formats,
            arithmetic.runs,
            (*_swamped(response), *system.notices("digits")),
        )


def system_digits(matrix: Rows, rhs: Vector, tolerance: Quantity = 0.01) -> SystemDigits:
    """The digits that term elimination needs on any square system.

    Parameters
    ----------
    matrix, rhs
        The rows and the right-hand side, in any units, as for `eliminate`.
    tolerance
        The largest error allowed in any unknown, as a share of the largest unknown.

    Returns
    -------
    SystemDigits
        The working digits, the condition numbers and the verdict on each float format. They come
        from real runs, and are estimates: nothing is proved.

    >>> system_digits([[1, 1], [1, "1.0000001234"]], [2, "2.0000001234"]).formats["float32"].enough
    False
    """
    share = read_tolerance(tolerance)
    entries, values = read_system(matrix, rhs)
    rows, values = [[midpoint(x) for x in row] for row in entries], list(map(midpoint, values))
    pivots = exact_pivots(rows)

    def attempt() -> SystemDigits:
        identity = arb_mat(len(rows), len(rows), 1)
        return _studied(Study(rows, values, identity, arb(1), pivots), share)

    return refine(attempt, 2 * bits_for(SPARE_DIGITS) + 8 * len(rows), "analyse the system")


def _studied(study: Study, tolerance: Fraction) -> SystemDigits:
    allowed = ball(tolerance)
    working_digits, steady_digits, runs = study.precisions(allowed)
    return SystemDigits(
        tolerance=float(allowed),
        working_digits=working_digits,
        steady_digits=steady_digits,
        condition=study.condition(),
        growth=study.growth(steady_digits),
        formats=study.formats(allowed),
        runs=runs,
    )


def _swamped(response: Response) -> list[Notice]:
    if response.system.problem.simulated:
        return support(response).notices()
    advice = " The figures below are relative to that noisy curve: analyse a design instead."
    return [replace(n, message=n.message + advice) for n in support(response).notices()]


def _arithmetic(system: System, tolerance: Fraction) -> SystemDigits:
    def attempt() -> SystemDigits:
        system.check_cost(200 * system.basis.size**3)
        matrix, rhs = system.equations()
        samples, factor = system.basis.samples()
        multipliers = [0] * (len(rhs) - system.basis.size)
        view = arb_mat([[*multipliers, *row] for row in samples.tolist()])
        return _studied(Study(matrix, rhs, view, factor), tolerance)

    wanted = SPARE_DIGITS + max(-log10(ball(tolerance)), 0)
    return refine(attempt, system.first_bits(wanted), "analyse the system")


class _Unguarded(Ball):
    def guard(self, bits: float) -> AbstractContextManager[object]:
        return nullcontext()


def _cancellation(system: System) -> float:
    """The digits by which the balls widen when the moments get no guard digits."""

    def attempt() -> float:
        kept = min(x.rel_accuracy_bits() for row in system.rows(_Unguarded()) for x in row)
        if kept < 10:
            raise Shortfall
        return max(float(precision() - kept) / BITS_PER_DIGIT, 0.0)

    return refine(attempt, precision(), "measure the cancellation")


def _leeway(response: Response, allowed: arb) -> Leeway:
    """Each derivative is a difference quotient, taken with bits to spare."""
    system = response.system
    everyone, ring = range(len(system.data)), system.problem.has_rings

    def steps(positions: Sequence[int], change: Callable[[Setting], Setting]) -> float:
        """How many such changes it takes to move the profile by `allowed`, to first order."""
        gaps = [arb(0)] * len(everyone)
        for i in positions:
            kernel = system.data.kernels[i]
            moved = system.basis.row(replace(kernel, setting=change(kernel.setting)), BALL)
            pairs = zip(moved, system.rows()[i], strict=True)
            gaps[i] = dot(((x - y).mid() for x, y in pairs), (c.mid() for c in response.unknowns))
        shift = largest(dot(row[: len(gaps)], gaps) for row in response.cardinal)
        return float(allowed / shift) if shift > 0 else math.inf

    def degrees(i: int, key: str) -> float:
        angle: Angle = getattr(system.data.settings[i], key)

        def turns(step: Fraction) -> float:
            turned: dict[str, Any] = {key: angle - Angle(ZERO, step if angle else -step)}
            return steps([i], lambda m: replace(m, **turned))

        if angle == RIGHT_ANGLE and system.data.settings[i].air_mu:
            # The air hides the horizon, so every derivative vanishes there. Try real steps.
            width = Fraction(float(angle - system.data.settings[i].inner_angle))
            trials = (width / 2**k for k in range(1, _STEP_BITS))
            return math.degrees(next((step for step in trials if turns(step) >= 1), 0))
        count = turns(_STEP)
        # At the normal the first derivative vanishes, and the error grows as the square.
        return math.degrees((count if angle else math.sqrt(count)) * _STEP)

    with working(response.bits + 4 * _STEP_BITS):
        lift = min(min(m.heights) for m in system.data.settings) * _STEP
        return Leeway(
            steps(everyone, lambda m: replace(m, mu=m.mu * (1 + _STEP))) * _STEP,
            steps(everyone, lambda m: replace(m, heights=Heights(h + lift for h in m.heights)))
            * lift,
            tuple(degrees(i, "angle") for i in everyone),
            tuple(degrees(i, "inner_angle") for i in everyone if ring),
        )
