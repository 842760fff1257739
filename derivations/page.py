"""A Markdown page on which every displayed identity has just been checked by sympy."""

from importlib import import_module
from pathlib import Path
from textwrap import dedent

import sympy


def scripts():
    """The modules that hold a proof."""
    names = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))
    return [import_module(f"derivations.{name}") for name in names if name != "page"]


def is_zero(expression):
    """Whether sympy reduces the expression to 0. False means only that it did not."""
    expanded = sympy.expand(sympy.expand_power_base(expression))
    # With each function as a free symbol, what is left is rational, and its numerator decides.
    functions = {function: sympy.Dummy() for function in expanded.atoms(sympy.expint)}
    numerator = sympy.expand(sympy.together(expanded.xreplace(functions)).as_numer_denom()[0])
    return numerator == 0 or sympy.simplify(expression) == 0


class Page:
    def __init__(self, title):
        self.blocks = [f"# {title}"]

    def say(self, text):
        self.blocks.append(dedent(text).strip())

    def show(self, left, right):
        """Display a definition."""
        sides = (side if isinstance(side, str) else sympy.latex(side) for side in (left, right))
        self.blocks.append("$$ {} = {} $$".format(*sides))

    def prove(self, left, right):
        """Display an identity, after carrying out its derivatives and sums and checking it."""
        self.require(left.doit() - sympy.S(right).doit())
        self.show(left, right)

    def require(self, *differences):
        """Check identities that the text describes in words."""
        for difference in differences:
            if not is_zero(difference):
                raise ArithmeticError(f"not proved to be zero: {difference}")

    def text(self, script):
        footer = f"*Written by `python -m derivations.{Path(script).stem}`.*"
        return "\n\n".join([*self.blocks, footer]) + "\n"

    def write(self, script):
        path = Path(script).with_suffix(".md")
        path.write_text(self.text(script), encoding="utf-8")
        print(f"proved, and wrote {path.name}")
