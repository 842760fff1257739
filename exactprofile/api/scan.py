"""The paper's search over zeta, and the scans over degrees and lengths."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, overload

from exactprofile.accuracy.sweeps import DegreeTrial, scan_degrees
from exactprofile.api.problem import Problem, ProblemLike, as_problem
from exactprofile.api.solution import Solution
from exactprofile.api.solve import solve
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.precision import working
from exactprofile.methods.basis import Choice
from exactprofile.methods.features import Feature, Shape
from exactprofile.methods.registry import system_of
from exactprofile.model.experiment import SYSTEMATIC_KEYS
from exactprofile.reading.arguments import Quantity, read_degrees, read_length, read_lengths
from exactprofile.report import scan as report
from exactprofile.report.result import Plotted
from exactprofile.runtime.errors import InputError, Notice, unknown
from exactprofile.runtime.progress import track

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = {"polynomial": "depths", "laguerre": "lengths"}  # and what each has to scan
_IDLE = (*SYSTEMATIC_KEYS, "rate", "counts", "net_counts", "sigma", "max_error", "live_time")
_DIGITS = 10


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One zeta. `verdict` is `physical`, `hump` or `negative`."""

    depth: Fraction
    verdict: str
    negative: tuple[Feature, ...]
    humps: tuple[Feature, ...]
    total: Enclosure
    solution: Solution = field(repr=False)


@dataclass(frozen=True, repr=False, kw_only=True)
class Scan(Plotted):
    """Each depth tried, and those at which the profile is nowhere negative and has no hump."""

    problem: Problem = field(repr=False)
    depths: tuple[Trial, ...]
    physical: tuple[Fraction, ...]
    warnings: tuple[Notice, ...]

    _text = report.text
    _summary = report.summary

    def plot(self) -> "Figure":
        from exactprofile.report.plots.scan import figure

        return figure(self)


@dataclass(frozen=True, repr=False, kw_only=True)
class DegreeScan(Plotted):
    """Each degree tried, and the one with the least error."""

    problem: Problem = field(repr=False)
    method: str
    degrees: tuple[DegreeTrial, ...]
    best: int
    warnings: tuple[Notice, ...]

    _text = report.degrees_text
    _summary = report.degrees_summary

    def plot(self) -> "Figure":
        from exactprofile.report.plots.scan import degrees_figure

        return degrees_figure(self)


@dataclass(frozen=True, kw_only=True)
class LengthTrial:
    """One L. `total` is proved; `error` is an estimate, and None if the truth is not known."""

    length: Fraction
    verdict: str
    total: Enclosure
    error: float | None
    amplification: float


@dataclass(frozen=True, repr=False, kw_only=True)
class LengthScan(Plotted):
    """Each L tried, those that look physical, and the one with the least error if it is known."""

    problem: Problem = field(repr=False)
    lengths: tuple[LengthTrial, ...]
    physical: tuple[Fraction, ...]
    best: Fraction | None
    warnings: tuple[Notice, ...]

    _text = report.lengths_text
    _summary = report.lengths_summary

    def plot(self) -> "Figure":
        from exactprofile.report.plots.scan import lengths_figure

        return lengths_figure(self)


@overload
def scan(
    problem: ProblemLike,
    depths: str | Iterable[Quantity] | None = None,
    *,
    degree: int | None = None,
) -> Scan: ...


@overload
def scan(
    problem: ProblemLike,
    depths: str | Iterable[Quantity] | None = None,
    *,
    degree: int | None = None,
    degrees: str | Iterable[int] | None = None,
    lengths: str | Iterable[Quantity] | None = None,
    method: str | None = None,
    length: Quantity | None = None,
) -> Scan | DegreeScan | LengthScan: ...


def scan(
    problem: ProblemLike,
    depths: str | Iterable[Quantity] | None = None,
    *,
    degree: int | None = None,
    degrees: str | Iterable[int] | None = None,
    lengths: str | Iterable[Quantity] | None = None,
    method: str | None = None,
    length: Quantity | None = None,
) -> Scan | DegreeScan | LengthScan:
    """Solve at several depths zeta, degrees or lengths L, and say which is best.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    depths
        A list in metres, or the text FROM:TO:COUNT. If nothing else is scanned, the default runs
        from half the problem's depth to twice it.
    degree
        A degree below what the data allow, which gives weighted least squares.
    degrees
        A list, or the text FROM:TO. The true profile is simulated at each, with angles evenly
        spaced over the problem's range.
    lengths
        The lengths L of the Laguerre method, given as `depths` are. The default runs from half of
        `length` to twice it.
    method
        `polynomial` or `laguerre`; by default the first, unless `lengths` are given.
    length
        L in metres, for the method `laguerre`.

    Returns
    -------
    Scan, DegreeScan or LengthScan
        A trial for each value. Totals are proved, and so is each negative stretch and hump. Errors
        and amplifications are estimates.

    >>> [trial.verdict for trial in scan("fig3.toml", "1.5cm:2.5cm:3").depths]
    ['hump', 'physical', 'negative']
    >>> scan("fig7.toml", degrees="4:9").best
    7
    """
    problem = as_problem(problem)
    method = method or ("polynomial" if lengths is None else "laguerre")
    if method not in _METHODS:
        raise unknown("method to scan", method, _METHODS)
    scanned = {"depths": depths, "degrees": degrees, "lengths": lengths}
    given = [name for name, values in scanned.items() if values is not None]
    if len(given) > 1:
        raise InputError(f"scan {given[0]} or {given[1]}, not both")
    if given and given[0] not in ("degrees", _METHODS[method]):
        raise InputError(f"the method {method} has no {given[0]}; scan its {_METHODS[method]}")
    choice = Choice(
        method=method, degree=degree, length=read_length(length, density=problem.density)
    )
    if degrees is not None:
        if degree is not None:
            raise InputError("give degree or degrees, not both")
        return _scan_degrees(problem, read_degrees(degrees), choice)
    if method == "polynomial":
        return _scan_depths(problem, _values(problem, depths, problem.depth, "depths"), choice)
    if lengths is not None and length is not None:
        raise InputError("give length or lengths, not both")
    return _scan_lengths(problem, _values(problem, lengths, choice.length, "lengths"), choice)


def _values(
    problem: Problem,
    given: str | Iterable[Quantity] | None,
    middle: Fraction | float | None,
    name: str,
) -> list[Fraction]:
    if given is not None:
        return read_lengths(given, name, problem.density)
    if not isinstance(middle, Fraction):
        raise InputError(f"give the {name} to scan, as FROM:TO:COUNT")
    return [middle * tenths / 10 for tenths in range(5, 21)]


def _check_cost(problem: Problem, choice: Choice, count: int) -> None:
    system = system_of(problem, choice)
    with working(system.first_bits(30)):
        system.check_cost(5 * system.basis.size**3, count)


def _warnings(solutions: list[Solution]) -> tuple[Notice, ...]:
    """A verdict on noise is worthless, so the trial that the data support least speaks for all."""
    weakest = max(solutions, key=lambda solution: solution.support.shift)
    return tuple(x for x in weakest.warnings if x.code not in ("negative", "hump", "extrapolation"))


def _shape(solution: Solution) -> Shape:
    if solution.shape is None:
        raise InputError(f"the method {solution.method} looks for no humps, so it has no verdict")
    return solution.shape


def _scan_depths(problem: Problem, depths: list[Fraction], choice: Choice) -> Scan:
    _check_cost(problem.replace(depth=depths[0]), choice, len(depths))
    trials = []
    for depth in track(depths, "Depths", len(depths)):
        solution = solve(problem.replace(depth=depth), _DIGITS, "ball", degree=choice.degree)
        shape = _shape(solution)
        trial = Trial(
            depth=depth,
            verdict=shape.verdict,
            negative=shape.negative,
            humps=shape.humps,
            total=solution.total,
            solution=solution,
        )
        trials.append(trial)
    physical = tuple(trial.depth for trial in trials if trial.verdict == "physical")
    return Scan(
        problem=problem,
        depths=tuple(trials),
        physical=physical,
        warnings=_warnings([trial.solution for trial in trials]),
    )


def _scan_degrees(problem: Problem, degrees: Sequence[int], choice: Choice) -> DegreeScan:
    trials = scan_degrees(problem, degrees, choice)
    return DegreeScan(
        problem=problem,
        method=choice.method,
        degrees=tuple(trials),
        best=min(trials, key=lambda trial: trial.error).degree,
        warnings=tuple(problem.ledger.notices(_IDLE, "a scan over degrees")),
    )


def _scan_lengths(problem: Problem, lengths: list[Fraction], choice: Choice) -> LengthScan:
    _check_cost(problem, replace(choice, length=lengths[0]), len(lengths))
    solutions, trials = [], []
    for length in track(lengths, "Lengths", len(lengths)):
        found = solve(
            problem, _DIGITS, "ball", method="laguerre", degree=choice.degree, length=length
        )
        trial = LengthTrial(
            length=length,
            verdict=_shape(found).verdict,
            total=found.total,
            error=found.true_error,
            amplification=found.support.amplification,
        )
        trials.append(trial)
        solutions.append(found)
    errors = {x.length: x.error for x in trials if x.error is not None}
    best = min(errors, key=errors.__getitem__, default=None)
    physical = tuple(trial.length for trial in trials if trial.verdict == "physical")
    return LengthScan(
        problem=problem,
        lengths=tuple(trials),
        physical=physical,
        best=best,
        warnings=_warnings(solutions),
    )
