"""Lower and upper bounds on the total and on slices, however noisy the counts."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from flint import arb

from exactprofile.activity.assumptions import read_knowledge
from exactprofile.activity.certificate import Certificate, Entry
from exactprofile.activity.conflict import conflict
from exactprofile.activity.program import Block
from exactprofile.activity.question import Claim, Question, claims_on
from exactprofile.activity.search import Found, Search
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import working
from exactprofile.arithmetic.printing import lower_bound, upper_bound
from exactprofile.inputs.problem import Problem, ProblemLike, as_problem
from exactprofile.inputs.rate_limits import limit_notices, rate_limits
from exactprofile.inputs.reading.arguments import DepthRange, Quantity, read_confidence, read_slices
from exactprofile.inputs.setup import SURFACE_KEYS
from exactprofile.kernel.expected import as_measured
from exactprofile.runtime.errors import Notice
from exactprofile.runtime.progress import track
from exactprofile.runtime.results import Plotted
from exactprofile.runtime.writing import write_text

_DIGITS = 7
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


@dataclass(frozen=True, repr=False)
class Bounds(Plotted):
    """What the data prove. If `consistent` is False, it is proved that no profile fits.

    `conflict` then lists measurements (from 1) that no profile fits together. `confidence` is None
    where every limit on a rate is hard.
    """

    _report = "bounds"

    problem: Problem = field(repr=False)
    consistent: bool
    confidence: Fraction | None
    falling: bool
    max_concentration: Fraction | None
    total: Interval | None
    slices: tuple[Interval, ...]
    conflict: tuple[int, ...]
    warnings: tuple[Notice, ...]
    _certificate: Certificate = field(repr=False, compare=False)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write the problem and the weights, for `verify`."""
        write_text(path, self._certificate.text())


def bounds(
    problem: ProblemLike,
    slices: Iterable[DepthRange] = (),
    confidence: Quantity = 0.95,
    *,
    falling: bool = False,
    max_concentration: Quantity | None = None,
) -> Bounds:
    """Bounds on the activity of every profile that is nowhere negative and fits the data.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    confidence
        The probability with which all limits from a sigma or from counts hold together.
    falling
        Assume that the profile never rises with depth.
    max_concentration
        Assume that it is at most this, per cubic metre.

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
    level, knowledge = read_confidence(confidence), read_knowledge(falling, max_concentration)
    claims = claims_on([(ZERO, None), *read_slices(slices)])
    measured = as_measured(problem)
    question = Question(measured, rate_limits(measured.measurements, level), knowledge, claims)
    intervals: list[Interval] = []
    with working(question.bits):
        search = Search(question)
        found: list[Found] = []
        if (refutation := search.refutation()) is None:
            found = [search.best(claim) for claim in track(claims, "Bounds", len(claims))]
            refutation = search.contradiction(found)
        if refutation is not None:
            entries = [Entry(Claim(0), Decimal(0), refutation)]
        else:
            entries = [_entry(*pair, search.tolerance) for pair in zip(claims, found, strict=True)]
            for i in range(0, len(claims), 2):
                intervals.append(
                    _interval(problem, entries[i], entries[i + 1], found[i], found[i + 1])
                )
    return Bounds(
        problem,
        refutation is None,
        level if measured.statistical else None,
        knowledge.falling,
        knowledge.peak,
        intervals[0] if intervals else None,
        tuple(intervals[1:]),
        () if refutation is None else conflict(question, measured, refutation),
        (
            *problem.notices(SURFACE_KEYS, "bounds"),
            *limit_notices(problem.measurements),
            *_assumption_notices(problem),
            *_sharpness_notices(intervals, float(search.scale)),
        ),
        Certificate(measured, level, knowledge, entries),
    )


def _entry(claim: Claim, found: Found, slack: arb) -> Entry:
    """The slack lets a check succeed on another machine, whose rounding may differ."""
    bound = found.bound + (2 * slack if found.bound != 0 else 0)
    if claim.sign > 0:
        return Entry(claim, upper_bound(bound, _DIGITS), found.weights)
    return Entry(claim, max(lower_bound(-bound, _DIGITS), Decimal(0)), found.weights)


def _interval(problem: Problem, lower: Entry, upper: Entry, least: Found, most: Found) -> Interval:
    def extreme(found: Found, sign: int) -> Extreme | None:
        proposal = found.proposal
        if proposal is None or proposal.misfit > _FITS:
            return None
        return Extreme(max(0.0, sign * float(proposal.value)), proposal.blocks)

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


def _assumption_notices(problem: Problem) -> list[Notice]:
    profile, depth = problem.profile, problem.depth
    if profile is None or depth is None or depth == math.inf:
        return []
    if profile.cutoff is not None and profile.cutoff <= depth:
        return []
    message = (
        "The bounds assume no activity below the depth, but the true profile goes on below it, "
        "so they need not hold for that profile."
    )
    return [Notice("assumption", message)]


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
