"""The report of `compare`."""

from exactprofile.activity.bounds import Bounds
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.report.fit import interval
from exactprofile.report.layout import (
    bound,
    confidence,
    page,
    paragraph,
    percent,
    rough,
    sentences,
    table,
)
from exactprofile.survey.compare import Comparison, Entry


def _entry_row(entry: Entry, truth: bool) -> list[str]:
    if entry.total is None:
        return [entry.method, "no answer", *[""] * (2 + 2 * truth), "see below"]
    how = "(exact solve)" if isinstance(entry.total, Enclosure) else interval(entry.total, 4)
    errors = [
        percent(x) if x is not None else "-" for x in (entry.total_error, entry.profile_error)
    ]
    codes = " ".join(notice.code for notice in entry.warnings)
    value = f"{float(entry.total.value):.5g}"
    return [entry.method, value, how, rough(entry.chi_square, 3), *(errors if truth else []), codes]


def _proved(result: Bounds) -> str:
    if result.total is None:
        return "Proved: no profile that is nowhere negative and ends at the depth fits these data."
    level = confidence(result.confidence)
    return (
        f"Proved{level}, for any profile that is nowhere negative and ends at the depth: the total "
        f"is at least {bound(result.total.lower)} and at most {bound(result.total.upper)}."
    )


def text(result: Comparison) -> str:
    """One row a method, then the proved bounds."""
    truth = result.problem.profile is not None
    errors = ["total off by", "profile off by"] if truth else []
    headings = ["method", "total", "interval", "chi-square", *errors, "warnings"]
    failures = [f"{entry.method}: {entry.failure}" for entry in result.methods if entry.failure]
    return page(
        result.warnings,
        table(headings, [_entry_row(entry, truth) for entry in result.methods]),
        sentences(failures),
        paragraph(_proved(result.bounds)) if result.bounds else "",
        "" if result.true_total is None else f"The true total is about {result.true_total:.5g}.",
        paragraph(
            "Totals are rounded, in 1/(s m^2). An exact solve proves the method's own answer, "
            "which need not be the true total. The fits, and the other figures, are estimates."
        ),
    )


def summary(result: Comparison) -> str:
    """One line."""
    answers = sum(entry.total is not None for entry in result.methods)
    return f"{answers} of {len(result.methods)} methods gave an answer"
