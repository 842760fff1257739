"""A measurement that names a spectrum stands for one measurement for each usable line."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from exactprofile.arithmetic.exact import exact_text
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.fields import Fields, Keys
from exactprofile.reading.headings import Column
from exactprofile.reading.nuclides import Nuclide
from exactprofile.reading.tables import Table
from exactprofile.reading.valleys import WINDOW_KEYS, read_valleys
from exactprofile.reading.vocabulary import MEASUREMENTS
from exactprofile.runtime.errors import InputError, located, quote
from exactprofile.spectra.areas import HOW_TO_FIT, Areas, read_areas
from exactprofile.spectra.spectrum import Calibration
from exactprofile.spectra.valley import Valley, Window

Cells = dict[str, object]
# The file, the record, the line and the window of one measurement.
Identity = tuple[Path, int, Fraction, Window | None]

_SPECTRUM_KEYS = ("spectrum", "energy_calibration", "record")
_SUPPLIED = ("rate", "counts", "net_counts", "gross_counts", "background_counts", "live_time")


def with_spectra(table: Table, keys: Keys, nuclide: Nuclide | None) -> Table:
    """The table, with each row that names a spectrum replaced by the rows of its lines.

    A row with a valley also gives that valley; and then the peaks only if no other row does.
    """
    fields = Fields(table, MEASUREMENTS, keys)
    measured = _measured(fields, nuclide)
    own_yields = fields.filled("line_yield")
    taken: set[Identity] = set()
    rows: list[list[Cells]] = [[{}] for _ in range(table.count)]
    for i, (path, areas) in sorted(measured.items(), key=lambda x: x[1][1].valley is not None):
        with located(table.places[i]):
            rows[i] = _new_rows(path, areas, taken)
        keys.ledger.files.append(path)
        keys.ledger.others += [x for x in areas.warnings if x not in keys.ledger.others]
        if "line_yield" in keys or i in own_yields:
            rows[i] = [{k: x for k, x in row.items() if k != "line_yield"} for row in rows[i]]
    pairs = [(i, cells) for i in range(table.count) for cells in rows[i]]
    return _changed(table.only([i for i, _ in pairs]), [cells for _, cells in pairs])


def read_calibration(value: object) -> Calibration:
    """The terms of an energy scale, as a list or as A,B[,C]; or the word "file"."""
    value = q.annotated(value).value
    if isinstance(value, str) and value.strip().lower() == "file":
        return "file"
    terms = q.read_list(value)
    if isinstance(value, str) and len(terms) == 1:
        terms = value.strip("[] ").split(",")
    if not 2 <= len(terms) <= 4:
        raise InputError(
            'give an offset and a gain, as in 0,0.5, and at most two more terms; or the word "file"'
        )
    return [q.read_quantity(x, units.ENERGY) for x in terms]


def _measured(fields: Fields, nuclide: Nuclide | None) -> dict[int, tuple[Path, Areas]]:
    """The file and the areas of each row that names a spectrum."""
    table, measured = fields.table, {}
    paths = fields.read("spectrum", lambda x: q.file_path(x, table.folder), shared=False)
    energies, valleys = fields.read("energy", q.read_energy), read_valleys(fields)
    calibrations = fields.read("energy_calibration", read_calibration, shared=False)
    records = fields.read("record", _record, shared=False)
    supplied = {key: fields.filled(key) for key in _SUPPLIED}
    for i, (path, energy, valley) in enumerate(zip(paths, energies, valleys, strict=True)):
        with located(table.places[i]):
            if path is None:
                if calibrations[i] or records[i]:
                    raise InputError("an energy_calibration or a record needs a spectrum")
                continue
            if key := next((x for x in _SUPPLIED if i in supplied[x]), None):
                raise InputError(f"give a spectrum or {key}, not both")
            window = (valley.low, valley.high) if valley and valley.low and valley.high else None
            if valley and not (window and window[0] < window[1]):
                raise InputError("a valley needs a valley_from that is below its valley_to")
            if nuclide is None and energy is None:
                raise InputError("a spectrum needs a nuclide or an energy, to name its lines")
            lines = [energy] if energy else []
            areas = read_areas(
                path, nuclide, lines, valley=window, record=records[i], calibration=calibrations[i]
            )
            measured[i] = path, areas
    return measured


def _record(value: object) -> int:
    number = q.read_positive(value)
    if number.denominator != 1:
        raise InputError(f"must be a whole number, not {quote(value)}")
    return int(number)


def _new_rows(path: Path, areas: Areas, taken: set[Identity]) -> list[Cells]:
    """The rows that are not yet `taken`, which they now are. Only a valley's peaks may repeat."""
    origin = path.resolve(), areas.spectrum.record
    found = {(*origin, energy, window): cells for (energy, window), cells in _rows(areas).items()}
    if any(x in taken for x in found if x[3] or not areas.valley):
        raise InputError(f"{path.name} is named twice, and its counts would count twice")
    rows = [cells for x, cells in found.items() if x not in taken]
    taken.update(found)
    return rows


def _rows(areas: Areas) -> dict[tuple[Fraction, Window | None], Cells]:
    """The cells that each usable peak, and the valley, set; by line and window."""
    rows: dict[tuple[Fraction, Window | None], Cells] = {}
    for x in (*areas.peaks, areas.valley):
        if x is not None and x.usable:
            cells: Cells = {
                "energy": q.AnnotatedValue(exact_text(x.energy), "keV"),
                "net_counts": q.AnnotatedValue(Fraction(f"{x.net:.2f}")),
                "counts_sigma": q.AnnotatedValue(Fraction(f"{x.sigma:.2f}")),
                "live_time": q.AnnotatedValue(areas.live_time),
            }
            cells |= {"line_yield": q.AnnotatedValue(x.line_yield)} if x.line_yield else {}
            if isinstance(x, Valley):
                rows[x.energy, (x.low, x.high)] = cells
            else:
                rows[x.energy, None] = cells | dict.fromkeys(WINDOW_KEYS)
    if not rows:
        first = areas.peaks[0]
        raise InputError(
            f"{areas.spectrum.name} has no usable line; at {exact_text(first.energy)} keV, "
            f"{first.reason}. You can {HOW_TO_FIT}"
        )
    return rows


def _changed(table: Table, changes: list[Cells]) -> Table:
    """The table with each row's new cells, and without the columns that name its spectrum."""
    columns = [x for x in table.columns if x.key not in _SPECTRUM_KEYS]
    for key in dict.fromkeys(key for cells in changes for key, x in cells.items() if x):
        if not table.has(key):
            columns.append(Column(f"{key} of the spectrum", key, cells=[None] * table.count))
    for i, column in enumerate(columns):
        cells = [new.get(column.key, old) for old, new in zip(column.cells, changes, strict=True)]
        columns[i] = replace(column, cells=cells)
    return replace(table, columns=tuple(columns))
