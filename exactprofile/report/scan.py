"""The report of `scan`."""

from typing import TYPE_CHECKING

from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.layout import page, paragraph, percent, rough, table

if TYPE_CHECKING:
    from exactprofile.api.scan import DegreeScan, LengthScan, Scan

_ERROR = "error / true peak"
_DIVERGED = 10  # times the least error


def text(scan: "Scan") -> str:
    """A row for each depth."""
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


def summary(scan: "Scan") -> str:
    """One line."""
    return f"{len(scan.physical)} of {len(scan.depths)} depths look physical"


def degrees_summary(scan: "DegreeScan") -> str:
    """One line."""
    return f"of {len(scan.degrees)} degrees, {scan.best} has the least error"


def lengths_summary(scan: "LengthScan") -> str:
    """One line."""
    best = "" if scan.best is None else f", and {exact_text(scan.best)} m has the least error"
    return f"{len(scan.physical)} of {len(scan.lengths)} lengths look physical{best}"


def degrees_text(scan: "DegreeScan") -> str:
    """A row for each degree, and the best."""
    rows = [(x.degree, rough(x.error), rough(x.amplification)) for x in scan.degrees]
    least = min(x.error for x in scan.degrees)
    verdict = f"The best degree is {scan.best}, with an error of about {rough(least)} of the peak."
    if scan.degrees[-1].error > _DIVERGED * least:
        verdict += " Beyond it the error grows, though the rates are exact."
    return page(
        scan.warnings,
        paragraph(
            f"The {scan.method} method, from exact rates at evenly spaced angles. All figures are "
            "estimates."
        ),
        table(["degree", _ERROR, "amplification"], rows),
        paragraph(verdict),
    )


def lengths_text(scan: "LengthScan") -> str:
    """A row for each length, and the best."""
    rows = [
        (exact_text(x.length), x.verdict, x.total, rough(x.error), rough(x.amplification))
        for x in scan.lengths
    ]
    headings = "L (m)", "shape", "total (proved)", _ERROR, "amplification"
    found = lengths_summary(scan)
    return page(scan.warnings, table(headings, rows), paragraph(f"{found[0].upper()}{found[1:]}."))
