"""The report of `verify` on a program's results or on a vector file."""

import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from exactprofile.arithmetic.exact import decimal_text
from exactprofile.report.layout import page, paragraph, rough, table
from exactprofile.runtime.errors import quote

if TYPE_CHECKING:
    from exactprofile.vectors.grading import CaseGrade, Grade

_WORST_SHOWN = 10
_EXPLAINED = 2  # kinds
_LONGEST_INPUT = 400  # characters


def text(grade: "Grade", remedy: str, ordinary: Sequence[str]) -> str:
    """The verdict, then its grounds.

    `remedy` ends the sentence on vectors that are too coarse. The `ordinary` flags mark no hazard.
    """
    if all(case.verdict == "proved" for case in grade.cases):
        return f"PASSED: all {len(grade.cases):,} cases are proved afresh."
    failed = [case for case in grade.cases if not case.passed]
    limit = "binary64" if grade.bits == sys.float_info.mant_dig else f"{grade.bits} bits"
    stages = _suspects(grade)
    lines = [_verdict(grade, stages), *_caveats(grade, limit)]
    if grade.too_few_digits:
        lines.append(f"Small errors go unseen. The vectors' digits are {remedy}.")
    examples = [_example(failed, kind, ordinary) for kind in stages[:_EXPLAINED]]
    tallies = (
        table(
            [title, "cases", "failed", "fewest correct digits", "most ulps"],
            [
                (name, x.cases, x.failed, rough(x.fewest_digits, 3), rough(x.most_ulps))
                for name, x in group.items()
            ],
        )
        for title, group in (("kind", grade.kinds), ("flag", grade.flags))
    )
    worst = [
        (
            quote(case.id)[1:-1] + ("" if case.index is None else f"[{case.index}]"),
            case.verdict,
            rough(case.digits, 3),
            rough(case.ulps),
            rough(case.share),
            case.detail or " ".join(case.flags),
        )
        for case in (failed or grade.cases)[:_WORST_SHOWN]
    ]
    headings = "worst cases", "verdict", "digits", "ulps", "error / allowed", ""
    note = f"Digits and ulps are estimates, and leave out the cases that are beyond {limit}."
    return page(
        (),
        "\n".join(map(paragraph, lines)),
        *examples,
        table(headings, worst),
        *tallies,
        paragraph(note),
    )


def _suspects(grade: "Grade") -> list[str]:
    """The first kind that fails for more than the range of its numbers, then the others that fail,
    by the share of their cases."""
    failing = [kind for kind, tally in grade.kinds.items() if tally.failed]
    faults = {x.kind for x in grade.cases if not x.passed and not _is_out_of_range(x)}
    first = [kind for kind in failing if kind in faults][:1] or failing[:1]
    shares = {kind: grade.kinds[kind].failed / grade.kinds[kind].cases for kind in failing}
    return first + sorted((x for x in failing if x not in first), key=lambda x: -shares[x])


def _is_out_of_range(case: "CaseGrade") -> bool:
    return "near-underflow" in case.flags or (case.failure is not None and not case.failure.found)


def _verdict(grade: "Grade", stages: Sequence[str]) -> str:
    count, failed = len(grade.cases), sum(not case.passed for case in grade.cases)
    at = "" if grade.bits == sys.float_info.mant_dig else f" at {grade.bits} bits"
    if failed:
        verdict = f"FAILED: {failed:,} of {count:,} cases{at}."
        first = next((kind for kind in grade.kinds if kind in stages), None)
        if first is not None and first == stages[0]:
            verdict += f" The first stage that fails is {first}."
        elif first is not None:
            verdict += f" Look first at {stages[0]}: before it, numbers only left their range."
        tallies = (f"{x} {grade.kinds[x].failed:,} of {grade.kinds[x].cases:,}" for x in stages)
        return f"{verdict} Failed: {', '.join(tallies)}." if len(stages) > 1 else verdict
    if grade.untested == count:
        return f"FAILED: nothing was tested{at}."
    if not grade.passed:
        return f"FAILED: no case was wrong{at}, but a kind is wholly untested."
    tested = f"{count - grade.untested:,} tested" if grade.untested else f"{count:,}"
    return f"PASSED: all {tested} cases are as good as their conditioning allows{at}."


def _caveats(grade: "Grade", limit: str) -> list[str]:
    lines = []
    if set(grade.kinds) - {case.kind for case in grade.cases if case.verdict != "missing"}:
        lines.append("Some kinds have no results at all; --kind restricts the check.")
    if grade.untested:
        lines.append(
            f"Untested: {grade.untested:,} of {len(grade.cases):,} cases, which are beyond {limit} "
            "or allow so wide an error that zeros would pass."
        )
    if grade.untested_kinds:
        advice = "" if grade.strict else " With --strict, that is a failure."
        lines.append(f"Wholly untested: the kind {' and '.join(grade.untested_kinds)}.{advice}")
    if grade.passed and "profile" in grade.kinds and "curve" not in grade.kinds:
        lines.append(
            "The kind profile judges the coefficients of z^j, and so allows all that this basis "
            "loses. To hold a program to what the data allow, use --kind curve."
        )
    return lines


def _example(failed: Sequence["CaseGrade"], kind: str, ordinary: Sequence[str]) -> str:
    """The worst failure of a kind, among its ordinary cases if there is one."""
    cases = [case for case in failed if case.kind == kind and case.failure]
    case = min(cases, key=lambda x: not set(x.flags) <= set(ordinary), default=None)
    if case is None or (failure := case.failure) is None:
        return ""
    lines = [f"{quote(case.id)[1:-1]}, output {case.index}:"]
    for name, value in failure.inputs.items():
        shown = textwrap.shorten(repr(value), _LONGEST_INPUT, placeholder=" ...")
        lines.append(f"  {name} = {shown}")
    allowed = decimal_text(failure.allowed_error)
    lines.append(f"  Expected {decimal_text(failure.expected)}, to within {allowed}.")
    found = "no finite number" if failure.found is None else decimal_text(failure.found)
    lines.append(f"  Found    {found}.")
    lines.append(f"  Likely cause: {failure.cause}")
    return "\n".join(paragraph(line, "    ") for line in lines)


def summary(grade: "Grade") -> str:
    """One line."""
    failed = [case for case in grade.cases if not case.passed]
    worst = f", worst: {quote(failed[0].id)} is {failed[0].verdict}" if failed else ""
    untested = f", {grade.untested} untested" if grade.untested else ""
    return f"{len(failed)} of {len(grade.cases)} cases failed{untested}{worst}"
