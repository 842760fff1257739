"""The pieces of a report, as text and as HTML. An input beside a proved number is never rounded."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from html import escape
from itertools import zip_longest
from typing import Self

from exactprofile.arithmetic.exact import decimal_text, exact_text
from exactprofile.model.display import GAMMA_RAYS, Units
from exactprofile.runtime.errors import Notice

_WIDTH = 96
_MOST_ROWS = 40  # of a table in a notebook
_LEFT = 'style="text-align: left; white-space: pre-wrap; overflow-wrap: anywhere"'
_WARNING = 'style="border-left: 4px solid #d08700; padding-left: 0.6em"'


class Block(str):
    """A piece of a text report, which can also give itself as HTML."""

    html: Callable[[], str]

    def __new__(cls, text: str, html: Callable[[], str]) -> Self:
        block = super().__new__(cls, text)
        block.html = html
        return block


def _html(piece: str) -> str:
    return piece.html() if isinstance(piece, Block) else f"<pre {_LEFT}>{escape(piece)}</pre>"


def as_html(report: str) -> str:
    """A report for a notebook. The classes keep MathJax away from a dollar in a user's text."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{_html(report)}</div>'


def paragraph(text: str, indent: str = "") -> str:
    """Text wrapped for a terminal."""
    wrapped = textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return Block(wrapped, lambda: f"<p>{escape(text)}</p>")


def sentences(lines: Sequence[str]) -> str:
    """Short paragraphs with no space between them."""
    parts = [paragraph(line, "  ") for line in lines]
    return Block("\n".join(parts), lambda: f"<p>{'<br>'.join(map(escape, lines))}</p>")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns. No cell is ever cut or wrapped, and none is read as markup."""
    from rich.cells import cell_len  # A computation that shows nothing need not load it.

    lines = [list(map(str, row)) for row in ([headings, *rows] if any(headings) else rows)]
    widths = [max(map(cell_len, column)) for column in zip_longest(*lines, fillvalue="")]

    def aligned(cells: list[str]) -> str:
        padded = (x + " " * (width - cell_len(x)) for x, width in zip(cells, widths, strict=False))
        return "  ".join(["", *padded]).rstrip()

    return Block("\n".join(map(aligned, lines)), lambda: _table_html(lines, any(headings)))


def _table_html(lines: list[list[str]], headed: bool) -> str:
    rows = []
    for i, cells in enumerate(lines[: _MOST_ROWS + 1]):
        tag = "th" if headed and not i else "td"
        row = "".join(f"<{tag} {_LEFT}>{escape(cell)}</{tag}>" for cell in cells)
        rows.append(f"<tr>{row}</tr>")
    more = len(lines) - len(rows)
    return f"<table>{''.join(rows)}</table>" + (f"<p>And {more:,} more rows.</p>" if more else "")


def warning(notice: Notice) -> str:
    """One warning, with its code."""
    return f"Warning ({notice.code}): {notice.message}"


def page(notices: Iterable[Notice], *blocks: str) -> str:
    """The warnings first, then the blocks that are not empty."""
    warnings = list(map(warning, notices))
    first = Block(
        "\n".join(paragraph(line, "  ") for line in warnings),
        lambda: "".join(f"<p {_WARNING}>{escape(line)}</p>" for line in warnings),
    )
    pieces = [piece for piece in (first, *blocks) if piece]
    return Block("\n\n".join(pieces), lambda: "".join(map(_html, pieces)))


def span(top: Fraction, bottom: Fraction | Decimal, units: Units = GAMMA_RAYS) -> str:
    """A range of depths. A rounded edge would make a statement about another slice."""
    size = units.depth.size
    end = exact_text(bottom / size) if isinstance(bottom, Fraction) else decimal_text(bottom)
    return f"{exact_text(top / size)} to {end} {units.depth.name}"


def rough(value: float | None, digits: int = 2) -> str:
    """An estimate."""
    if value is None:
        return "-"
    return f"{value:.{digits}g}" if math.isfinite(value) else "over 1e308"


def percent(share: float) -> str:
    """An estimated share."""
    return f"{100 * share:.3g}%" if abs(share) < 9.99 else f"{rough(share)} times"


def confidence(chance: Fraction | None, lead: str = " at") -> str:
    """The clause that qualifies a bound; none for a hard one."""
    return "" if chance is None else f"{lead} {exact_text(100 * chance)}% confidence"


def bound(value: Decimal) -> str:
    """A proved bound."""
    return "unbounded" if value.is_infinite() else decimal_text(value)
