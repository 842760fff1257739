"""The report of `formula`."""

from html import escape

from exactprofile.kernel.formulas import Formulas
from exactprofile.kernel.guard import Readable
from exactprofile.report.layout import as_html, page

_TITLES = {
    "slant": "The attenuation per unit depth",
    "offset": "The air, as a thickness of the material",
    "kernel": "The matrix entry of one pixel (pixels add)",
    "gamma": "The moment, through incomplete gamma functions",
    "e1": "The moment, through E1(x) = expint(1, x)",
    "term_rate": "The rate of a term z^k exp(-z/L) of a profile (k = 0, L = oo is uniform)",
    "ring_rate": "The rate of a profile, where T(a) is the integral of rho(z) E1(a (z + R))",
    "rate": "For this problem's true profile",
}


def text(result: Formulas, latex: bool = False) -> str:
    """Each equation under its title, in sympy's notation or in LaTeX."""
    if latex:
        blocks = [f"% {_TITLES[name]}\n\\[ {code} \\]" for name, code in result.latex().items()]
    else:
        blocks = [f"# {_TITLES[name]}\n{line}" for name, line in _texts(result).items()]
    return "\n\n".join(blocks)


def data(result: Formulas) -> dict[str, object]:
    """The equations by name, in both notations."""
    return {"equations": _texts(result), "latex": result.latex(), "warnings": result.warnings}


def summary(result: Formulas) -> str:
    """One line."""
    return ", ".join(result.equations)


def html(result: Formulas) -> str:
    """The warnings, and each equation for a notebook to typeset."""
    equations = (
        f"<p>{escape(_TITLES[name])}:</p><p>$${escape(code)}$$</p>"
        for name, code in result.latex().items()
    )
    return as_html(page(result.warnings)) + "".join(equations)


def _texts(result: Formulas) -> dict[str, str]:
    write = Readable().doprint
    return {name: f"{write(eq.lhs)} = {write(eq.rhs)}" for name, eq in result.written().items()}
