"""The ways in which a file may divide into rows and cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import TypeAlias

from exactprofile.inputs.reading.columns import Schema, squeezed
from exactprofile.inputs.reading.formulas import plain
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, quote
from exactprofile.runtime.progress import track

Lines: TypeAlias = Iterable[tuple[int, list[str]]]  # the number of each row, and its cells

COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0-9]?[!?]|N/A)|//|%\s|!)")
VALUE = re.compile(r"[+\-\[(\u00b1\s]*(\.?[0-9]|pi\b|nan\b|inf)", re.IGNORECASE)

_WORD = re.compile(r'"[^"]*"|\S+')
_HEADING_WORDS = 5
_MAX_CELLS = 1000
_MAX_UNPACKED = 20 * limits.FILE_BYTES


def delimited(text: str, mark: str) -> Iterator[tuple[int, list[str]]]:
    """Cells apart by `mark`, perhaps in quotes."""
    lines = (line.replace('"', "") if COMMENT.match(line) else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}") from None


def aligned(text: str, schema: Schema, eager: bool) -> Iterator[tuple[int, list[str]]]:
    """Cells apart by blanks. A blank inside 'Live time [s]' or '45 deg' divides nothing.

    Words that are headings both alone and together, as in 'rate sigma', join only if `eager`.
    """
    width = 0
    for number, line in enumerate(io.StringIO(text), 1):
        line = line.strip()
        line = line if COMMENT.match(line) else re.sub(r"\s#\s.*", "", line)
        cells = _joined(
            [word.strip('"') for word in _WORD.findall(line)[:_MAX_CELLS]], schema, eager
        )
        # Wide gaps are the surer sign, where they give the same columns.
        wide = re.split(r"\s{2,}|\t", line)
        if len(wide) == width > 1 or 1 < schema.score(wide) >= schema.score(cells):
            cells = wide
        if not VALUE.match(line) and schema.score(cells):
            width = len(cells)
        yield number, cells


def _joined(words: list[str], schema: Schema, eager: bool) -> list[str]:
    cells: list[str] = []
    while words:
        spans = () if VALUE.match(words[0]) else range(min(len(words), _HEADING_WORDS), 1, -1)
        span = next((n for n in spans if _is_one_heading(words[:n], schema, eager)), 1)
        word, words = " ".join(words[:span]), words[span:]
        is_unit = cells and not VALUE.match(word) and squeezed(word) in schema.units
        if is_unit and VALUE.match(plain(cells[-1])):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _is_one_heading(words: list[str], schema: Schema, eager: bool) -> bool:
    if not eager and all(map(schema.recognise, words)):
        return False
    text = " ".join(words)
    column = schema.recognise(text)
    # In 'angle cps', the second word is a column of its own and no unit of the first.
    return bool(column and not (text.endswith(column.unit) and schema.recognise(column.unit)))


def sheets(data: bytes) -> list[Lines]:
    """The sheets of a workbook, the open one first, and hidden ones last."""
    import openpyxl

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if sum(part.file_size for part in parts) > _MAX_UNPACKED:
            raise LimitError(f"the workbook unpacks to over {_MAX_UNPACKED // 10**6} MB, the limit")
        found: list[Lines] = []
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in sorted(
                book.worksheets, key=lambda x: (x is not book.active, x.sheet_state != "visible")
            ):
                height = sheet.max_row or 0
                sheet.reset_dimensions()  # Some writers state the wrong ones.
                rows = track(sheet.iter_rows(), "Workbook", height)
                cells = ([_text(cell.value, cell.number_format) for cell in row] for row in rows)
                found.append(list(enumerate(cells, 1)))
        return found
    except LimitError:
        raise
    except Exception as error:  # A damaged workbook raises errors of many kinds.
        raise InputError(f"not a readable xlsx workbook: {quote(error)}") from None


def _text(value: object, number_format: str | None) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format or ""):
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{Decimal((sign, digits, int(exponent) + 2)):e} %"
    # The exponent marks the point as a decimal point, whatever the text cells use.
    return f"{Decimal(repr(value)):e}" if isinstance(value, float) else str(value)
