"""Grade results against a suite, and prove a suite afresh."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from exactprofile.arithmetic.exact import ZERO, rounded
from exactprofile.report import grade as report
from exactprofile.report.result import Result
from exactprofile.runtime.errors import InputError
from exactprofile.vectors.answers import answered
from exactprofile.vectors.cases import (
    BEYOND,
    BEYOND_PRECISION,
    FLAGS,
    KINDS,
    Case,
    Expected,
    nearest_double,
)
from exactprofile.vectors.causes import ORDINARY, likely_cause
from exactprofile.vectors.outputs import Output
from exactprofile.vectors.precisions import DOUBLE, Precision

# From the worst to the best.
FAILING = ("unknown", "repeated", "raised", "missing", "not-finite", "wrong")
PASSING = ("within-conditioning", BEYOND, BEYOND_PRECISION, "correctly-rounded", "proved")

_SHOWN_DIGITS = 20


@dataclass(frozen=True, kw_only=True)
class Failure:
    """A case's `inputs`, and one output as it should be and as it was. `cause` is a guess."""

    inputs: Mapping[str, object]
    expected: Decimal
    allowed_error: Decimal
    found: Decimal | None  # None if it is not finite
    cause: str


@dataclass(frozen=True)
class CaseGrade:
    """The verdict on a case, and the figures of its worst output, at `index`.

    `error` is absolute, `share` is that over the allowed error, and `digits` counts the correct
    significant digits. They are estimates, and None where there is no finite result. `untested`
    marks a pass that says nothing: the case is beyond the precision, or zeros would have passed.
    """

    id: str
    kind: str | None
    flags: tuple[str, ...]
    verdict: str
    index: int | None = None
    error: float | None = None
    ulps: float | None = None
    digits: float | None = None
    share: float | None = None
    detail: str = ""
    untested: bool = False
    failure: Failure | None = None

    @property
    def passed(self) -> bool:
        """Whether the verdict is one of `PASSING`."""
        return self.verdict in PASSING


@dataclass(frozen=True)
class Tally:
    """The cases of one kind or flag. The figures leave out those beyond the precision."""

    cases: int
    failed: int
    fewest_digits: float | None
    most_ulps: float | None


@dataclass(frozen=True, repr=False)
class Grade(Result):
    """The verdict on a program or on a suite. `cases` has the worst first.

    `untested` counts the cases that could not have failed. A run of only those does not pass.
    `bits` is the precision graded, and `too_few_digits` says that the vectors are coarser than it.
    No case could have failed in the `untested_kinds`, and a `strict` grade does not pass with any.
    """

    passed: bool
    kinds: Mapping[str, Tally]
    flags: Mapping[str, Tally]
    cases: tuple[CaseGrade, ...]
    untested: int = 0
    bits: int = DOUBLE.bits
    too_few_digits: bool = False
    untested_kinds: tuple[str, ...] = ()
    strict: bool = False

    _summary = report.summary

    def _text(self) -> str:
        return report.text(self, too_few_digits(Precision.of(self.bits)), ORDINARY)

    def __bool__(self) -> bool:
        return self.passed


def _is_beyond(flags: Sequence[str]) -> bool:
    return BEYOND in flags or BEYOND_PRECISION in flags


def is_too_coarse(cases: Sequence[Case], precision: Precision) -> bool:
    """Whether some expected output is known less well than that precision could give it."""
    outputs = (x for case in cases for x in case.expected)
    return any(Fraction(x.radius) * 2**precision.bits > abs(Fraction(x.value)) for x in outputs)


def too_few_digits(precision: Precision) -> str:
    """The end of a sentence about vectors that are too coarse, with the remedy."""
    return (
        f"too few to grade {precision.bits} bits; run `exactprofile vectors` again with --digits "
        f"{precision.digits} or more, which keeps the inputs and the ids"
    )


def _badness(grade: CaseGrade) -> tuple[int, float, float]:
    return (FAILING + PASSING).index(grade.verdict), -(grade.share or 0), -(grade.ulps or 0)


def summarized(grades: Sequence[CaseGrade]) -> Grade:
    """The grades in order, with their tallies."""

    def tally(members: list[CaseGrade]) -> Tally:
        fair = [g for g in members if not _is_beyond(g.flags)]
        digits = min((g.digits for g in fair if g.digits is not None), default=None)
        ulps = max((g.ulps for g in fair if g.ulps is not None), default=None)
        return Tally(len(members), sum(not g.passed for g in members), digits, ulps)

    kinds = {kind: [g for g in grades if g.kind == kind] for kind in KINDS}
    flags = {flag: [g for g in grades if flag in g.flags] for flag in (*FLAGS, BEYOND_PRECISION)}
    untested = sum(grade.untested for grade in grades)
    return Grade(
        passed=all(grade.passed for grade in grades) and untested < len(grades),
        kinds={kind: tally(members) for kind, members in kinds.items() if members},
        flags={flag: tally(members) for flag, members in flags.items() if members},
        cases=tuple(sorted(grades, key=_badness)),
        untested=untested,
    )


def grade_results(
    cases: Sequence[Case], others: set[str], results: Sequence[Output], precision: Precision
) -> Grade:
    """Grade `cases`. Results for the ids in `others`, of kinds left out, are passed over."""
    by_id: dict[str, list[Output]] = defaultdict(list)
    for result in results:
        by_id[result.id].append(result)
    grades = [_grade_case(case, by_id.pop(case.id, []), precision) for case in cases]
    grades += [CaseGrade(name, None, (), "unknown") for name in by_id if name not in others]
    coarse = is_too_coarse(cases, precision)
    return replace(summarized(grades), bits=precision.bits, too_few_digits=coarse)


def _grade_case(case: Case, results: list[Output], precision: Precision) -> CaseGrade:
    def failed(verdict: str, index: int | None, detail: str = "") -> CaseGrade:
        # No flag in the file warns a program of these cases, so it may break down on them.
        excused = BEYOND_PRECISION in case.flags and verdict in ("raised", "not-finite")
        verdict = BEYOND_PRECISION if excused else verdict
        return CaseGrade(
            case.id, case.kind, case.flags, verdict, index, detail=detail, untested=excused
        )

    values: dict[int, Fraction | None] = {}
    for result in results:
        if result.failure:
            return failed("raised", None, result.failure)
        if not 0 <= result.index < len(case.expected):
            last = len(case.expected) - 1
            return failed("unknown", result.index, f"indexes run from 0 to {last}")
        if result.index in values:
            return failed("repeated", result.index)
        values[result.index] = result.value
    grades = []
    for index in range(len(case.expected)):
        if (value := values.get(index)) is None:
            grade = failed("not-finite" if index in values else "missing", index)
            return _explained(grade, case, None) if grade.verdict == "not-finite" else grade
        grades.append(_grade_output(case, index, value, precision))
    worst = min(grades, key=_badness)
    digits = min((g.digits for g in grades if g.digits is not None), default=None)
    ulps = max((g.ulps for g in grades if g.ulps is not None), default=None)
    untested = worst.passed and _is_no_test(case, precision)
    worst = replace(worst, digits=digits, ulps=ulps, untested=untested)
    return worst if worst.passed else _explained(worst, case, values[worst.index or 0])


def _explained(grade: CaseGrade, case: Case, found: Fraction | None) -> CaseGrade:
    index = grade.index or 0
    failure = Failure(
        inputs=case.inputs,
        expected=rounded(Fraction(case.expected[index].value), _SHOWN_DIGITS),
        allowed_error=case.expected[index].allowed_error,
        found=None if found is None else rounded(found, _SHOWN_DIGITS),
        cause=likely_cause(case, index, found),
    )
    return replace(grade, failure=failure)


def untested_kinds(
    cases: Sequence[Case], asked: Sequence[str] = (), precision: Precision = DOUBLE
) -> tuple[str, ...]:
    """The kinds, among the cases and those `asked` for, in which no case could fail."""
    kinds = {*asked, *(case.kind for case in cases)}
    return tuple(
        kind
        for kind in KINDS
        if kind in kinds and all(_is_no_test(x, precision) for x in cases if x.kind == kind)
    )


def _is_no_test(case: Case, precision: Precision) -> bool:
    """Whether the case is beyond the precision, or would take zeros for an answer that is not."""
    return _is_beyond(case.flags) or (
        any(x.value for x in case.expected)
        and all(_grade_output(case, i, ZERO, precision).passed for i in range(len(case.expected)))
    )


def _grade_output(case: Case, index: int, value: Fraction, precision: Precision) -> CaseGrade:
    expected = case.expected[index]
    truth, radius = Fraction(expected.value), Fraction(expected.radius)
    error, share = abs(value - truth), None
    if expected.allowed_error.is_infinite():
        verdict = BEYOND if precision == DOUBLE else BEYOND_PRECISION
    else:
        allowed = Fraction(expected.allowed_error)
        share = nearest_double(error / allowed)
        verdict = "within-conditioning" if error <= allowed + radius else "wrong"
    if precision == DOUBLE:  # The file has this rounding, however few its digits.
        nearest = Fraction(expected.float64) if math.isfinite(expected.float64) else ZERO
        is_nearest = nearest_double(value) == expected.float64
    else:
        nearest = precision.nearest(truth)
        is_nearest = precision.nearest(value) == nearest
    if is_nearest:
        verdict = "correctly-rounded"
    ulps = digits = None
    if nearest:
        ulps = nearest_double(error / precision.ulp(nearest))
        finest = abs(truth) / 10 ** max(100, 2 * precision.digits)
        relative = rounded(max(error, radius, finest) / abs(truth), 6)
        digits = round(max(-relative.adjusted() - math.log10(_mantissa(relative)), 0.0), 1)
    return CaseGrade(
        case.id,
        case.kind,
        case.flags,
        verdict,
        index,
        error=nearest_double(error),
        ulps=ulps,
        digits=digits,
        share=share,
    )


def _mantissa(value: Decimal) -> float:
    return float(f"{value:e}".partition("e")[0])


def prove_afresh(digits: int, case: Case) -> CaseGrade:
    """Whether the stored outputs hold, judged by a new solve with ten more digits."""
    try:
        fresh = answered(case.kind, case.flags, case.inputs, digits + 10)
    except (InputError, KeyError, TypeError, ValueError, ArithmeticError) as error:
        return CaseGrade(case.id, case.kind, case.flags, "wrong", detail=f"bad inputs: {error}")
    if len(fresh.expected) != len(case.expected):
        return CaseGrade(case.id, case.kind, case.flags, "wrong", detail="number of outputs")
    for index, (old, new) in enumerate(zip(case.expected, fresh.expected, strict=True)):
        if fault := _fault(old, new, digits):
            return CaseGrade(case.id, case.kind, case.flags, "wrong", index, detail=fault)
    return CaseGrade(case.id, case.kind, case.flags, "proved")


def _fault(old: Expected, new: Expected, digits: int) -> str:
    if not (old.value.is_finite() and old.radius.is_finite()) or old.allowed_error.is_nan():
        return "not a number"
    gap = abs(Fraction(old.value) - Fraction(new.value))
    if gap + Fraction(new.radius) > Fraction(old.radius):
        return "the enclosure misses the answer"
    if Fraction(old.radius) * 10**digits > abs(Fraction(old.value)):
        return "the enclosure is too wide"
    if old.float64 != new.float64:
        return "float64 is not the correctly rounded value"
    allowed = sorted((old.allowed_error, new.allowed_error))
    if allowed[0].is_finite() and (
        allowed[1].is_infinite() or Fraction(allowed[1]) > 2 * Fraction(allowed[0])
    ):
        return "the allowed error does not follow from the condition number"
    return ""
