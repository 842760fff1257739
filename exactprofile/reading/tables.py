"""A table as columns of cells. Each row of its file is data, is named as unused, or is refused."""

import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from exactprofile.model.ledger import Places, Unused
from exactprofile.reading.decimal_marks import decimal_mark
from exactprofile.reading.files import read_bytes
from exactprofile.reading.formulas import plain
from exactprofile.reading.grids import COMMENT, SIGNS, VALUE, Grid, find_grid
from exactprofile.reading.headings import Column, Schema, squeezed, with_unit
from exactprofile.reading.quantities import AnnotatedValue
from exactprofile.reading.units import is_unit, unit_key
from exactprofile.reading.vocabulary import is_peak_heading
from exactprofile.reading.workbooks import Formatted
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, located, quote, unknown
from exactprofile.spectra.formats import unless_spectrum

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".ecc")

_SUMMARY = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|sums?|summe|somme|suma|gesamt|\u03a3|mean|average|avg"
    r"|mittelwert|moyenne|median|st(d|andard)?\.? ?dev(iation)?|\u5408\u8a08)"
    r"( (of .*|all|counts?|values?|row))?[.:]?",
    re.IGNORECASE,
)
_FORMULA = re.compile(r"=\s*[\w(.$'\[+-]")


@dataclass(frozen=True)
class Table:
    """Columns of equal length. A cell is None where it is empty.

    `path` is None for a list of rows from a problem file or from Python. `mark` is the decimal
    mark that the file has shown. `remarks` are warnings about its rows.
    """

    columns: tuple[Column, ...]
    count: int
    places: Places
    path: Path | None = None
    mark: str | None = None
    unused: tuple[Unused, ...] = ()
    remarks: tuple[str, ...] = ()
    is_part: bool = False  # whether these are only some of its rows

    @property
    def name(self) -> str:
        """The file's name."""
        return self.path.name if self.path else ""

    @property
    def folder(self) -> Path:
        """Where the files that its cells name are found."""
        return self.path.parent if self.path else Path()

    def has(self, key: str) -> bool:
        """Whether some column gives `key`."""
        return any(column.key == key for column in self.columns)

    def lacking(self, what: str, advice: str = "") -> InputError:
        """The error for a column that is needed and is not there."""
        if self.path is None:
            return InputError(f"{self.places[0]}: {what} is missing{advice}")
        found = ", ".join(quote(column.heading) for column in self.columns[:12])
        return InputError(f"{self.name}: no heading names {what}; the columns are {found}{advice}")

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with just these rows (from 0)."""
        columns = tuple(replace(x, cells=[x.cells[i] for i in rows]) for x in self.columns)
        places = Places(self.places.prefix, list(map(self.places.number, rows)))
        return replace(self, columns=columns, count=len(rows), places=places, is_part=True)


def is_table_name(value: object) -> bool:
    """Whether a value is the name of a table's file."""
    return isinstance(value, str) and value.strip().lower().endswith(SUFFIXES)


def listed_table(rows: Sequence[object], schema: Schema, noun: str) -> Table:
    """Rows of names and values as a table. Here an unknown name is refused."""
    cells: dict[str, list[object]] = {}
    for i, row in enumerate(rows):
        if not isinstance(row, Mapping):
            examples = " and ".join(list(schema.names)[:3:2])
            raise InputError(f"{noun} {i + 1}: must be a table of keys such as {examples}")
        for name, value in row.items():
            column = schema.column(str(name))
            if not column.key and squeezed(str(name)) in schema.labels:
                column = replace(column, key=str(name))
            with located(f"{noun} {i + 1}") if noun else nullcontext():
                if not column.key:
                    raise unknown("key", name, schema.names)
                if column.key not in cells:
                    cells[column.key] = [None] * len(rows)
                if cells[column.key][i] is not None:
                    raise InputError(f"{column.key} is given twice")
            if value is not None and (column.unit or column.sigmas != 1):
                value = AnnotatedValue(value, column.unit, sigmas=column.sigmas)
            cells[column.key][i] = value.copy() if isinstance(value, list) else value
    columns = (
        Column(k, k if k in schema.names else "", cells=xs)
        for k, xs in cells.items()
        if any(x is not None for x in xs)
    )
    return Table(tuple(columns), len(rows), Places(noun))


def read_table(path: Path, schema: Schema, most: int = limits.FILE_BYTES) -> Table:
    """The table in a file of text or in a workbook."""
    with unless_spectrum(path), located(path.name):
        grid = find_grid(_unless_isocs(read_bytes(path, most)), schema)
        body = _Body(grid, schema, path.name)
        for number, cells in grid.body:
            body.add(number, cells)
        if not body.numbers:
            raise InputError("the table has a heading but no rows")
        pairs = zip(body.columns, body.cells, strict=True)
        columns = [_filled(column, cells, body.numbers) for column, cells in pairs]
    hidden = [str(x) for x in body.numbers if x in grid.hidden] if grid.hidden else []
    remark = f"In {path.name}, hidden rows were read like the others: {', '.join(hidden[:20])}."
    return Table(
        columns=tuple(
            replace(column, heading=column.heading or f"number {i}")
            for i, column in enumerate(columns, 1)
            if column.heading not in ("", *SIGNS) or any(column.cells)
        ),
        count=len(body.numbers),
        places=Places(f"{path.name}, row", body.numbers),
        path=path,
        mark=_decimal_mark(x for x in columns if x.key and x.key not in schema.textual),
        unused=(*body.unused, *(Unused("sheet", title, path.name) for title in grid.other_sheets)),
        remarks=(remark,) if hidden else (),
    )


def _unless_isocs(data: bytes) -> bytes:
    if re.search(rb"SGI_template|keV_eff_", data[:20_000].replace(b"\0", b"")):
        raise InputError(
            "these ISOCS efficiencies include the geometry, and ours do not; give the share of the "
            "gamma rays that reach the detector's area and are counted in the peak"
        )
    return data


class _Body:
    """Sorts the rows under a heading into data, units, and the rest."""

    def __init__(self, grid: Grid, schema: Schema, name: str) -> None:
        self.grid, self.schema, self.name = grid, schema, name
        self.columns = schema.columns(grid.heading)
        self.cells: list[list[str]] = [[] for _ in self.columns]
        self.numbers = array("l")
        self.unused: list[Unused] = []
        self._texts: dict[str, str] = {}  # A long table repeats itself, so keep each text once.
        self._headings = [list(map(squeezed, grid.heading))]  # which may be repeated below
        # Under a heading that we do not know, '#7' is a label and no comment.
        self._labelled = grid.heading[0] not in SIGNS and not self.columns[0].key
        _check_quotes(grid.heading, "the heading")
        for number, cells in grid.above:
            if not COMMENT.match(cells[0]) and not cells[0].lower().startswith("sep="):
                self._pass_over(number, cells, "above the heading")

    def add(self, number: int, cells: list[str]) -> None:
        """Take one row."""
        first = cells[0]
        if not (first[:1].isdigit() and first.isascii() and len(cells) == len(self.columns)):
            if not self._is_data(number, cells):
                return
            cells = (cells + [""] * len(self.columns))[: len(self.columns)]
        elif not self.columns[0].key and not self._is_data(number, cells):
            return
        for store, cell in zip(self.cells, cells, strict=True):
            if "\n" in cell:
                _check_quotes([cell], f"row {number - cell.rstrip().count(chr(10))}")
            store.append(self._texts.setdefault(cell, cell) if type(cell) is str else cell)
        self.numbers.append(number)

    def _is_data(self, number: int, cells: list[str]) -> bool:
        """Whether the row holds values. Any other row is dealt with here."""
        if self._is_comment(cells[0]) or list(map(squeezed, cells)) in self._headings:
            return False
        texts = [_clean(cell) for cell in cells[: len(self.columns)]]
        if self._is_summary(texts):
            self._pass_over(number, cells, "a summary of other rows")
            return False
        if not self._has_values(texts):
            self._take_words(number, cells, texts)
            return False
        with located(f"row {number}"):
            _check_width(cells, len(self.columns), self.grid.has_gaps)
        return True

    def _is_comment(self, first: str) -> bool:
        return bool(COMMENT.match(first)) and not (self._labelled and re.match(r"#\d", first))

    def _is_summary(self, texts: list[str]) -> bool:
        """A label that the first row has too describes all rows, and marks no summary."""
        if not self.numbers:
            return False
        first_known = next((i for i, column in enumerate(self.columns) if column.key), 0)
        labels = zip(texts[: first_known + 1], self.cells, strict=False)
        return any(_SUMMARY.fullmatch(text) and text != _clean(above[0]) for text, above in labels)

    def _known(self, texts: list[str]) -> list[tuple[str, str]]:
        """The key and the text of each filled cell under a heading that we know."""
        pairs = zip(self.columns, texts, strict=False)
        return [(column.key, text) for column, text in pairs if column.key and text]

    def _has_values(self, texts: list[str]) -> bool:
        known, textual = self._known(texts), self.schema.textual
        if "id" in textual and len(known) > 1:
            return True
        return any(_is_value(text) for key, text in known if key not in textual)

    def _take_words(self, number: int, cells: list[str], texts: list[str]) -> None:
        """A row without values continues the heading, is a note, or is a mistake."""
        if not self.numbers and self._continues_the_heading(texts):
            if not self.grid.has_gaps and len(cells) != len(self.columns):
                raise InputError(f"row {number}: ambiguous units; put - under each bare heading")
            self._extend_heading(texts)
            self._headings.append(list(map(squeezed, cells)))
        elif self.schema.score(cells) > 1:
            raise InputError(f"row {number}: a second, different heading; give each table a file")
        elif len(known := self._known(texts)) > 1:
            _, text = known[0]
            raise InputError(f"row {number}: {quote(text)} is not a number")
        elif any(map(_clean, cells)):
            self._pass_over(number, cells, "no measurement")

    def _pass_over(self, number: int, cells: list[str], reason: str) -> None:
        text = quote(", ".join(cell.strip() for cell in cells if cell.strip()))
        self.unused.append(Unused("row", f"row {number}", self.name, f"{reason}: {text}"))

    def _continues_the_heading(self, texts: list[str]) -> bool:
        pairs = zip(self.columns, texts, strict=False)
        return any(
            text[0] in "([" or is_unit(text) or self.schema.column(f"{x.heading} {text}").key
            for x, text in pairs
            if text
        )

    def _extend_heading(self, texts: list[str]) -> None:
        """A second row gives each heading a unit, or the rest of its name."""
        above, spans = "", not is_peak_heading(self.grid.heading)
        for i, text in enumerate(texts):
            column = self.columns[i]
            above = column.heading or (above if spans else "")  # One may span several columns.
            joined = self.schema.column(f"{above} {text}")
            if not text:
                continue
            if not joined.key and (column.key or is_unit(text.strip("()[]"))):
                self.columns[i] = self.schema.infer(with_unit(column, text))
            else:
                self.columns[i] = joined


def _is_value(text: str) -> bool:
    if _FORMULA.match(text):
        return True  # It stands for one, and the reader of its column says what to do.
    return bool(VALUE.match(text)) and not re.match(r"[(\[]?(1/[a-z]|\d\W*(sig|\u03c3))", text)


def _clean(cell: str) -> str:
    """A cell without its comment. A dash or a rule is empty."""
    text = plain(re.sub(r"\s+#\s.*", "", cell) if "#" in cell else cell)
    return text if text.strip("-=:") else ""


def _check_quotes(cells: list[str], place: str) -> None:
    for cell in cells:
        for line in cell.split("\n")[1:]:
            if sum(bool(VALUE.match(part)) for part in re.split(r"[,;\t|]", line)) >= 2:
                raise InputError(
                    f"{place}: a quote is opened and swallows the row {quote(line)}; "
                    "close it or remove it"
                )


def _check_width(cells: list[str], width: int, has_gaps: bool) -> None:
    extra = [cell for cell in cells[width:] if cell.strip()]
    if extra and not COMMENT.match(extra[0]):
        raise InputError(
            "more values than headings, so the row is ambiguous; a comma inside a number (1,234) "
            "needs quotes or must go"
        )
    if len(cells) < width and not has_gaps:
        raise InputError("fewer values than headings, so the row is ambiguous; fill gaps with -")


def _filled(column: Column, cells: list[str], numbers: Sequence[int]) -> Column:
    """The column with its cells cleaned. Those of unknown columns stay as they were written."""
    filled: list[object] = []
    cleaned: dict[str, str] = {}  # only those that change
    for number, cell in zip(numbers, cells, strict=True):
        if isinstance(cell, Formatted) and column.key:
            filled.append(with_format(cell, column, number))
        elif cell.isdigit() and cell.isascii():
            filled.append(cell)
        else:
            text = _clean(cell) if column.key else cell.strip()
            filled.append((cell if text == cell else cleaned.setdefault(cell, text)) or None)
    return replace(column, cells=filled)


def with_format(cell: Formatted, column: Column, number: int) -> AnnotatedValue:
    """A workbook's cell in row `number`, with the unit that its format shows."""
    if not cell.unit:
        raise InputError(
            f"row {number}: {column.key}: the cell's format may show another number than it "
            "stores; give it the format General"
        )
    is_duration = cell.unit == "s" and column.key == "live_time"
    if is_unit(column.unit) and unit_key(column.unit) != unit_key(cell.unit) and not is_duration:
        raise InputError(
            f"row {number}: the cell's format shows the unit {quote(cell.unit)}, but its heading "
            f"is {quote(column.heading)}; keep one unit"
        )
    return AnnotatedValue(str(cell), cell.unit, sigmas=column.sigmas)


def _decimal_mark(columns: Iterable[Column]) -> str | None:
    texts = [column.cells for column in columns]
    for mark in ",.":
        cells = (x for cells in texts for x in cells if isinstance(x, str) and mark in x)
        if any(decimal_mark(cell) == mark for cell in cells):
            return mark
    return None
