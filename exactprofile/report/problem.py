"""A problem shows itself as `check` shows it."""

from exactprofile.api.check import check
from exactprofile.api.problem import Problem
from exactprofile.arithmetic.exact import exact_text
from exactprofile.report import check as check_report
from exactprofile.runtime.errors import quote


def text(problem: Problem) -> str:
    """The problem as it was understood."""
    return check_report.text(check(problem))


def data(problem: Problem) -> dict[str, object]:
    """The JSON object of `check`."""
    return check(problem).to_dict()


def summary(problem: Problem) -> str:
    """One line."""
    kind = "simulated" if problem.simulated else "measured"
    count, depth = len(problem.measurements), problem.depth
    parts = [
        problem.geometry,
        f"{count:,} {kind} rate{'s' * (count > 1)}",
    ]
    if depth is not None:
        parts.append(f"depth {depth if isinstance(depth, float) else exact_text(depth)} m")
    if problem.profile is not None:
        parts.append(f"true profile {quote(problem.profile.text)}")
    return ", ".join(parts)
