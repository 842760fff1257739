"""The report of `bounds`."""

from exactprofile.activity.bounds import Bounds
from exactprofile.activity.setting import Knowledge
from exactprofile.report.layout import bound, page, paragraph, span, table


def bounds_text(result: Bounds) -> str:
    """The bounds, under the assumptions that they rest on."""
    knowledge = Knowledge(result.falling, result.max_concentration)
    scope = knowledge.statement(result.problem.depth, result.confidence)
    if result.total is None:
        return page(result.warnings, paragraph(f"Proved: there is no {scope}."))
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
