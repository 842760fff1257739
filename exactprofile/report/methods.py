"""The reports of a fit, of `compare` and of `plan`."""

from fractions import Fraction

from exactprofile.activity.bounds import Bounds
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import Angle, exact_text
from exactprofile.methods.fits.fit import Estimate, Fit
from exactprofile.methods.sampling import depth_of_interest
from exactprofile.report.layout import (
    bound,
    confidence,
    page,
    paragraph,
    percent,
    rough,
    span,
    table,
)
from exactprofile.report.solution import CSV_STEPS
from exactprofile.runtime.errors import InputError
from exactprofile.runtime.writing import csv_text
from exactprofile.survey.compare import Comparison, Entry
from exactprofile.survey.planning.goals import Design
from exactprofile.survey.planning.plan import Plan


def _interval(x: Estimate, digits: int) -> str:
    return f"{x.lower:.{digits}g} to {x.upper:.{digits}g}"


def fit_text(result: Fit) -> str:
    """The fitted shape, marked as an estimate."""
    rows = [
        (
            name,
            f"{x.value:.7g}",
            rough(x.sigma),
            _interval(x, 7),
            "1/(s m^2)" if name == "total" else "m",
        )
        for name, x in {"total": result.total, **result.parameters}.items()
    ]
    chance = "" if result.p_value is None else f" (p = {result.p_value:.2g})"
    level = exact_text(100 * Fraction(repr(result.confidence)))
    rivals = [(name, rough(chi_square, 3)) for name, chi_square in result.rivals.items()]
    return page(
        result.warnings,
        f"Fitted {result.method} shape. This is an estimate: no digit is proved.\n"
        f"  rho(z) = {result.formula}",
        table(["", "value", "sigma", f"{level}% interval", "unit"], rows),
        f"Chi-square is {rough(result.chi_square, 3)}{chance}. "
        f"Degrees of freedom: {result.degrees_of_freedom}.",
        table(["also fits", "chi-square"], rivals) if rivals else "",
    )


def fit_csv(result: Fit) -> str:
    """The fitted profile at even depths."""
    if result.method == "plane":
        raise InputError("a plane has no concentration to tabulate; --json gives its depth")
    end = depth_of_interest(result.problem)
    depths = [float(end * i / CSV_STEPS) for i in range(CSV_STEPS + 1)]
    rows = zip(depths, result(depths).tolist(), strict=True)
    return csv_text([("depth (m)", "concentration (estimate)"), *rows])


def _entry_row(entry: Entry, truth: bool) -> list[str]:
    if entry.total is None:
        return [entry.method, "no answer", *[""] * (2 + 2 * truth), "see below"]
    how = "(exact solve)" if isinstance(entry.total, Enclosure) else _interval(entry.total, 4)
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


def comparison_text(result: Comparison) -> str:
    """One row a method, then the proved bounds."""
    truth = result.problem.profile is not None
    errors = ["total off by", "profile off by"] if truth else []
    headings = ["method", "total", "interval", "chi-square", *errors, "warnings"]
    failures = [f"{entry.method}: {entry.failure}" for entry in result.methods if entry.failure]
    return page(
        result.warnings,
        table(headings, [_entry_row(entry, truth) for entry in result.methods]),
        "\n".join(paragraph(line, "  ") for line in failures),
        paragraph(_proved(result.bounds)) if result.bounds else "",
        "" if result.true_total is None else f"The true total is about {result.true_total:.5g}.",
        paragraph(
            "Totals are rounded, in 1/(s m^2). An exact solve proves the method's own answer, "
            "which need not be the true total. The fits, and the other figures, are estimates."
        ),
    )


def _degrees(angle: Angle) -> str:
    """Exactly, so an angle that was given in radians keeps its own unit."""
    return str(angle).removesuffix(" deg")


def _design_table(design: Design) -> str:
    rows = [
        (
            _degrees(x.angle),
            exact_text(x.mu),
            exact_text(x.efficiency),
            exact_text(x.live_time) if x.live_time else "",
        )
        for x in design.problem.measurements
    ]
    return table(
        ["angle (deg)", "mu (1/m)", "efficiency", "live time (s)" * bool(design.bounds)], rows
    )


def plan_text(result: Plan) -> str:
    """The proposal, and what it gains."""
    rows = []
    for name, design in (("proposed", result.proposed), ("evenly spaced", result.even)):
        proved = design.bounds
        parts = () if proved is None or proved.total is None else proved.slices or (proved.total,)
        ranges = (f"{span(x.top, x.bottom)}: {bound(x.lower)} to {bound(x.upper)}" for x in parts)
        rows.append((name, rough(design.figure, 3), "; ".join(ranges)))
    what = "cones" if result.proposed.problem.has_rings else "measurements"
    even = ", ".join(str(m.angle) for m in result.even.problem.measurements)
    return page(
        result.warnings,
        f"Proposed {what} (from a local search, for the guessed profile):",
        _design_table(result.proposed),
        table(
            ["", result.goal, "bounds from the expected counts" * bool(result.even.bounds)], rows
        ),
        paragraph(f"The gain over evenly spaced angles ({even}) is about {result.gain:.3g} times."),
    )
