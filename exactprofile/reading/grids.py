"""Find the table in a file: its layout or its sheet, and its heading row."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

from exactprofile.reading.files import decode
from exactprofile.reading.formulas import plain
from exactprofile.reading.headings import Schema
from exactprofile.reading.layouts import COMMENT, VALUE, Lines, aligned, delimited
from exactprofile.reading.vocabulary import is_peak_heading
from exactprofile.reading.workbooks import Sheet, sheets
from exactprofile.runtime.errors import InputError, quote

SIGNS = ("#", "%", "//", "!")

_HEADING_WITHIN = 200  # rows that are neither blank nor comments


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
    lines = source.split("\n", 200) if isinstance(source, str) else map(_joined, source[0].rows)
    first = next((line for line in lines if line.strip(", ")), "")
    raise InputError(
        f"no heading row with the columns {', '.join(schema.required)}; "
        + (f"the file begins {quote(first)}" if first else "the file is empty")
    )


def _joined(line: tuple[int, list[str]]) -> str:
    return ", ".join(line[1])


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
    return Grid(seen[:place], heading, chain(below, lines), best, lines_up, has_gaps)
