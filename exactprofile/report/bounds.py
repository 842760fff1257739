"""The report of `bounds`."""

from exactprofile.analysis.activity.bounds import Bounds
from exactprofile.report.layout import bound, page, paragraph, short, span, table


def bounds_text(result: Bounds) -> str:
    """The bounds, under the assumptions that they rest on."""
    depth = result.problem.depth
    assumed = ["is nowhere negative"]
    if depth is not None and depth < float("inf"):
        assumed.append(f"is zero below {short(depth)} m")
    if result.falling:
        assumed.append("never rises with depth")
    if result.max_concentration is not None:
        assumed.append(f"is at most {short(result.max_concentration)}")
    profile = f"profile that {', '.join(assumed[:-1])}{' and ' * (len(assumed) > 1)}{assumed[-1]}"
    limits = "hard limits"
    if result.confidence is not None:
        limits = f"limits, which hold together at {short(100 * result.confidence)}% confidence"
    if result.total is None:
        verdict = f"No {profile} gives rates within the data's {limits}. This is proved."
        return page(result.warnings, paragraph(verdict))
    rows = [
        (name, bound(x.lower), bound(x.upper))
        for name, x in [
            ("total", result.total),
            *((span(s.top, s.bottom), s) for s in result.slices),
        ]
    ]
    return page(
        result.warnings,
        paragraph(f"Proved for every {profile}, and whose rates are within the data's {limits}:"),
        table(["activity, 1/(s m^2)", "at least", "at most"], rows),
    )
