"""The report of `solve`."""

from collections.abc import Sequence

from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import decimal_text, exact_text
from exactprofile.methods.sampling import profile_values, table_depths
from exactprofile.methods.solution import Solution
from exactprofile.report.data import Columns, fields_of
from exactprofile.report.layout import page, percent, rough, sentences, span, table


def summary(solution: Solution) -> str:
    """One line."""
    size = f"{len(solution.layers)} layers" if solution.layers else f"degree {solution.degree}"
    return f"{solution.method}, {size}, total {solution.total.rounded(8)} 1/(s m^2)"


def data(solution: Solution) -> dict[str, object]:
    """The JSON object."""
    found = {"degree": solution.degree} | fields_of(solution)
    del found["layers" if solution.coefficients else "coefficients"]
    analyses = "length", "support", "shape", "chi_square", "damage", "true_error", "warnings"
    return found | {name: getattr(solution, name) for name in analyses}


def text(solution: Solution) -> str:
    """The report of `solve`."""
    rows: list[tuple[str, Enclosure, str]] = [
        (f"c{j}", c, f"1/(s m^{j + 3})") for j, c in enumerate(solution.coefficients)
    ]
    rows += [(span(v.top, v.bottom), v.concentration, "1/(s m^3)") for v in solution.layers]
    rows += [("total", solution.total, "1/(s m^2)"), ("activity", solution.activity, "1/s")]
    rows += [(f"slice {span(s.top, s.bottom)}", s.total, "1/(s m^2)") for s in solution.slices]
    limited = solution.damage is not None
    cells = [
        (name, _signed(x), decimal_text(x.radius), unit, *([x.digits] if limited else []))
        for name, x, unit in rows
    ]
    headings = ["", " value", "+/- (proved)", "unit", *(["correct digits"] if limited else [])]
    return page(
        solution.warnings,
        _heading(solution),
        table(headings, cells),
        _verdicts(solution),
    )


def _signed(number: Enclosure) -> str:
    return ("" if number.value < 0 else " ") + decimal_text(number.value)


def _heading(solution: Solution) -> str:
    problem, count = solution.problem, len(solution.rates)
    source = f"{count} {'simulated' if problem.simulated else 'measured'} rate{'s' * (count > 1)}"
    what = f"{len(solution.layers)} layers ({solution.method})"
    if solution.coefficients:
        what = f"rho*(z) = c0 + c1 z + ... of degree {solution.degree}"
        what += "" if solution.length else f", down to {exact_text(problem.zeta)} m"
    if solution.length:
        what = f"rho*(z) = (c0 + c1 z + ...) exp(-z/L) of degree {solution.degree}"
        what += f", with L = {exact_text(solution.length)} m"
    how = f"Solved in {solution.arithmetic}; {solution.digits} digits proved."
    if solution.damage is not None:
        digits = f" at {solution.precision} digits" if solution.precision else ""
        how = f"Solved in {solution.arithmetic}{digits} with no retry: only the radii are proved."
    return sentences([f"{what}, from {source}.", how])


def _verdicts(solution: Solution) -> str:
    support, lines = solution.support, []
    if solution.coefficients and solution.shape.verdict == "physical":
        lines.append("Shape: no negative stretch and no hump (by root isolation).")
    if support.digits is None and support.digits_needed:
        need = f"about {support.digits_needed} digits for a 10% profile"
        lines.append(f"Data: taken as exact. Measured rates would need {need}.")
    elif support.sufficient:
        shift = f"about {percent(support.shift)} of its peak"
        lines.append(f"Data: the rates' errors could move the profile by {shift}.")
        if not any(
            m.variance or m.max_error or m.rate is None for m in solution.problem.measurements
        ):
            lines.append("No uncertainty was given, so every typed digit counts as right.")
    if solution.true_error is not None:
        error = rough(solution.true_error)
        lines.append(f"Truth: the exact rho* is off by up to about {error} of the true peak.")
    if solution.chi_square is not None:
        lines.append(f"Least squares: chi-square is {rough(solution.chi_square, 3)}.")
    if solution.damage is not None:
        lines.append(
            f"Rounding moved the profile by {rough(solution.damage)} of its peak (an estimate)."
        )
    return sentences(lines)


def columns(solution: Solution) -> Columns:
    """The exact rho* at even depths, or the layers, with proved radii."""
    found: Columns
    if solution.layers:
        values: Sequence[Enclosure] = [layer.concentration for layer in solution.layers]
        found = {
            "top (m)": [layer.top for layer in solution.layers],
            "bottom (m)": [layer.bottom for layer in solution.layers],
        }
    else:
        depths = table_depths(solution.reach)
        values, found = solution.tabulate(depths), {"depth (m)": depths}
    found["concentration"] = [x.value for x in values]
    found["radius"] = [x.radius for x in values]
    if solution.damage is not None and not solution.layers:
        found["in limited precision"] = solution(depths).tolist()
    if (profile := solution.problem.profile) is not None and not solution.layers:
        found["true profile (estimate)"] = profile_values(profile, depths).tolist()
    return found
