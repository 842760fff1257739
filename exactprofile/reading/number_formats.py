"""What a workbook's number format says of a cell's number: its unit and its scale."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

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


@dataclass(frozen=True)
class Shown:
    """The sheet shows the stored number times 10^`power`, and then `unit`."""

    power: int
    unit: str


def has_conditions(number_format: str) -> bool:
    """Whether the format differs with the size of the number."""
    return bool(_CONDITION.search(_LITERAL.sub("", number_format)))


def shown(number_format: str, value: float) -> Shown:
    """How the first section of the format that applies to `value` shows it."""
    for comparison, limit, section in _sections(number_format):
        if not comparison or _COMPARISONS[comparison](value, limit):
            return section
    return Shown(0, "")


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[str, float, Shown]]:
    """Each section for numbers, with its condition. Those that state none go by the sign."""
    texts = [x for x in _SECTION.findall(number_format)[:3] if "@" not in _LITERAL.sub("", x)]
    defaults = {2: [">=", ""], 3: [">", "<", ""]}.get(len(texts), [""])
    sections = []
    for text, default in zip(texts, defaults, strict=False):
        stated = _CONDITION.search(_LITERAL.sub("", text))
        comparison, limit = (stated[1], float(stated[2])) if stated else (default, 0.0)
        sections.append((comparison, limit, _section(text)))
    return sections


def _section(text: str) -> Shown:
    code = re.sub(r"\[[^\]]*\]", "", _LITERAL.sub("", text))
    # A comma that follows a digit's place, and leads to no other, divides by a thousand.
    commas = sum(map(len, re.findall(r"(?<=[0#?.])(,+)(?![,0#?])", code)))
    literal = "".join(map("".join, _LITERAL.findall(text))).strip(" ()-+\u00b1\u2212")
    return Shown(2 * code.count("%") - 3 * commas, "%" * code.count("%") + literal)
