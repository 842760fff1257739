"""The report of `scan` over degrees or over lengths."""

from exactprofile.accuracy.sweeps import DegreeScan, LengthScan
from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.layout import page, paragraph, rough, table

_ERROR = "error / true peak"
_DIVERGED = 10  # times the least error


def summary(scan: DegreeScan | LengthScan) -> str:
    """One line."""
    if isinstance(scan, DegreeScan):
        return f"of {len(scan.degrees)} degrees, {scan.best} has the least error"
    best = "" if scan.best is None else f", and {exact_text(scan.best)} m has the least error"
    return f"{len(scan.physical)} of {len(scan.lengths)} lengths look physical{best}"


def text(scan: DegreeScan | LengthScan) -> str:
    """A row for each trial, and the best."""
    return _degrees(scan) if isinstance(scan, DegreeScan) else _lengths(scan)


def _degrees(scan: DegreeScan) -> str:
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


def _lengths(scan: LengthScan) -> str:
    rows = [
        (exact_text(x.length), x.verdict, x.total, rough(x.error), rough(x.amplification))
        for x in scan.lengths
    ]
    headings = "L (m)", "shape", "total (proved)", _ERROR, "amplification"
    found = summary(scan)
    return page(scan.warnings, table(headings, rows), paragraph(f"{found[0].upper()}{found[1:]}."))
