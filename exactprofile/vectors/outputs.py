"""A program's results: from a file, or from calling it."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactprofile.model.ledger import Ledger
from exactprofile.reading.fields import Fields, Keys
from exactprofile.reading.quantities import binary_value, read_quantity
from exactprofile.reading.tables import read_table
from exactprofile.reading.vocabulary import RESULTS
from exactprofile.runtime import limits
from exactprofile.runtime.errors import quote
from exactprofile.runtime.progress import track
from exactprofile.vectors.cases import Case

_HEX = re.compile(r"([+-]?)0x([0-9a-f]*)\.?([0-9a-f]*)(?:p([+-]?[0-9]{1,5}))?")
_NOT_FINITE = re.compile(
    r"[+-]?([qs]?nan.*|inf|infinity|1\.#(inf|ind|[qs]nan).*|\*+|#[a-z/0]+[!?]?)"
)
_FORTRAN_EXPONENT = re.compile(r"([+-]?[0-9]*\.[0-9]+)([+-][0-9]{3})")


@dataclass(frozen=True)
class Output:
    """One output. `value` is None for NaN or infinity, and `failure` tells of an exception."""

    id: str
    index: int
    value: Fraction | None
    failure: str = ""


def read_value(cell: object) -> Fraction | None:
    """A decimal or a hex float, exactly as written."""
    text = str(cell).strip().lower()
    if _NOT_FINITE.fullmatch(text):
        return None
    if (match := _HEX.fullmatch(text)) and 0 < len(match[2] + match[3]) <= limits.TYPED_DIGITS:
        scale = Fraction(2) ** (int(match[4] or 0) - 4 * len(match[3]))
        return int(match[1] + match[2] + match[3], 16) * scale
    # Fortran drops the E from an exponent of three digits.
    match = _FORTRAN_EXPONENT.fullmatch(text)
    return read_quantity(f"{match[1]}e{match[2]}" if match else cell)


def read_results(path: Path) -> list[Output]:
    """The rows of a table with the columns id, value and, where needed, index."""
    table = read_table(path, RESULTS, limits.OWN_FILE_BYTES)
    fields = Fields(table, RESULTS, Keys({}, Ledger()))
    for key in RESULTS.required:
        if key not in fields:
            raise table.lacking(f"the {key}")
    ids, indexes = fields.read("id", str), fields.read("index", read_quantity)
    values = fields.read("value", lambda cell: [read_value(cell)])  # None is then an empty cell.
    results = []
    for row, (name, index, value) in enumerate(zip(ids, indexes, values, strict=True)):
        if name is None or (index or 0) % 1:
            raise fields.fail(row, "give an id, and a whole number as the index")
        if value is not None:
            results.append(Output(name, int(index or 0), value[0]))
    return results


def call_for_results(function: Callable[[Case], object], cases: list[Case]) -> list[Output]:
    """What `function` returns for each case: a number, or numbers in index order."""
    results = []
    for case in track(cases, "Cases", len(cases)):
        try:
            values = [_exactly(value) for value in _flat(function(case))]
        except Exception as error:  # The program under test may fail in any way.
            results.append(Output(case.id, 0, None, f"{type(error).__name__}: {quote(error)}"))
        else:
            results += [Output(case.id, index, value) for index, value in enumerate(values)]
    return results


def _flat(value: Any) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return [] if value is None else [value[()] if hasattr(value, "ndim") else value]
    return [number for item in value for number in _flat(item)]


def _exactly(value: Any) -> Fraction | None:
    if isinstance(value, str):
        return read_value(value)
    return binary_value(value) if abs(value) < math.inf else None
