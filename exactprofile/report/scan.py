"""The report of `scan`."""

from exactprofile.api.scan import Scan
from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.layout import page, paragraph, percent, table


def text(scan: Scan) -> str:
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


def summary(scan: Scan) -> str:
    """One line."""
    return f"{len(scan.physical)} of {len(scan.depths)} depths look physical"
