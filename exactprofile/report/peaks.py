"""The report of `peaks`: a table that the other commands read."""

import re
from typing import TYPE_CHECKING, Any

from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.data import columns_csv
from exactprofile.report.layout import as_html, page, table
from exactprofile.spectra.areas import Areas
from exactprofile.spectra.lines import Peak
from exactprofile.spectra.valley import Valley

if TYPE_CHECKING:
    from exactprofile.api.peaks import Peaks

_VALLEY_COLUMNS = ("valley_from (keV)", "valley_to (keV)", "own_valley")


def _counts(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def text(result: "Peaks") -> str:
    """CSV of the usable lines and valleys. Comments below it name the lines left out."""
    headings = ["angle", "energy (keV)", "line_yield", "net_counts", "counts_sigma", "live_time"]
    rows: list[list[object]] = []
    comments = []
    for areas, angle in zip(result.spectra, result.angles, strict=True):
        for x in (*areas.peaks, areas.valley):
            if x and x.usable:
                sums = _counts(x.net), _counts(x.sigma), areas.live_time
                window = (x.low, x.high, result.own_valley) if isinstance(x, Valley) else [None] * 3
                rows.append([str(angle), x.energy, x.line_yield, *sums, *window])
        lead = f"{areas.spectrum.name}: " if len(result.spectra) > 1 else ""
        left = (x for x in areas.peaks if not x.usable)
        comments += [f"{lead}{exact_text(x.energy)} keV is left out: {x.reason}" for x in left]
    columns = {x: [row[i] for row in rows] for i, x in enumerate([*headings, *_VALLEY_COLUMNS])}
    unwanted = [] if result.nuclide else ["line_yield"]
    unwanted += [] if result.spectra[0].valley else _VALLEY_COLUMNS
    shown = columns_csv({name: cells for name, cells in columns.items() if name not in unwanted})
    # Each comment stays one cell of one row, whatever a file is called.
    return shown.rstrip("\n") + "".join("\n# " + re.sub(r'[\s,;|"]+', " ", x) for x in comments)


def data(result: "Peaks") -> dict[str, Any]:
    """Each peak and valley carries its spectrum's name and live time."""
    return {
        "live_time": result.live_time,
        "nuclide": result.nuclide,
        "peaks": [
            _entry(x, areas) | {"reason": x.reason or None, "fwhm": x.fwhm}
            for areas in result.spectra
            for x in areas.peaks
        ],
        "valleys": [
            _entry(x, areas)
            | {"valley_from": float(x.low), "valley_to": float(x.high)}
            | {"own_valley": result.own_valley}
            for areas in result.spectra
            if (x := areas.valley)
        ],
        "warnings": result.warnings,
    }


def _entry(x: Peak | Valley, areas: Areas) -> dict[str, Any]:
    return {
        "energy": float(x.energy),
        "net": x.net,
        "sigma": x.sigma,
        "usable": x.usable,
        "line_yield": x.line_yield,
        "spectrum": areas.spectrum.name,
        "record": areas.spectrum.record,
        "live_time": areas.live_time,
    }


def html(result: "Peaks") -> str:
    """Every line and valley, after the warnings that the table does not repeat."""
    rows = []
    for areas in result.spectra:
        entries: list[tuple[str, Peak | Valley]] = [(exact_text(x.energy), x) for x in areas.peaks]
        if valley := areas.valley:
            entries.append((f"{exact_text(valley.low)} to {exact_text(valley.high)}", valley))
        for label, x in entries:
            reason = x.reason if isinstance(x, Peak) else "its peak is not"
            verdict = "yes" if x.usable else f"no: {reason}"
            rows.append([areas.spectrum.name, label, _counts(x.net), _counts(x.sigma), verdict])
    warnings = (x for x in result.warnings if x.code != "unusable-line")
    headings = ["spectrum", "keV", "net counts (estimated)", "sigma", "usable"]
    return as_html(page(warnings, table(headings, rows)))


def summary(result: "Peaks") -> str:
    """One line."""
    usable = sum(x.usable for x in result.peaks)
    return f"{usable} of {len(result.peaks)} lines usable, in {exact_text(result.live_time)} s"
