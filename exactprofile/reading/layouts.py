"""The ways in which a text file may divide into rows and cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from exactprofile.reading.formulas import plain
from exactprofile.reading.headings import INFERRED, Schema
from exactprofile.reading.units import is_unit
from exactprofile.runtime.errors import InputError

Lines: TypeAlias = Iterable[tuple[int, list[str]]]  # the number of each row, and its cells

COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0-9]?[!?]|N/A)|//|%\s|!)")
VALUE = re.compile(r"[+\-\[(\u00b1\s]*(\.?[0-9]|pi\b|nan\b|inf)", re.IGNORECASE)

_WORD = re.compile(r'"[^"]*"|\S+')
_HEADING_WORDS = 5
_MAX_CELLS = 1000


def _lines(text: str) -> Iterator[str]:
    """Each line with its end, without the fourfold copy that StringIO would make."""
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def delimited(text: str, mark: str) -> Iterator[tuple[int, list[str]]]:
    """Cells apart by `mark`, perhaps in quotes."""
    lines = (
        line.replace('"', "") if '"' in line and COMMENT.match(line) else line
        for line in _lines(text)
    )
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
    for number, line in enumerate(_lines(text), 1):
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
        if cells and not VALUE.match(word) and is_unit(word) and VALUE.match(plain(cells[-1])):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _is_one_heading(words: list[str], schema: Schema, eager: bool) -> bool:
    if not eager and all(schema.column(word).key for word in words):
        return False
    text = " ".join(words)
    column = schema.column(text)
    if not column.key or (column.rank == INFERRED and len(words) > 2):
        return False
    # In 'angle cps', the second word is a column of its own and no unit of the first.
    return not (text.endswith(column.unit) and schema.column(column.unit).key)
