"""The report of `digits`."""

import math

from exactprofile.api.digits import Digits
from exactprofile.report.layout import page, paragraph, percent, rough, table
from exactprofile.report.system_digits import arithmetic_blocks

_YEAR = 365.25 * 86400
_SPANS = (("years", _YEAR), ("days", 86400), ("hours", 3600), ("minutes", 60))


def duration(seconds: float) -> str:
    """A time in the largest unit of which it has two."""
    name, size = next(((n, size) for n, size in _SPANS if seconds >= 2 * size), ("seconds", 1))
    return f"{rough(seconds / size, 3)} {name}"


def _within(value: float, unit: str, scale: float = 1) -> str:
    return f"{rough(value * scale)} {unit}" if math.isfinite(value) else "any"


def text(result: Digits) -> str:
    """What the data, the set-up and the arithmetic must each deliver."""
    leeway, losses, condition = result.leeway, result.losses, result.condition
    law = f" The amplification law gives {rough(result.amplification_law, 3)}."
    law = "" if result.amplification_law is None else law
    steady = result.steady_digits
    luck = f", by lucky rounding; {steady} to be safe" if steady > result.working_digits else ""
    needs = [
        ("each rate", f"{result.data_digits} significant digits"),
        ("counts", f"{rough(result.counts)} in each measurement, for one standard deviation"),
        ("counting time", f"{duration(result.counting_time)} in all, at these rates"),
        ("arithmetic", f"{result.working_digits} digits (solve --precision){luck}"),
        ("mu to within", _within(leeway.mu, "%", 100)),
        ("height to within", _within(leeway.height, "m")),
        ("angles to within", ", ".join(_within(angle, "deg") for angle in leeway.angles)),
    ]
    if leeway.inner_angles:
        needs.append(
            ("inner angles to within", ", ".join(_within(x, "deg") for x in leeway.inner_angles))
        )
    stages = [
        ("cancellation in the closed form", losses.cancellation, "yes: guard digits, as here"),
        ("the problem's own conditioning", losses.conditioning, "no: only other measurements"),
        ("rounding the matrix in this basis", losses.basis, "yes: a better basis"),
        ("growth in term elimination", losses.elimination, "yes: pivoting and refinement"),
    ]
    return page(
        result.warnings,
        paragraph(
            f"To hold the profile within {percent(result.tolerance)} of its peak, you need the "
            "following. All figures on this page are estimates."
        ),
        table(["", ""], needs),
        paragraph(
            f"A relative error in the rates is amplified up to {rough(result.amplification, 3)} "
            f"times in the profile.{law}"
        ),
        table(
            ["stage", "digits lost", "could an algorithm avoid it?"],
            [(name, f"{lost:.1f}", verdict) for name, lost, verdict in stages],
        ),
        *arithmetic_blocks(condition, result.formats, steady),
    )


def summary(result: Digits) -> str:
    """One line."""
    return (
        f"about {result.data_digits} digits in the rates and {result.working_digits} in the "
        f"arithmetic, for {percent(result.tolerance)} of the peak"
    )
