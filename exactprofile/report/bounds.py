"""The report of `bounds`."""

from exactprofile.activity.bounds import Bounds
from exactprofile.activity.question import Knowledge
from exactprofile.report.layout import bound, confidence, page, paragraph, span, table

_MOST_NAMED = 12


def text(result: Bounds) -> str:
    """The bounds, under the assumptions that they rest on."""
    knowledge = Knowledge(result.falling, result.max_concentration)
    scope = knowledge.statement(result.problem.depth, result.confidence)
    if result.total is None:
        verdict = paragraph(f"Proved: there is no {scope}.")
        return page(result.warnings, verdict, paragraph(_conflict(result)))
    rows = [
        (name, bound(x.lower), bound(x.upper))
        for name, x in [
            ("total", result.total),
            *((span(s.top, s.bottom), s) for s in result.slices),
        ]
    ]
    return page(
        result.warnings,
        paragraph(f"Proved for every {scope}:"),
        table(["activity, 1/(s m^2)", "at least", "at most"], rows),
    )


def _conflict(result: Bounds) -> str:
    problem, numbers = result.problem, result.conflict
    named = [
        f"{problem.ledger.places[n - 1]} ({problem.measurements[n - 1].setting.label()})"
        for n in numbers[:_MOST_NAMED]
    ]
    more = f"; and {len(numbers) - len(named):,} more" if len(numbers) > len(named) else ""
    lead = "These measurements conflict" if len(numbers) > 1 else "No such profile fits even"
    return f"{lead}: {'; '.join(named)}{more}. `exactprofile check` shows how they were read."


def summary(result: Bounds) -> str:
    """One line."""
    level = confidence(result.confidence)
    if result.total is None:
        return f"no profile fits{level}"
    return f"total from {bound(result.total.lower)} to {bound(result.total.upper)} 1/(s m^2){level}"
