"""The pieces of a text report. An input beside a proved number is never rounded."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest

from rich.cells import cell_len

from exactprofile.arithmetic.exact import decimal_text, exact_text
from exactprofile.runtime.errors import Notice

_WIDTH = 96


def paragraph(text: str, indent: str = "") -> str:
    """Text wrapped for a terminal."""
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns. No cell is ever cut or wrapped, and none is read as markup."""
    lines = [list(map(str, row)) for row in ([headings, *rows] if any(headings) else rows)]
    widths = [max(map(cell_len, column)) for column in zip_longest(*lines, fillvalue="")]

    def aligned(cells: list[str]) -> str:
        padded = (x + " " * (width - cell_len(x)) for x, width in zip(cells, widths, strict=False))
        return "  ".join(["", *padded]).rstrip()

    return "\n".join(map(aligned, lines))


def warning(notice: Notice) -> str:
    """One warning, with its code."""
    return f"Warning ({notice.code}): {notice.message}"


def page(notices: Iterable[Notice], *blocks: str) -> str:
    """The warnings first, then the blocks that are not empty."""
    first = "\n".join(paragraph(warning(notice), "  ") for notice in notices)
    return "\n\n".join(block for block in (first, *blocks) if block)


def span(top: Fraction, bottom: Fraction | Decimal) -> str:
    """A range of depths. A rounded edge would make a statement about another slice."""
    end = exact_text(bottom) if isinstance(bottom, Fraction) else decimal_text(bottom)
    return f"{exact_text(top)} to {end} m"


def rough(value: float | None, digits: int = 2) -> str:
    """An estimate."""
    if value is None:
        return "-"
    return f"{value:.{digits}g}" if math.isfinite(value) else "over 1e308"


def percent(share: float) -> str:
    """An estimated share."""
    return f"{100 * share:.3g}%" if abs(share) < 9.99 else f"{rough(share)} times"


def confidence(level: Fraction | None, lead: str = " at") -> str:
    """The clause that qualifies a bound; none for a hard one."""
    return "" if level is None else f"{lead} {exact_text(100 * level)}% confidence"


def bound(value: Decimal) -> str:
    """A proved bound."""
    return "unbounded" if value.is_infinite() else decimal_text(value)
