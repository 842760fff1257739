"""A measurement that names a spectrum stands for one measurement for each usable line."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactprofile.arithmetic.exact import exact_text
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading.fields import Fields, Keys
from exactprofile.inputs.reading.headings import Column
from exactprofile.inputs.reading.nuclides import Nuclide
from exactprofile.inputs.reading.tables import Table
from exactprofile.inputs.reading.valleys import WINDOW_KEYS, read_valleys
from exactprofile.inputs.reading.vocabulary import MEASUREMENTS
from exactprofile.inputs.spectra.areas import Areas, read_areas
from exactprofile.inputs.spectra.valley import Valley
from exactprofile.runtime.errors import InputError, located

Cells = dict[str, object]

_SUPPLIED = ("rate", "counts", "net_counts", "gross_counts", "background_counts", "live_time")


def with_spectra(table: Table, keys: Keys, nuclide: Nuclide | None) -> Table:
    """The table, with each row that names a spectrum replaced by the rows of its lines.

    A row with a valley also gives that valley; and then the peaks only if no other row does.
    """
    fields = Fields(table, MEASUREMENTS, keys)
    paths = fields.read("spectrum", lambda x: _path(x, table.folder), shared=False)
    energies, valleys = fields.read("energy", q.read_energy), read_valleys(fields)
    taken: set[tuple[Path, object, object]] = set()
    rows: dict[int, list[Cells]] = {}
    for i in sorted(range(table.count), key=lambda i: valleys[i] is not None):
        rows[i], path, valley = [{}], paths[i], valleys[i]
        if path is None:
            continue
        with located(table.places[i]):
            for key in _SUPPLIED:
                if key in fields.columns and fields.columns[key].cells[i] is not None:
                    raise InputError(f"give a spectrum or {key}, not both")
            window = (valley.low, valley.high) if valley and valley.low and valley.high else None
            if valley and not (window and window[0] < window[1]):
                raise InputError("a valley needs a valley_from that is below its valley_to")
            if nuclide is None and energies[i] is None:
                raise InputError("a spectrum needs a nuclide or an energy, to name its lines")
            areas = read_areas(path, nuclide, list(filter(None, [energies[i]])), valley=window)
            found = {(path.resolve(), *name): cells for name, cells in _rows(areas).items()}
            rows[i] = [cells for name, cells in found.items() if name not in taken]
            if any(name in taken for name in found if name[2] or not valley):
                raise InputError(f"{path.name} is named twice, and its counts would count twice")
        taken |= set(found)
        keys.ledger.files.append(path)
        keys.ledger.others += [x for x in areas.warnings if x not in keys.ledger.others]
        own = fields.columns.get("line_yield")
        if "line_yield" in keys or (own and own.cells[i] is not None):
            rows[i] = [{k: x for k, x in row.items() if k != "line_yield"} for row in rows[i]]
    pairs = [(i, cells) for i in range(table.count) for cells in rows[i]]
    return _changed(table.only([i for i, _ in pairs]), [cells for _, cells in pairs])


def _path(value: Any, folder: Path) -> Path:
    return q.file_path(value.value if isinstance(value, q.Given) else value, folder)


def _rows(areas: Areas) -> dict[tuple[Fraction, object], Cells]:
    """The cells that each usable peak, and the valley, set; by line and window."""
    rows: dict[tuple[Fraction, object], Cells] = {}
    for x in (*areas.peaks, areas.valley):
        if x is not None and x.usable:
            cells: Cells = {
                "energy": q.Given(exact_text(x.energy), "keV"),
                "net_counts": q.Given(Fraction(f"{x.net:.2f}")),
                "counts_sigma": q.Given(Fraction(f"{x.sigma:.2f}")),
                "live_time": q.Given(areas.live_time),
            }
            cells |= {"line_yield": q.Given(x.line_yield)} if x.line_yield else {}
            if isinstance(x, Valley):
                rows[x.energy, (x.low, x.high)] = cells
            else:
                rows[x.energy, None] = cells | dict.fromkeys(WINDOW_KEYS)
    if not rows:
        first = areas.peaks[0]
        raise InputError(
            f"{areas.spectrum.name} has no usable line; at {exact_text(first.energy)} keV, "
            f"{first.reason}"
        )
    return rows


def _changed(table: Table, changes: list[Cells]) -> Table:
    columns = [x for x in table.columns if x.key != "spectrum"]
    for key in dict.fromkeys(key for cells in changes for key, x in cells.items() if x):
        if not table.has(key):
            columns.append(Column(f"{key} of the spectrum", key, cells=[None] * table.count))
    return replace(
        table,
        columns=tuple(
            replace(
                x, cells=[new.get(x.key, old) for old, new in zip(x.cells, changes, strict=True)]
            )
            for x in columns
        ),
    )
