"""A problem's matrix entries and rates as exact sympy numbers, written by the kernels' own code."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

import sympy

from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.expression import Terms
from exactprofile.kernel.base import Kernel
from exactprofile.symbolic.closed_forms import Expr, exact, guarded, symbolic
from exactprofile.symbolic.field import SYMBOLIC
from exactprofile.symbolic.integrals import check_convergence, check_order

_Sum = dict[Expr, Fraction]  # the rational coefficient of each term


def exact_rate(kernel: Kernel, terms: Terms, bottom: Fraction | None) -> Expr:
    """The integral down to `bottom` of k(z) times the sum of c z^j exp(-decay z), guarded.

    `bottom` is None for infinity. InputError if the integral diverges.
    """
    parts = []
    for (order, decay), factor in terms.items():
        check_order(sympy.S(order))
        if bottom is None:
            check_convergence(order - kernel.far_power, kernel.decay(SYMBOLIC) + exact(decay))
        moment = kernel.moments(SYMBOLIC, order + 1, ZERO, bottom, decay)[order]
        parts.append(symbolic(factor) * sympy.Mul(*map(_expanded, sympy.Mul.make_args(moment))))
    return guarded(sympy.Add(*parts))


def _expanded(expression: Expr) -> Expr:
    """The expression as one sum. A recurrence nests its brackets as deep as its order, and
    sympy's printers, and its own `expand`, take a time that is exponential in that depth."""
    return sympy.Add(*(c * term for term, c in _coefficients(expression, {}).items()))


def _coefficients(node: Expr, known: dict[Expr, _Sum]) -> _Sum:
    if node in known:
        return known[node]
    found: _Sum = defaultdict(Fraction)
    if node.is_Rational:
        found[sympy.S.One] = Fraction(node.p, node.q)
    elif node.is_Add:
        for part in node.args:
            for term, c in _coefficients(part, known).items():
                found[term] += c
    elif node.is_Mul:
        first, rest = node.as_two_terms()
        left, right = _coefficients(first, known), _coefficients(rest, known)
        for (x, b), (y, c) in product(left.items(), right.items()):
            found[x * y] += b * c
    else:
        found[node] = ONE
    known[node] = found
    return found
