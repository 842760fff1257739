"""A problem's matrix entries and rates as exact sympy numbers, written by the kernels' own code."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

import sympy

from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.expression import Terms
from exactprofile.kernel.base import Kernel
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError
from exactprofile.symbolic.closed_forms import Expr, exact, guarded, symbolic
from exactprofile.symbolic.field import SYMBOLIC
from exactprofile.symbolic.integrals import check_convergence

_Sum = dict[Expr, Fraction]  # the rational coefficient of each term


def exact_rate(kernel: Kernel, terms: Terms, bottom: Fraction | None) -> Expr:
    """The integral down to `bottom` of k(z) times the sum of c z^j exp(-decay z), guarded.

    `bottom` is None for infinity. InputError if the integral diverges.
    """
    parts = []
    for (order, decay), coefficient in terms.items():
        if order not in range(limits.DEGREE + 1):
            raise InputError(f"j must be a whole number from 0 to {limits.DEGREE}, not {order}")
        if bottom is None:
            check_convergence(order - kernel.far_power, kernel.decay(SYMBOLIC) + exact(decay))
        moment = kernel.moments(SYMBOLIC, int(order) + 1, ZERO, bottom, decay)[int(order)]
        factors = (_expanded(x) for x in sympy.Mul.make_args(moment))
        parts.append(symbolic(coefficient) * sympy.Mul(*factors))
    return guarded(sympy.Add(*parts))


def _expanded(expression: Expr) -> Expr:
    """The expression as one sum. A recurrence nests its brackets as deep as its order, and
    sympy is far too slow to print that."""
    return sympy.Add(*(c * term for term, c in _coefficients(expression, {}).items()))


def _coefficients(node: Expr, known: dict[Expr, _Sum]) -> _Sum:
    """A recurrence shares its parts, so each is expanded once and kept in `known`."""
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
