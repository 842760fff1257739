"""Find the table in a file: its sheet or the way that its text divides, and its heading row."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeAlias

from exactprofile.reading.files import decode
from exactprofile.reading.formulas import plain
from exactprofile.reading.headings import INFERRED, Schema
from exactprofile.reading.units import is_unit
from exactprofile.reading.vocabulary import is_peak_heading
from exactprofile.reading.workbooks import Sheet, sheets
from exactprofile.runtime.errors import InputError, quote

Lines: TypeAlias = Iterable[tuple[int, list[str]]]  # the number of each row, and its cells

COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0-9]?[!?]|N/A)|//|%\s|!)")
VALUE = re.compile(r"[+\-\[(\u00b1\s]*(\.?[0-9]|pi\b|nan\b|inf)", re.IGNORECASE)

_WORD = re.compile(r'"[^"]*"|\S+')
_HEADING_WORDS = 5
_MAX_CELLS = 1000
SIGNS = ("#", "%", "//", "!")

_HEADING_WITHIN = 200  # rows that are neither blank nor comments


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
        words = [word.strip('"') for word in _WORD.findall(line)[:_MAX_CELLS]]
        cells = _joined_words(words, schema, eager)
        # Wide gaps are the surer sign, where they give the same columns.
        wide = re.split(r"\s{2,}|\t", line)
        if len(wide) == width > 1 or 1 < schema.score(wide) >= schema.score(cells):
            cells = wide
        if not VALUE.match(line) and schema.score(cells):
            width = len(cells)
        yield number, cells


def _joined_words(words: list[str], schema: Schema, eager: bool) -> list[str]:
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


@dataclass(frozen=True)
class Grid:
    """A heading, with the rows above and below it that are not blank."""

    above: Lines
    heading: list[str]
    body: Lines
    score: int
    lines_up: bool  # whether the first row of numbers is as wide as the heading
    has_gaps: bool  # whether an empty cell can be told from a missing one
    other_sheets: tuple[str, ...] = ()
    hidden: frozenset[int] = frozenset()


def find_grid(data: bytes, schema: Schema) -> Grid:
    """The table that has the columns which `schema` requires, or else the most of its columns."""
    source = sheets(data) if data.startswith(b"PK\x03\x04") else decode(data)
    for wanted in (schema, replace(schema, required=())):
        grid = _in_text(source, wanted) if isinstance(source, str) else _in_book(source, wanted)
        if grid is not None:
            return grid
    if isinstance(source, str):
        lines = source.split("\n", 200)
    else:
        lines = [", ".join(cells) for _, cells in source[0].rows]
    first = next((line for line in lines if line.strip(", ")), "")
    raise InputError(
        f"no heading row with the columns {', '.join(schema.required)}; "
        + (f"the file begins {quote(first)}" if first else "the file is empty")
    )


def _in_book(book: list[Sheet], schema: Schema) -> Grid | None:
    found = [(grid, sheet) for sheet in book if (grid := _under_heading(sheet.rows, schema))]
    if not found:
        return None
    grid, chosen = max(found, key=lambda pair: pair[0].score)
    others = (x.title for x in book if x is not chosen and any(any(row) for _, row in x.rows))
    return replace(grid, other_sheets=tuple(others), hidden=chosen.hidden)


def _in_text(text: str, schema: Schema) -> Grid | None:
    found: list[Grid] = []
    for mark in "\t;,|":
        with suppress(InputError):  # With the wrong mark, a cell can be too long for csv.
            found += filter(None, [_under_heading(delimited(text, mark), schema)])
    if all(grid.score < 2 for grid in found):
        layouts = (aligned(text, schema, eager) for eager in (True, False))
        grids = (_under_heading(lines, schema, has_gaps=False) for lines in layouts)
        found += (grid for grid in grids if grid and (grid.lines_up or grid.score > 1))
    return max(
        found, key=lambda x: (x.score > 1, x.lines_up, x.score, len(x.heading)), default=None
    )


def _uncommented(cells: list[str]) -> list[str]:
    """A heading may sit behind a comment sign, as numpy writes it."""
    sign = COMMENT.match(cells[0])
    return [cells[0][sign.end() :].strip() or cells[0], *cells[1:]] if sign else cells


def _filled(layout: Lines) -> Iterator[tuple[int, list[str]]]:
    return (line for line in layout if any(map(str.strip, line[1])))


def _under_heading(layout: Lines, schema: Schema, has_gaps: bool = True) -> Grid | None:
    """The fullest heading before the first row of numbers, and the rows around it."""
    lines, seen = _filled(layout), []
    place = best = searched = 0
    for number, cells in lines:
        seen.append((number, cells))
        is_comment, score = COMMENT.match(cells[0]), schema.score(_uncommented(cells))
        if best and place == len(seen) - 2 and is_peak_heading(seen[place][1]):
            score = 0  # This is the second row of that heading.
        # A comment may list the columns, but a true heading comes first.
        if score > best or (score == best > 0 and not is_comment and schema.required):
            place, best = len(seen) - 1, score
        elif not is_comment:
            searched += 1
            values = sum(bool(VALUE.match(plain(cell))) for cell in cells)
            if searched > _HEADING_WITHIN or (best and values >= min(2, len(seen[place][1]))):
                break
    if not best:
        return None
    heading, below = _uncommented(seen[place][1]), seen[place + 1 :]
    lines_up = bool(below) and len(below[-1][1]) == len(heading) - (heading[0] in SIGNS)
    if heading[0] in SIGNS and lines_up:
        heading = heading[1:]
    return Grid(
        seen[:place], heading, chain(below, lines), score=best, lines_up=lines_up, has_gaps=has_gaps
    )
