"""A Markdown page on which every displayed identity has just been checked by sympy."""

from importlib import import_module
from pathlib import Path
from textwrap import dedent

import sympy
from flint import fmpq_mpoly_ctx

from exactprofile.kernel.closed_forms import plain


def scripts():
    """The modules that hold a proof."""
    names = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))
    return [import_module(f"derivations.{name}") for name in names if name != "page"]


def is_zero(expression):
    """Whether sympy reduces the expression to 0. False means only that it did not."""
    expression = plain(sympy.S(expression))
    return (
        cancels(expression)
        or cancels(sympy.expand(sympy.expand_power_base(expression)))
        or sympy.simplify(expression) == 0
    )


def cancels(expression):
    """Whether it is 0 as a rational function, with each function and exponential as an unknown."""
    leaves = {}

    def collect(node):
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            for part in node.args:
                collect(part)
        elif not node.is_Rational:
            leaves[node] = _factors(node)

    collect(expression)
    if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return False
    unknowns = list({base for factors in leaves.values() for base, _ in factors})
    ring = fmpq_mpoly_ctx.get(("x", len(unknowns)))
    variables, one = dict(zip(unknowns, ring.gens(), strict=True)), ring.constant(1)

    def power(top, bottom, exponent):
        return (top**exponent, bottom**exponent) if exponent >= 0 else power(bottom, top, -exponent)

    def fraction(node):
        """A numerator and a denominator."""
        if node.is_Rational:
            return node.p * one, node.q * one
        if node in leaves:
            parts = [power(variables[base], one, n) for base, n in leaves[node]]
        elif node.is_Pow:
            return power(*fraction(node.base), int(node.exp))
        else:
            parts = [fraction(part) for part in node.args]
        top, bottom = (0 * one if node.is_Add else one), one
        for p, q in parts:
            top, bottom = (top * q + p * bottom if node.is_Add else top * p), bottom * q
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    top, bottom = fraction(expression)
    return top == 0 and bottom != 0


def _factors(leaf):
    """The leaf as whole powers of unknowns: exp(x - 2 y) is exp(x) / exp(y)^2."""
    if isinstance(leaf, sympy.exp):
        terms = (
            term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(leaf.exp.expand())
        )
        return [(sympy.exp(rest / count.q), count.p) for count, rest in terms]
    return [(leaf.func(*(x.expand() for x in leaf.args)) if leaf.is_Function else leaf, 1)]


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
