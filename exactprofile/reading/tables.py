"""Tables as people save them: CSV, TSV, columns of text, or xlsx."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import TypeAlias

from exactprofile import limits
from exactprofile.errors import InputError, located, quote
from exactprofile.reading.columns import Column, Schema, squeezed
from exactprofile.reading.files import decode, read_bytes
from exactprofile.reading.formulas import NUMBER, plain
from exactprofile.reading.quantities import decimal_mark, with_decimal_point

Lines: TypeAlias = Iterable[tuple[int, list[str]]]  # the number of a row, and its cells

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm")
_HEADER_WITHIN = 200  # rows that are neither blank nor plain comments
_MAX_UNPACKED = 20 * limits.FILE_BYTES
_COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0-9]?[!?]|N/A)|//|%\s|!)")
_BARE = re.compile(rf"[+-]?{NUMBER}(\s*/\s*{NUMBER})?")
_VALUE = re.compile(r"[+\-\[(\u00b1\s]*(\.?[0-9]|pi\b|nan\b|inf)", re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|\S+')


class Row(dict[str, str]):
    """The cells of a row by key, each with its column's unit, and where the row stands."""

    place = ""
    source = Path()


def read_table(path: Path, schema: Schema, most: int = limits.FILE_BYTES) -> list[Row]:
    """The rows under the first heading that has the columns which `schema` requires."""
    with located(path.name):
        data = read_bytes(path, most)
        if data.startswith(b"PK"):
            layouts = _sheets(data)
        else:
            text = decode(data)
            lines = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip()]
            layouts = [_delimited(text, mark) for mark in "\t;,|"] + [_aligned(lines, schema)]
        found = [table for layout in layouts if (table := _find_heading(layout, schema))]
        if not found:
            raise InputError(f"no heading row with the columns {', '.join(schema.required)}")
        heading, body = max(found, key=lambda table: _score(table[0], schema))
        rows = _rows(heading, list(body), schema)
        if not rows:
            raise InputError("the table has a heading but no rows")
    for row in rows:
        row.place, row.source = f"{path.name}, {row.place}", path
    return rows


def _delimited(text: str, mark: str) -> Lines:
    # The csv module's cap on a cell is global, and above our cap on a number, so it stays.
    lines = (line.replace('"', "") if _COMMENT.match(line) else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        if reader.line_num > 1:
            raise InputError(f"row {reader.line_num}: {error}") from None


def _aligned(lines: list[tuple[int, str]], schema: Schema) -> Lines:
    """Columns apart by blanks. A blank inside 'Live time [s]' or '45 deg' divides nothing."""
    width = 0
    for number, line in lines:
        if _COMMENT.match(line) and width:
            continue
        words = _WORD.findall(re.sub(r"\s#.*", "", line.strip())[: limits.TYPED_DIGITS * 10])
        cells = _join_words([word.strip('"') for word in words], schema)
        gaps = re.split(r"\s{2,}|\t", line.strip())
        if len(gaps) == width or (not width and 1 < _score(gaps, schema) >= _score(cells, schema)):
            cells = gaps
        if _score(cells, schema):
            width = len(cells) - (cells[0] in ("#", "%", "//", "!"))
        elif width and _VALUE.match(plain(line)) and len(cells) < width:
            raise InputError(
                f"row {number}: {len(cells)} values under {width} headings, so their columns "
                "are ambiguous; fill each gap with -"
            )
        yield number, cells


def _join_words(words: list[str], schema: Schema) -> list[str]:
    cells: list[str] = []
    while words:
        spans = range(min(len(words), 5), 1, -1) if not _VALUE.match(words[0]) else ()
        span = next((n for n in spans if _is_one_heading(" ".join(words[:n]), schema)), 1)
        word, words = " ".join(words[:span]), words[span:]
        if cells and _VALUE.match(plain(cells[-1])) and squeezed(word) in schema.units:
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _is_one_heading(text: str, schema: Schema) -> bool:
    column = schema.recognise(text)
    if column is None or re.search(r"[)\]]\s", text):
        return False
    # In 'angle cps', the second word is a column of its own and no unit of the first.
    return not (column.unit and text.endswith(column.unit) and schema.recognise(column.unit))


def _sheets(data: bytes) -> list[Lines]:
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > (
            _MAX_UNPACKED
        ):
            raise InputError(f"the workbook unpacks to over {_MAX_UNPACKED // 10**6} MB, the limit")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets: list[Lines] = []
            for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
                sheet.reset_dimensions()
                rows = ([_cell(c.value, c.number_format) for c in row] for row in sheet.iter_rows())
                sheets.append(list(enumerate(rows, 1)))
            return sheets
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises errors of many kinds.
        raise InputError(f"not a readable xlsx workbook: {quote(error)}") from None


def _cell(value: object, number_format: str | None) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format or ""):
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{Decimal((sign, digits, int(exponent) + 2)):e} %"
    # The exponent marks the point as a decimal point, whatever the text cells use.
    return f"{Decimal(repr(value)):e}" if isinstance(value, float) else str(value)


def _uncommented(cells: list[str]) -> list[str]:
    """A heading may sit behind a comment sign, as numpy writes it."""
    if not cells or not (sign := _COMMENT.match(cells[0])):
        return cells
    first = cells[0][sign.end() :].strip()
    return [first or cells[0], *cells[1:]]


def _score(cells: list[str], schema: Schema) -> int:
    """How many columns a row names, or 0 if it is no heading."""
    keys = {column.key for cell in _uncommented(cells)[:500] if (column := schema.recognise(cell))}
    return len(keys) if keys.issuperset(schema.required) else 0


def _find_heading(layout: Lines, schema: Schema) -> tuple[list[str], Lines] | None:
    """The fullest heading before the first row of numbers, and the rows after it."""
    lines = ((number, cells) for number, cells in layout if any(map(str.strip, cells)))
    best: list[str] = []
    seen: list[tuple[int, list[str]]] = []
    for number, cells in _first(lines):
        if 0 < _score(cells, schema) >= _score(best, schema):
            best, seen = cells, []
        elif best and not _COMMENT.match(cells[0]):
            seen.append((number, cells))
            if sum(bool(_VALUE.match(plain(cell))) for cell in cells) >= min(2, len(best)):
                break
    return (best, chain(seen, lines)) if best else None


def _first(lines: Iterator[tuple[int, list[str]]]) -> Lines:
    """The rows among which a heading is sought. Any number of comments may come first."""
    for _ in range(_HEADER_WITHIN):
        for number, cells in lines:
            yield number, cells
            if not _COMMENT.match(cells[0]):
                break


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


def _rows(heading: list[str], body: list[tuple[int, list[str]]], schema: Schema) -> list[Row]:
    heading = _uncommented(heading)
    body = [(number, cells) for number, cells in body if not _COMMENT.match(cells[0])]
    if heading[0] in ("#", "%", "//", "!") and all(len(row) < len(heading) for _, row in body):
        heading = heading[1:]
    columns = _columns(heading, schema)
    units = {i: column.unit for i, column in columns.items()}
    table: list[tuple[int, dict[int, str]]] = []
    for number, cells in body:
        cells = [plain(re.sub(r"\s+#\s.*", "", cell)) for cell in cells]
        kept = {i: cells[i] for i in columns if i < len(cells) and cells[i].strip("-")}
        if _is_data(kept, columns, schema):
            if any(cell and not _COMMENT.match(cell) for cell in cells[len(heading) :][:1]):
                raise InputError(
                    f"row {number}: more values than headings, so the row is ambiguous; "
                    "a comma inside a number (1,234) needs quotes or must go"
                )
            table.append((number, kept))
        elif not table and len(kept) > 0 and _is_unit_row(kept, schema):
            units |= {i: cell.strip("()[] ") for i, cell in kept.items()}
        elif len(kept) > 1 and not _score(cells, schema) and any(map(str.isalnum, kept.values())):
            raise InputError(f"row {number}: {quote(next(iter(kept.values())))} is not a number")
    numeric = [i for i in columns if columns[i].key not in schema.textual]
    marks = {decimal_mark(kept.get(i, "")) for _, kept in table for i in numeric}
    mark = "," if "," in marks else None
    return [_row(number, kept, columns, units, mark, schema) for number, kept in table]


def _is_data(kept: dict[int, str], columns: dict[int, Column], schema: Schema) -> bool:
    """Titles, rules and units have no number under any known heading."""
    if schema.textual and len(kept) > 1:
        return not _score(list(kept.values()), schema)
    values = [cell for i, cell in kept.items() if columns[i].key not in schema.textual]
    return any(_VALUE.match(cell) and not re.match(r"[(\[]?1/[a-z]", cell) for cell in values)


def _is_unit_row(kept: dict[int, str], schema: Schema) -> bool:
    return any(
        cell[0] in "([" or squeezed(cell) in schema.units or "/" in cell for cell in kept.values()
    )


def _row(
    number: int,
    kept: dict[int, str],
    columns: dict[int, Column],
    units: dict[int, str],
    mark: str | None,
    schema: Schema,
) -> Row:
    row = Row()
    row.place = f"row {number}"
    for i, cell in kept.items():
        key = columns[i].key
        if key not in schema.textual:
            items = []
            for item in re.split(r"\s*[;|]\s*", cell):
                try:
                    item = with_decimal_point(item, mark)
                except InputError as error:
                    raise InputError(f"row {number}: {key}: {error}") from None
                labelled = units[i] and key != "concentration" and _BARE.fullmatch(item)
                items.append(f"{item} {units[i]}" if labelled else item)
            cell = "; ".join(items)
        row[key] = cell
    return row
