"""Text and numbers for LaTeX with amsmath."""

import re
from decimal import Decimal

NEEDS = r"% This needs \usepackage{amsmath}."

_TEXT = {x: f"\\{x}" for x in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_SIGNS = {"<=": r"\le", ">=": r"\ge", "<<": r"\ll", "+/-": r"\pm", "*": "^*"}


def escaped(text: str) -> str:
    """Any text as text. A character that pdflatex may not know is shown by its code point."""
    return "".join(
        _TEXT.get(x, x) if " " <= x <= "~" else f"[U+{ord(x):04X}]"
        for x in re.sub(r"\s", " ", text)
    )


def typeset(text: str) -> str:
    """Our own prose, in which each formula is in plain notation between dollar signs."""
    pieces = text.split("$")
    return "".join(f"${_formula(x)}$" if i % 2 else escaped(x) for i, x in enumerate(pieces))


def _formula(text: str) -> str:
    for sign, code in _SIGNS.items():
        text = text.replace(sign, code)
    return re.sub(r"\b(rho|zeta|theta|delta|mu|exp|cos)(?![a-z])", r"\\\1", text)


def number(value: Decimal) -> str:
    """A decimal with every digit that it has, so that a bound stays true."""
    if value.is_infinite():
        return r"\infty"
    if -4 < value.adjusted() < 4 or not value:
        return f"{value:f}"
    mantissa, exponent = f"{value:e}".split("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}"
