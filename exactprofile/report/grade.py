"""The report of `verify` on a program's results or on a vector file."""

import sys
from typing import TYPE_CHECKING

from exactprofile.report.layout import page, paragraph, rough, table
from exactprofile.runtime.errors import quote

if TYPE_CHECKING:
    from exactprofile.vectors.grading import Grade

_WORST_SHOWN = 10


def text(grade: "Grade", remedy: str) -> str:
    """The verdict, then its grounds. `remedy` ends the sentence on vectors that are too coarse."""
    failed, count = [case for case in grade.cases if not case.passed], len(grade.cases)
    if all(case.verdict == "proved" for case in grade.cases):
        return f"PASSED: all {count:,} cases are proved afresh."
    tested = f"{count - grade.untested:,} tested" if grade.untested else f"{count:,}"
    is_double = grade.bits == sys.float_info.mant_dig
    limit, at = ("binary64", "") if is_double else (f"{grade.bits} bits", f" at {grade.bits} bits")
    verdict = f"PASSED: all {tested} cases are as good as their conditioning allows{at}."
    if grade.untested == count:
        verdict = f"FAILED: nothing was tested{at}."
    if failed:
        stages = [kind for kind, tally in grade.kinds.items() if tally.failed]
        verdict = f"FAILED: {len(failed):,} of {count:,} cases{at}."
        verdict += f" The first stage that fails is {stages[0]}." if stages else ""
        given = {case.kind for case in grade.cases if case.verdict != "missing"}
        if len(given & set(grade.kinds)) < len(grade.kinds):
            verdict += "\nSome kinds have no results at all; --kind restricts the check."
    if grade.untested:
        verdict += "\n" + paragraph(
            f"Untested: {grade.untested:,} of {count:,} cases, which are beyond {limit} or allow "
            "so wide an error that zeros would pass."
        )
    if grade.too_few_digits:
        verdict += "\n" + paragraph(f"Small errors go unseen. The vectors' digits are {remedy}.")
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
    return page((), verdict, table(headings, worst), *tallies, paragraph(note))


def summary(grade: "Grade") -> str:
    """One line."""
    failed = [case for case in grade.cases if not case.passed]
    worst = f", worst: {quote(failed[0].id)} is {failed[0].verdict}" if failed else ""
    untested = f", {grade.untested} untested" if grade.untested else ""
    return f"{len(failed)} of {len(grade.cases)} cases failed{untested}{worst}"
