"""A solution and a scan, as text and tables."""

from decimal import ROUND_FLOOR
from fractions import Fraction

from exactprofile.accuracy.scan import Scan
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import decimal_text, exact_text, rounded, terminating
from exactprofile.methods.sampling import profile_values
from exactprofile.methods.solution import Solution
from exactprofile.report.data import json_text, plain_data
from exactprofile.report.layout import page, paragraph, percent, rough, span, table
from exactprofile.runtime.writing import csv_text

CSV_STEPS = 200
_DEPTH_DIGITS = 15


def solution_json(solution: Solution) -> str:
    """The JSON object of `solve`."""
    data = plain_data(solution)
    del data["layers" if solution.coefficients else "coefficients"]
    names = "support", "shape", "chi_square", "damage"
    analyses = {name: getattr(solution, name) for name in names}
    return json_text({"degree": solution.degree} | data, **analyses, warnings=solution.warnings)


def solution_text(solution: Solution) -> str:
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
        what += f", down to {exact_text(problem.zeta)} m"
    how = f"Solved in {solution.arithmetic}; {solution.digits} digits proved."
    if solution.damage is not None:
        digits = f" at {solution.precision} digits" if solution.precision else ""
        how = f"Solved in {solution.arithmetic}{digits} with no retry: only the radii are proved."
    return f"{what}, from {source}.\n{how}"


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
    if solution.chi_square is not None:
        lines.append(f"Least squares: chi-square is {rough(solution.chi_square, 3)}.")
    if solution.damage is not None:
        lines.append(
            f"Rounding moved the profile by {rough(solution.damage)} of its peak (an estimate)."
        )
    return "\n".join(paragraph(line, "  ") for line in lines)


def solution_csv(solution: Solution) -> str:
    """The exact rho* at even depths, or the layers, with proved radii."""
    if solution.layers:
        layers = [(v.top, v.bottom, *vars(v.concentration).values()) for v in solution.layers]
        return csv_text([("top (m)", "bottom (m)", "concentration", "radius"), *plain_data(layers)])
    even = (solution.problem.zeta * Fraction(i, CSV_STEPS) for i in range(CSV_STEPS + 1))
    # Each value is proved at the very decimal that is written beside it.
    depths = [Fraction(terminating(z) or rounded(z, _DEPTH_DIGITS, ROUND_FLOOR)) for z in even]
    values = solution.tabulate(depths)
    columns: dict[str, list[object]] = {
        "depth (m)": list(depths),
        "concentration": [value.value for value in values],
        "radius": [value.radius for value in values],
    }
    if solution.damage is not None:
        columns["in limited precision"] = [solution(z) for z in depths]
    if (profile := solution.problem.profile) is not None:
        columns["true profile (estimate)"] = profile_values(profile, depths).tolist()
    return csv_text([columns, *zip(*plain_data(columns).values(), strict=True)])


def scan_text(scan: Scan) -> str:
    """The report of `scan`."""
    rows = [
        (
            exact_text(trial.depth),
            trial.verdict,
            percent(min(f.size for f in trial.negative)) if trial.negative else "-",
            percent(max(f.size for f in trial.humps)) if trial.humps else "-",
            trial.total,
        )
        for trial in scan.depths
    ]
    headings = "zeta (m)", "shape", "lowest / peak", "hump / peak", "total, 1/(s m^2) (proved)"
    good = ", ".join(map(exact_text, scan.physical))
    verdict = f"These depths look physical: {good} m." if good else "No depth tried looks physical."
    return page(scan.warnings, table(headings, rows), paragraph(verdict))
