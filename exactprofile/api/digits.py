"""How many digits a problem needs: in its data, in its set-up, and in the arithmetic."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import arb, arb_mat

from exactprofile.accuracy.law import amplification_law
from exactprofile.accuracy.rounding import (
    SPARE_DIGITS,
    Condition,
    FormatRun,
    PrecisionRun,
    Study,
    cancellation,
    study_of,
)
from exactprofile.accuracy.sensitivity import Leeway, counts_needed, leeway
from exactprofile.api.matrices import Rows, Vector, read_system
from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.arithmetic.balls import ball, log10, midpoint
from exactprofile.arithmetic.precision import bits_for, refine, working
from exactprofile.elimination import exact_pivots
from exactprofile.methods.basis import BASES
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import Response, respond, support
from exactprofile.reading.arguments import (
    Quantity,
    read_choice,
    read_tolerance,
)
from exactprofile.report import digits as report
from exactprofile.report.result import Plotted, Result
from exactprofile.runtime.errors import InputError, Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Losses:
    """The digits lost at each stage. Only `conditioning` is beyond any algorithm."""

    cancellation: float  # in the closed form, if it is evaluated with no guard digits
    conditioning: float  # from the rates to the profile
    basis: float  # further, from rounding the matrix in this basis
    elimination: float  # further, in term elimination


@dataclass(frozen=True, repr=False, kw_only=True)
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


@dataclass(frozen=True, repr=False, kw_only=True)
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
    basis: str | None  # that of all the other figures; None for a method that has no choice
    formats: Mapping[str, FormatRun]
    formats_by_basis: Mapping[str, Mapping[str, FormatRun]]  # empty where `basis` is None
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
    basis: str | None = None,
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
    basis
        `monomial` (the default) or `chebyshev`, as for `solve`. The figures on the arithmetic are
        for this basis, and `formats_by_basis` has the verdicts for both.

    Returns
    -------
    Digits
        The amplification, the digits, the counts and the counting time in seconds. All are
        estimates.

    >>> digits("fig7.toml").data_digits
    16
    """
    problem = as_problem(problem)
    share = read_tolerance(tolerance)
    choice = read_choice(
        method=method,
        degree=degree,
        layers=layers,
        length=length,
        basis=basis,
        density=problem.density,
    )
    if isinstance(choice.basis, tuple):
        raise InputError("digits takes a basis by its name; for formulas, use system_digits")
    system = system_of(problem, choice)
    if not system.linear:
        raise InputError(f"digits needs a linear method, and {method} is not one")
    first = system.first_bits(SPARE_DIGITS + max(-log10(ball(share)), 0))
    names = BASES if "basis" in system.basis.options else ()
    basis = (basis or names[0]) if names else None

    def attempt() -> tuple[SystemDigits, dict[str, Mapping[str, FormatRun]]]:
        # Making a study may ask for more precision, which is best known before the long scan.
        others = {name: study_of(system, name) for name in names if name != basis}
        found = _studied(study_of(system, basis), share)
        return found, {
            name: others[name].formats(ball(share)) if name in others else found.formats
            for name in names
        }

    arithmetic, formats_by_basis = refine(attempt, first, "analyse the system")
    response = respond(system)
    with working(response.bits):
        allowed = response.peak * ball(share)
        amplification = response.amplification()
        counts, seconds = counts_needed(response, allowed)
        conditioning = max(log10(amplification), 0.0)
        componentwise = math.log10(min(arithmetic.condition.componentwise, 1e308))
        return Digits(
            tolerance=arithmetic.tolerance,
            amplification=float(amplification),
            amplification_law=amplification_law(response),
            data_digits=response.data_digits(allowed),
            counts=counts,
            counting_time=seconds,
            working_digits=arithmetic.working_digits,
            steady_digits=arithmetic.steady_digits,
            losses=Losses(
                cancellation=cancellation(system),
                conditioning=conditioning,
                basis=max(componentwise - conditioning, 0.0),
                elimination=arithmetic.growth,
            ),
            condition=arithmetic.condition,
            leeway=leeway(response, allowed),
            basis=basis,
            formats=arithmetic.formats,
            formats_by_basis=formats_by_basis,
            runs=arithmetic.runs,
            warnings=(*_swamped(response), *system.notices("digits")),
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
