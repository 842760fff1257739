"""Lower and upper bounds on the total and on slices, however noisy the counts."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction

from exactprofile.activity.assumptions import assumption_notices, read_assumptions
from exactprofile.activity.certificate import Certificate, Entry
from exactprofile.activity.conflict import conflict
from exactprofile.activity.level import LevelEntry, level_entry
from exactprofile.activity.program import Block
from exactprofile.activity.search import Found, Search
from exactprofile.api.problem import Problem, ProblemLike, as_problem, keys_of
from exactprofile.api.sites import by_site
from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO, rounded
from exactprofile.arithmetic.precision import working
from exactprofile.arithmetic.printing import lower_bound, upper_bound
from exactprofile.kernel.expected import as_measured
from exactprofile.kernel.reach import Sighted
from exactprofile.model.assumptions import BOUND_DIGITS
from exactprofile.model.display import Units
from exactprofile.model.experiment import SURFACE_KEYS, Experiment
from exactprofile.proof.feasible_set import Claim, FeasibleSet, claims_on
from exactprofile.proof.scope import scope
from exactprofile.reading.arguments import (
    DepthRange,
    Quantity,
    as_typed,
    bare_number_notices,
    read_concentration,
    read_confidence,
    read_slices,
    read_units,
)
from exactprofile.runtime.errors import Notice
from exactprofile.runtime.progress import track
from exactprofile.runtime.results import Plotted, Tabulated
from exactprofile.runtime.writing import write_text
from exactprofile.statistics.rate_limits import confidence_notices, limit_notices, rate_limits

_SHARP = 0.01  # of the total
_FITS = 1e-6


@dataclass(frozen=True)
class Extreme:
    """A profile, as a sum of blocks, that fits the data and has `value` in the slice.

    It comes from the LP in floats, so it is an estimate.
    """

    value: float
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Interval:
    """Proved bounds on the integral of rho from `top` to `bottom`; `upper` may be infinite."""

    top: Fraction
    bottom: Fraction | Decimal
    lower: Decimal
    upper: Decimal
    unbounded: bool
    lowest: Extreme | None
    highest: Extreme | None


@dataclass(frozen=True)
class LevelDepth:
    """Proved bounds on the greatest depth at which rho exceeds a level, in metres.

    `exceeded` says whether it is proved to exceed the level anywhere.
    """

    lower: Decimal
    upper: Decimal
    unbounded: bool
    exceeded: bool


@dataclass(frozen=True, repr=False)
class Bounds(Sighted, Plotted, Tabulated):
    """What the data prove. If `consistent` is False, it is proved that no profile fits.

    `conflict` then lists measurements (from 1) that no profile fits together. `confidence` is None
    where every limit on a rate is hard. `scope` says in words which profiles the bounds are about.
    """

    _report = "bounds"

    problem: Problem = field(repr=False)
    consistent: bool
    confidence: Fraction | None
    falling: bool
    max_concentration: Fraction | None
    tail_length: Fraction | None
    tail_from: Fraction | None
    total: Interval | None
    slices: tuple[Interval, ...]
    level: Fraction | None
    level_depth: LevelDepth | None
    conflict: tuple[int, ...]
    warnings: tuple[Notice, ...]
    units: Units = field(repr=False, compare=False)
    scope: str = field(repr=False, compare=False)
    _certificate: Certificate = field(repr=False, compare=False)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write the problem and the weights, for `verify`."""
        write_text(path, self._certificate.text())


@by_site
def bounds(
    problem: ProblemLike,
    slices: Iterable[DepthRange] = (),
    confidence: Quantity | None = None,
    *,
    falling: bool = False,
    max_concentration: Quantity | None = None,
    tail_length: Quantity | None = None,
    tail_from: Quantity | None = None,
    level: Quantity | None = None,
    unit: str | Iterable[str] = (),
) -> Bounds:
    """Bounds on the activity of every profile that is nowhere negative and fits the data.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    confidence
        The probability with which all limits from a sigma or from counts hold together (0.95).
    falling
        Assume that the profile never rises with depth.
    max_concentration
        Assume that it is at most this, per cubic metre or with a unit such as Bq/g.
    tail_length, tail_from
        Assume that below `tail_from` (0) it falls at least as fast as exp(-z / `tail_length`). Both
        are in metres. The problem then needs no depth.
    level
        A concentration. Bound the greatest depth at which the profile exceeds it.
    unit
        Units for the report, its table and its plot, such as `kBq/m^2`, `Bq/g` or `g/cm^2`. The
        result's own numbers stay in SI units.
    by
        A column of the table. Each of its values is a site, and the result is then a `Sites`.
    executor
        Any `concurrent.futures.Executor`, to share out the sites.

    Returns
    -------
    Bounds
        Proved limits on the total and on each slice, per square metre; or a proof that no profile
        fits. They assume that nothing lies below the problem's depth, and that the true rates are
        within their limits.

    >>> total = bounds("field.toml").total
    >>> total.lower < 3e9 < total.upper
    True
    """
    problem = as_problem(problem)
    density, chance = problem.density, read_confidence(confidence)
    units = read_units(unit, problem)
    assumptions = read_assumptions(density, falling, max_concentration, tail_length, tail_from)
    threshold = None if level is None else read_concentration(level, "level", density)
    slices = [slices] if isinstance(slices, str) else list(slices)
    claims = claims_on([(ZERO, None), *read_slices(slices, density)])
    measured = as_measured(problem)
    if measured.depth is None and assumptions.tail_length is not None:
        measured = measured.having(depth=math.inf)
    profiles = FeasibleSet(
        measured, rate_limits(measured.measurements, chance), assumptions, claims
    )
    intervals: list[Interval] = []
    depths = None
    with working(profiles.bits):
        search = Search(profiles)
        found: list[Found] = []
        if (refutation := search.refutation()) is None:
            found = [search.best(claim) for claim in track(claims, "Bounds", len(claims))]
            refutation = search.contradiction(found)
        if refutation is not None:
            entries = [Entry(Claim(0), Decimal(0), refutation)]
        else:
            entries = [_entry(search, *pair) for pair in zip(claims, found, strict=True)]
            for i in range(0, len(claims), 2):
                intervals.append(_interval(measured, entries[i], entries[i + 1], *found[i : i + 2]))
            depths = None if threshold is None else level_entry(search, threshold)
    in_units = [x for x in (level, max_concentration) if re.search("bq|ci", str(x), re.IGNORECASE)]
    lengths = {"tail_length": tail_length, "tail_from": tail_from}
    concentrations = {"max_concentration": max_concentration, "level": level}
    typed = {
        name: as_typed(value, units.concentration if name in concentrations else units.depth)
        for name, value in (
            lengths | concentrations | {"depth": keys_of(problem).get("depth")}
        ).items()
        if value is not None
    }
    return Bounds(
        problem,
        refutation is None,
        chance if measured.statistical else None,
        assumptions.falling,
        assumptions.peak,
        assumptions.tail_length,
        assumptions.tail_from if assumptions.tail_length else None,
        intervals[0] if intervals else None,
        tuple(intervals[1:]),
        threshold,
        None if depths is None else _level_depth(depths),
        () if refutation is None else conflict(profiles, refutation),
        (
            *problem.notices(SURFACE_KEYS, "bounds", of_a_site=True),
            *confidence_notices(confidence, statistical=measured.statistical),
            *bare_number_notices(
                units, depths=lengths | {"slice": slices}, concentrations=concentrations
            ),
            *limit_notices(problem.measurements),
            *assumption_notices(problem, assumptions, bool(in_units)),
            *_sharpness_notices(intervals, float(search.scale)),
        ),
        units,
        scope(measured, assumptions, chance, typed),
        Certificate(measured, chance, assumptions, entries, depths),
    )


def _entry(search: Search, claim: Claim, found: Found) -> Entry:
    """The slack lets a check succeed on another machine, whose rounding may differ."""
    bound = found.bound + (2 * search.tolerance if found.bound != 0 else 0)
    bound /= ball(search.profiles.calibration(claim.sign))
    if claim.sign > 0:
        assumed = search.profiles.assumptions.bound(claim.top, claim.bottom)
        return Entry(claim, min(upper_bound(bound, BOUND_DIGITS), assumed), found.weights)
    return Entry(claim, max(lower_bound(-bound, BOUND_DIGITS), Decimal(0)), found.weights)


def _level_depth(entry: LevelEntry) -> LevelDepth:
    lower = Decimal(0) if entry.lower is None else rounded(entry.lower.depth, 30, ROUND_FLOOR)
    upper = Decimal("inf") if entry.end is None else rounded(entry.end, 30, ROUND_CEILING)
    return LevelDepth(lower, upper, upper.is_infinite(), entry.lower is not None)


def _interval(
    problem: Experiment, lower: Entry, upper: Entry, least: Found, most: Found
) -> Interval:
    def extreme(found: Found, sign: int) -> Extreme | None:
        proposal = found.proposal
        if proposal is None or proposal.misfit > _FITS:
            return None
        # The LP's profile is the true one times the calibration's error, and so is its cap.
        error = float(problem.calibration_error)
        factor = max(1 - sign * error, min(proposal.fullness, 1) * (1 + error))
        blocks = tuple(replace(x, total=x.total / factor) for x in proposal.blocks)
        return Extreme(max(0.0, sign * float(proposal.value) / factor), blocks)

    claim = lower.claim
    end = problem.depth if isinstance(problem.depth, Fraction) else Decimal("inf")
    return Interval(
        claim.top,
        end if claim.bottom is None else claim.bottom,
        lower.bound,
        upper.bound,
        upper.bound.is_infinite(),
        extreme(least, -1),
        extreme(most, 1),
    )


def _sharpness_notices(intervals: list[Interval], scale: float) -> list[Notice]:
    def gap(bound: Decimal, extreme: Extreme | None) -> float:
        if bound.is_infinite() or not bound:
            return 0
        # Seven printed digits are all that a very large bound can be sharp to.
        return (
            math.inf if extreme is None else abs(float(bound) - extreme.value) - 1e-5 * float(bound)
        )

    gaps = [gap(*pair) for x in intervals for pair in ((x.lower, x.lowest), (x.upper, x.highest))]
    if not gaps or max(gaps) <= _SHARP * max(float(intervals[0].lower), scale):
        return []
    message = "The bounds are proved, but no profile was found within 1% of the total of each."
    return [Notice("not-sharp", message)]
