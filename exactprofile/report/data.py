"""Results as JSON: enclosures and bounds as decimal text, estimates as numbers."""

import dataclasses
import json
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactprofile.arithmetic.exact import decimal_text, rounded, terminating

_RATIO_DIGITS = 30


def plain_data(value: Any) -> Any:
    """A result as dicts, lists, text and numbers. Fields left out of its repr are left out."""
    if dataclasses.is_dataclass(value):
        fields = (field.name for field in dataclasses.fields(value) if field.repr)
        return {name: plain_data(getattr(value, name)) for name in fields}
    if isinstance(value, Mapping):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    if isinstance(value, Fraction):
        value = terminating(value) or rounded(value, _RATIO_DIGITS)
    if isinstance(value, Decimal):
        return decimal_text(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(result: Any, **extra: Any) -> str:
    """One JSON object: the fields of `result`, then `extra`."""
    return json.dumps(plain_data(result) | plain_data(extra), indent=2)
