"""Tables as people save them: find the heading, and give each row's cells their units."""

import re
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from pathlib import Path

from exactprofile.inputs.reading.columns import Column, Schema, squeezed
from exactprofile.inputs.reading.files import decode, read_bytes
from exactprofile.inputs.reading.formulas import NUMBER, plain
from exactprofile.inputs.reading.layouts import COMMENT, VALUE, Lines, aligned, delimited, sheets
from exactprofile.inputs.reading.marks import decimal_mark, with_decimal_point
from exactprofile.inputs.reading.quantities import read_list
from exactprofile.inputs.reading.units import CONCENTRATION, unit_key
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located, quote
from exactprofile.runtime.progress import track

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm")

_HEADING_WITHIN = 200  # rows that are neither blank nor comments
_SIGNS = ("#", "%", "//", "!")
_PLAIN = re.compile(rf"[+-]?{NUMBER}")
_NO_UNIT = re.compile(rf"({NUMBER}|[^A-Za-z%])*+")
_EMPTY_UNIT = re.compile(r"^[-1#]$|[,;]?\s*1[\s-]*(\u03c3|sigma|sd)$")


class Row(dict[str, str]):
    """The cells of a row by key, each with its column's unit, and where the row stands."""

    __slots__ = ("notices", "place", "source")
    notices: tuple[Notice, ...]  # about the whole table
    place: str
    source: Path


@dataclass(frozen=True)
class _Table:
    heading: list[str]
    body: Lines
    score: int
    lines_up: bool  # whether the first row of numbers is as wide as the heading
    has_gaps: bool  # whether an empty cell can be told from a missing one


def read_table(path: Path, schema: Schema, most: int = limits.FILE_BYTES) -> list[Row]:
    """The rows under the heading that has the columns which `schema` requires."""
    with located(path.name):
        table = _best_table(read_bytes(path, most), schema)
        if table is None:
            raise InputError(f"no heading row with the columns {', '.join(schema.required)}")
        columns, cells = _cells(table, schema)
        if not cells:
            raise InputError("the table has a heading but no rows")
    numeric = [i for i, column in columns.items() if column.key not in schema.textual]
    marks = {decimal_mark(cell) for cell in {row.get(i, "") for _, row in cells for i in numeric}}
    mark = "," if "," in marks else "." if "." in marks else None
    notices, rows = _ignored(path, table.heading, columns, schema), []
    for number, kept in track(cells, "Reading", len(cells)):
        row = Row()
        row.place, row.source, row.notices = f"{path.name}, row {number}", path, notices
        for i, cell in kept.items():
            column = columns[i]
            try:
                row[column.key] = _with_unit(cell, column, mark) if i in numeric else cell
            except InputError as error:
                raise InputError(f"{row.place}: {column.key}: {error}") from None
        rows.append(row)
    return rows


def _ignored(
    path: Path, heading: list[str], columns: dict[int, Column], schema: Schema
) -> tuple[Notice, ...]:
    """Extra columns are passed over in silence, unless they look as if they should count."""
    present = [column.key for column in columns.values()]
    unknown = (cell.strip() for cell in heading if schema.recognise(cell) is None)
    parts = [f"the column {quote(cell)}" for cell in unknown if schema.suspect(cell, present)]
    for column in columns.values():
        if column.key == "concentration" and column.unit and not _unit_of(column):
            parts.append(f"the unit {quote(column.unit)}, which is not per volume")
    message = f"In {path.name}, these were passed over: {'; '.join(parts)}."
    return (Notice("ignored", message),) if parts else ()


def _best_table(data: bytes, schema: Schema) -> _Table | None:
    if data.startswith(b"PK\x03\x04"):
        found = [table for sheet in sheets(data) if (table := _find_heading(sheet, schema))]
        return max(found, key=lambda table: table.score, default=None)
    text, found = decode(data), []
    for mark in "\t;,|":
        with suppress(InputError):  # With the wrong mark, a cell can be too long for csv.
            found += filter(None, [_find_heading(delimited(text, mark), schema)])
    if all(table.score < 2 for table in found):
        layouts = (aligned(text, schema, eager) for eager in (True, False))
        tables = (_find_heading(lines, schema, has_gaps=False) for lines in layouts)
        found += (table for table in tables if table and (table.lines_up or table.score > 1))
    return max(
        found, key=lambda x: (x.score > 1, x.lines_up, x.score, len(x.heading)), default=None
    )


def _uncommented(cells: list[str]) -> list[str]:
    """A heading may sit behind a comment sign, as numpy writes it."""
    sign = COMMENT.match(cells[0])
    return [cells[0][sign.end() :].strip() or cells[0], *cells[1:]] if sign else cells


def _find_heading(layout: Lines, schema: Schema, has_gaps: bool = True) -> _Table | None:
    """The fullest heading before the first row of numbers, and the rows after it."""
    lines = ((number, cells) for number, cells in layout if any(map(str.strip, cells)))
    heading: list[str] = []
    seen: list[tuple[int, list[str]]] = []
    best = searched = 0
    for number, cells in lines:
        is_comment, score = COMMENT.match(cells[0]), schema.score(_uncommented(cells))
        # A comment may list the columns, but a true heading comes first.
        if score > best or (score == best > 0 and not is_comment):
            heading, best, seen = _uncommented(cells), score, []
            continue
        seen.append((number, cells))
        if not is_comment:
            searched += 1
            values = sum(bool(VALUE.match(plain(cell))) for cell in cells)
            if searched > _HEADING_WITHIN or (best and values >= min(2, len(heading))):
                break
    lines_up = bool(seen and best) and len(seen[-1][1]) == len(heading) - (heading[0] in _SIGNS)
    return _Table(heading, chain(seen, lines), best, lines_up, has_gaps) if best else None


def _columns(heading: list[str], schema: Schema) -> dict[int, Column]:
    found = {i: column for i, cell in enumerate(heading) if (column := schema.recognise(cell))}
    chosen: dict[str, int] = {}
    for i, column in sorted(found.items(), key=lambda item: item[1].rank):
        rival = found[chosen.setdefault(column.key, i)]
        if rival is not column and rival.rank == column.rank:
            raise InputError(
                f"the columns {quote(rival.heading)} and {quote(column.heading)} "
                f"both give {column.key}; keep one"
            )
    for i, cell in enumerate(heading):
        if i not in found and (key := schema.misspelt(cell)) and key not in chosen:
            raise InputError(f"unknown column {quote(cell)}; did you mean {key!r}?")
    return {i: found[i] for i in chosen.values()}


def _cells(
    table: _Table, schema: Schema
) -> tuple[dict[int, Column], list[tuple[int, dict[int, str]]]]:
    """The known columns, and each row of data with its cells that are not empty."""
    heading = table.heading
    # Under a heading that we do not know, '#7' is a label and no comment.
    labelled = heading[0] not in _SIGNS and schema.recognise(heading[0]) is None
    body = (
        (number, cells)
        for number, cells in table.body
        if not COMMENT.match(cells[0]) or (labelled and re.match(r"#\d", cells[0]))
    )
    if heading[0] in _SIGNS and table.lines_up:
        heading = heading[1:]
    columns = _columns(heading, schema)
    data: list[tuple[int, dict[int, str]]] = []
    for number, cells in body:
        kept = {i: text for i in columns if i < len(cells) and (text := _clean(cells[i]))}
        if _is_data(kept, columns, schema):
            if len(cells) != len(heading):
                with located(f"row {number}"):
                    _check_width(cells, len(heading), table.has_gaps)
            data.append((number, kept))
        elif not data and _is_unit_row(kept, schema):
            if not table.has_gaps and len(cells) != len(heading):
                raise InputError(f"row {number}: ambiguous units; put - under each bare heading")
            for i, unit in kept.items():
                columns[i] = replace(columns[i], unit=unit.strip("()[] "))
        elif len(kept) > 1 and not schema.score(cells):
            raise InputError(f"row {number}: {quote(next(iter(kept.values())))} is not a number")
    return _sharing_units(columns), data


def _sharing_units(columns: dict[int, Column]) -> dict[int, Column]:
    """A bare error beside 'Rate (cpm)' is in cpm too."""
    units = {column.key: column.unit for column in columns.values()}
    errors = [
        "sigma",
        "max_error",
        *([] if {"counts", "net_counts"} & set(units) else ["uncertainty"]),
    ]
    return {
        i: replace(column, unit=column.unit or units.get("rate", ""))
        if column.key in errors
        else column
        for i, column in columns.items()
    }


def _clean(cell: str) -> str:
    """A cell without its comment. A dash or a rule is empty."""
    text = plain(re.sub(r"\s+#\s.*", "", cell) if "#" in cell else cell)
    return sys.intern(text) if text.strip("-=:") else ""


def _check_width(cells: list[str], width: int, has_gaps: bool) -> None:
    extra = [cell for cell in cells[width:] if cell.strip()]
    if extra and not COMMENT.match(extra[0]):
        raise InputError(
            "more values than headings, so the row is ambiguous; a comma inside a number (1,234) "
            "needs quotes or must go"
        )
    if len(cells) < width and not has_gaps:
        raise InputError("fewer values than headings, so the row is ambiguous; fill gaps with -")


def _is_data(kept: dict[int, str], columns: dict[int, Column], schema: Schema) -> bool:
    """Titles and units have no number under any known heading."""
    if schema.textual and len(kept) > 1:
        return not schema.score(list(kept.values()))
    values = (cell for i, cell in kept.items() if columns[i].key not in schema.textual)
    return any(VALUE.match(cell) and not re.match(r"[(\[]?1/[a-z]", cell) for cell in values)


def _is_unit_row(kept: dict[int, str], schema: Schema) -> bool:
    return any(cell[0] in "([" or squeezed(cell) in schema.units for cell in kept.values())


def _unit_of(column: Column) -> str:
    """The unit to apply. Activity per mass cannot be converted, and is taken as it stands."""
    if column.key == "concentration" and unit_key(column.unit) not in CONCENTRATION.units:
        return ""
    return _EMPTY_UNIT.sub("", column.unit)


@lru_cache(maxsize=4096)
def _with_unit(cell: str, column: Column, mark: str | None) -> str:
    """The cell with a decimal point, and with its column's unit unless it has its own."""
    unit = _unit_of(column)
    if column.key.endswith("counts") and mark is None and "." in cell:
        mark = ","  # Counts are mostly whole, so a lone point in 13.849 may well mark thousands.
    items = [cell] if _PLAIN.fullmatch(cell) else read_list(cell)
    items = [with_decimal_point(item, mark) for item in items]
    return "; ".join(f"{x} {unit}" if unit and _NO_UNIT.fullmatch(x) else x for x in items)
