"""Results as JSON and CSV: enclosures and bounds as decimal text, estimates as numbers."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from exactprofile.arithmetic.exact import decimal_text, rounded, terminating
from exactprofile.model.display import Unit
from exactprofile.runtime.writing import csv_text

Columns: TypeAlias = dict[str, Sequence[object]]
Row: TypeAlias = dict[str, object]

_RATIO_DIGITS = 30


def plain_data(value: Any) -> Any:
    """A result as dicts, lists, text and numbers."""
    if dataclasses.is_dataclass(value):
        value = fields_of(value)
    if isinstance(value, Mapping):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    if isinstance(value, Fraction):
        value = terminating(value) or rounded(value, _RATIO_DIGITS)
    if isinstance(value, Decimal):
        return decimal_text(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def fields_of(value: Any) -> dict[str, Any]:
    """The fields of a dataclass, but for those that are left out of its repr."""
    return {x.name: getattr(value, x.name) for x in dataclasses.fields(value) if x.repr}


def by_columns(rows: Sequence[Row]) -> Columns:
    """Rows as columns, with None in the gaps."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def headed(name: str, unit: Unit, remark: str = "") -> str:
    """A column's heading, with the unit if the user chose one."""
    inside = ", ".join(filter(None, [unit.name if unit.chosen else "", remark]))
    return f"{name} ({inside})" if inside else name


def floats(columns: Columns) -> dict[str, list[object]]:
    """The columns with each exact number as a float."""
    return {
        name: [float(x) if isinstance(x, Fraction | Decimal) else x for x in cells]
        for name, cells in columns.items()
    }


def columns_csv(columns: Columns) -> str:
    """The columns as CSV, with every digit."""
    cells = plain_data(columns).values()
    rows = (["" if x is None else x for x in row] for row in zip(*cells, strict=True))
    return csv_text([columns, *rows])
