"""The value of an exact sympy expression, in ball arithmetic with as many bits as it needs."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import sympy
from flint import acb, arb, fmpq

from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import Shortfall, refine
from exactprofile.runtime.errors import InputError

Expr: TypeAlias = Any
Indices: TypeAlias = dict[Expr, Expr]  # the whole number at which each enclosing sum stands


class Written(sympy.Expr):  # type: ignore[misc]
    """An expression that stands for its `formula`."""

    formula: Expr


def _upper_gamma(order: acb, x: acb) -> acb:
    # Arb's own can fall back on a slow quadrature at these two orders.
    if order == 0 and x.imag == 0 and x.real > 0:
        return acb(BALL.e1(x.real))
    if order == -1:
        return (-x).exp() / x - _upper_gamma(acb(0), x)
    return x.gamma_upper(order)


_ELEMENTARY = "exp log sin cos tan asin acos atan sinh cosh tanh erf erfc gamma"
_FUNCTIONS: dict[Expr, Callable[..., acb]] = {
    **{getattr(sympy, name): getattr(acb, name) for name in _ELEMENTARY.split()},
    type(sympy.pi): acb.pi,
    type(sympy.I): lambda: acb(0, 1),
    type(sympy.E): lambda: acb(1).exp(),
    type(sympy.EulerGamma): lambda: -acb(1).digamma(),
    sympy.Pow: lambda base, exponent: base**exponent,
    sympy.Abs: lambda x: acb(abs(x)),
    sympy.factorial: lambda n: (n + 1).gamma(),
    sympy.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    sympy.Ei: acb.ei,
    sympy.expint: lambda order, x: x ** (order - 1) * _upper_gamma(1 - order, x),
    sympy.lowergamma: lambda order, x: x.gamma_lower(order),
    sympy.uppergamma: _upper_gamma,
}


def enclosure(expression: Expr) -> acb:
    """A complex ball that holds the expression, at the present precision."""
    return _Walk().value(expression, {})


def real_part(value: acb) -> arb:
    """The ball of a number that should be real. InputError if it is proved not to be."""
    if not value.imag.contains(0):
        raise InputError("the closed form is not real at these values")
    return value.real


@lru_cache(maxsize=256)  # sympy asks again and again.
def real_value(expression: Expr, bits: int) -> Expr:
    """The expression as a Float that is right to `bits`, however much it cancels.

    InputError unless it is a finite real number.
    """

    def attempt() -> Expr:
        value = enclosure(expression)
        real_part(value)
        if not value.is_finite() or value.rel_accuracy_bits() < bits + 2:
            raise Shortfall
        mantissa, exponent = map(int, value.real.mid().man_exp())
        return sympy.Float(mantissa, precision=bits) * sympy.Float(2, precision=bits) ** exponent

    return refine(attempt, bits + 64, "evaluate the closed form")


class _Walk:
    """One evaluation at one precision. Nested sums repeat their functions, so it keeps them."""

    def __init__(self) -> None:
        self._known: dict[tuple[Expr, ...], acb] = {}

    def value(self, node: Expr, indices: Indices) -> acb:
        node = indices.get(node, node)
        if node.is_Rational:
            return acb(fmpq(node.p, node.q))
        if node.is_Add or node.is_Mul:
            parts = [self.value(part, indices) for part in node.args]
            return sum(parts) if node.is_Add else math.prod(parts)
        if isinstance(node, sympy.Sum):
            return self._sum(node.function, node.limits, indices)
        if node.func in _FUNCTIONS:
            arguments = [part.xreplace(indices) for part in node.args]
            key = (node.func, *arguments)
            if key not in self._known:
                self._known[key] = _FUNCTIONS[node.func](*(self.value(x, {}) for x in arguments))
            return self._known[key]
        if isinstance(node, Written):  # a guarded form within another
            return self.value(node.xreplace(indices).formula, {})
        raise InputError(f"the closed form cannot be evaluated here: it holds {node}")

    def _sum(self, term: Expr, limits: Expr, indices: Indices) -> acb:
        if not limits:
            return self.value(term, indices)
        *inner, (index, *ends) = limits
        first, last = (end.xreplace(indices) for end in ends)
        if not (first.is_Integer and last.is_Integer):
            raise InputError(f"a sum must run between whole numbers, not from {first} to {last}")
        steps = map(sympy.Integer, range(first, last + 1))
        return sum((self._sum(term, inner, indices | {index: n}) for n in steps), acb(0))
