"""Numbers as they stand in a sentence, and the guard on sentences that depend on numbers."""

import math
import textwrap
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

MINUS = "\N{MINUS SIGN}"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Outdated(Exception):
    """The package no longer gives what a written sentence says."""


def require(holds, sentence):
    """Stop the build unless the numbers bear out the sentence."""
    if not holds:
        raise Outdated(f"the text says that {sentence}, but the numbers do not")


def number(value):
    """Two significant digits, with no exponent."""
    return f"{Decimal(f'{float(value):.2g}'):,f}"


def percent(share):
    return f"{number(100 * share)}%" if share < 0.995 else f"{100 * share:,.0f}%"


def signed(share):
    return (MINUS if share < 0 else "+") + percent(abs(share))


def power(value, typst=False):
    """Two significant digits and a power of ten, as plain text or as Typst's mathematics."""
    mantissa, exponent = f"{float(value):.1e}".split("e")
    if typst:
        return f"${mantissa} times 10^({int(exponent)})$"
    return f"{mantissa} \N{MULTIPLICATION SIGN} 10{str(int(exponent)).translate(_RAISED)}"


def at_least(value, digits=2):
    """A lower bound, rounded down so that it stays one."""
    return f"{Context(digits, ROUND_FLOOR).create_decimal(str(value)):f}"


def at_most(value, digits=2):
    """An upper bound, rounded up so that it stays one."""
    require(math.isfinite(value), "there is an upper bound")
    return f"{Context(digits, ROUND_CEILING).create_decimal(str(value)):f}"


def span(lower, upper, digits=3):
    return f"{at_least(lower, digits)} to {at_most(upper, digits)}"


def series(items):
    """The items as a sentence lists them: a, b and c."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def markdown(text):
    """Fill the paragraphs of a page. Headings, pictures and tables keep their lines."""
    blocks = [block.strip() for block in text.split("\n\n") if block.strip()]
    filled = (
        block
        if block.startswith(("#", "!", "|"))
        else textwrap.fill(" ".join(block.split()), 100, break_on_hyphens=False)
        for block in blocks
    )
    return "\n\n".join(filled) + "\n"
