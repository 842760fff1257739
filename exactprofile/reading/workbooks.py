"""An xlsx workbook as rows of text, with the unit and the scale that each number format shows."""

import datetime
import io
import operator
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, quote
from exactprofile.runtime.progress import track

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\u00b0)|[_*].')
_SECTION = re.compile(r"""(?:^|;)((?:"[^"]*"|[\\_*].|[^;])*)""")
_CONDITION = re.compile(r"\[(<>|[<>]=?|=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_MAX_UNPACKED = 20 * limits.FILE_BYTES


@dataclass(frozen=True)
class Notation:
    """The sheet shows the stored number times 10^`power`, and then `unit`."""

    power: int
    unit: str


def has_conditions(number_format: str) -> bool:
    """Whether the format differs with the size of the number."""
    return bool(_CONDITION.search(_LITERAL.sub("", number_format)))


def shown(number_format: str, value: float) -> Notation:
    """How the first section of the format that applies to `value` shows it."""
    for comparison, limit, section in _sections(number_format):
        if not comparison or _COMPARISONS[comparison](value, limit):
            return section
    return Notation(0, "")


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[str, float, Notation]]:
    """Each section for numbers, with its condition. Those that state none go by the sign."""
    texts = [x for x in _SECTION.findall(number_format)[:3] if "@" not in _LITERAL.sub("", x)]
    defaults = {2: [">=", ""], 3: [">", "<", ""]}.get(len(texts), [""])
    sections = []
    for text, default in zip(texts, defaults, strict=False):
        stated = _CONDITION.search(_LITERAL.sub("", text))
        comparison, limit = (stated[1], float(stated[2])) if stated else (default, 0.0)
        sections.append((comparison, limit, _section(text)))
    return sections


def _section(text: str) -> Notation:
    code = re.sub(r"\[[^\]]*\]", "", _LITERAL.sub("", text))
    # A comma that follows a digit's place, and leads to no other, divides by a thousand.
    commas = sum(map(len, re.findall(r"(?<=[0#?.])(,+)(?![,0#?])", code)))
    literal = "".join(map("".join, _LITERAL.findall(text))).strip(" ()-+\u00b1\u2212")
    return Notation(2 * code.count("%") - 3 * commas, "%" * code.count("%") + literal)


class Formatted(str):
    """A cell's text, and the `unit` that its number format shows.

    The unit is empty where the format leaves in doubt what the number is.
    """

    unit: str


@dataclass(frozen=True)
class Sheet:
    """The numbered rows of a sheet, and the numbers of those that are hidden."""

    title: str
    rows: list[tuple[int, list[str]]]
    hidden: frozenset[int]


def sheets(data: bytes) -> list[Sheet]:
    """The sheets of a workbook, the open one first, and hidden ones last."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(data)
    except LimitError:
        raise
    except Exception as error:  # A damaged workbook raises errors of many kinds.
        raise InputError(f"not a readable xlsx workbook: {quote(error)}") from None


def _sheets(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
        raise LimitError(f"the workbook unpacks to over {_MAX_UNPACKED // 10**6} MB, the limit")

    def has(pattern: bytes) -> bool:
        names = (name for name in archive.namelist() if "worksheets/" in name)
        return any(re.search(pattern, archive.read(name)) for name in names)

    # The quick, read-only mode knows nothing of merged cells or hidden rows.
    quick = not has(rb'mergeCell |hidden="(1|true)"')
    book = load_workbook(io.BytesIO(data), read_only=quick, data_only=True)
    formulas = load_workbook(io.BytesIO(data), read_only=quick) if has(rb"<(\w+:)?f[ >/]") else None
    order = sorted(
        book.worksheets, key=lambda x: (x is not book.active, x.sheet_state != "visible")
    )
    return [_sheet(sheet, formulas[sheet.title] if formulas else None, quick) for sheet in order]


def _sheet(sheet: Any, formulas: Any, quick: bool) -> Sheet:
    height = sheet.max_row or 0
    for view in (sheet, formulas) if quick else ():
        if view is not None:
            view.reset_dimensions()  # Some writers state the wrong ones.
    cells = list(map(list, track(sheet.iter_rows(), "Workbook", height)))
    rows = [[_text(cell.value, cell.number_format or "") for cell in row] for row in cells]
    for i, row in enumerate(formulas.iter_rows() if formulas else ()):
        for j, cell in enumerate(row):
            if cell.data_type == "f" and not rows[i][j] and cells[i][j].data_type == "n":
                rows[i][j] = cell.value if isinstance(cell.value, str) else "=..."
    if quick:
        return Sheet(sheet.title, list(enumerate(rows, 1)), frozenset())
    for merged in sheet.merged_cells.ranges:
        # A value that is merged downward holds for each of its rows.
        for row in rows[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    hidden = frozenset(number for number, row in sheet.row_dimensions.items() if row.hidden)
    return Sheet(sheet.title, list(enumerate(rows, 1)), hidden)


def _text(value: object, number_format: str) -> str:
    if isinstance(value, datetime.datetime | datetime.timedelta) and has_conditions(number_format):
        return _formatted(str(value), "")  # openpyxl goes by the first section alone.
    if isinstance(value, datetime.datetime) and value.year == 1900:
        value -= datetime.datetime(1899, 12, 31)  # A duration of over a day, in a clock's format.
    if isinstance(value, datetime.timedelta):
        return _formatted(_numeral(round(value.total_seconds(), 6)), "s")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    form = shown(number_format, value)
    text = _numeral(value, form.power)
    if form.unit == "%" and form.power:
        return f"{text} %"
    return _formatted(text, form.unit) if form.unit or form.power else text


def _numeral(value: float, power: int = 0) -> str:
    """The exponent marks the point as a decimal point, whatever the text cells use."""
    if isinstance(value, int) and not power:
        return str(value)
    sign, digits, exponent = Decimal(repr(value)).as_tuple()
    return f"{Decimal((sign, digits, int(exponent) + power)):e}"


def _formatted(text: str, unit: str) -> Formatted:
    cell = Formatted(text)
    cell.unit = unit
    return cell
