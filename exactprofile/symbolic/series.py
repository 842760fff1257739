"""Series of closed forms. sympy's own are slow, and write E1 through complex functions."""

from collections.abc import Callable
from itertools import product

import sympy
from sympy import EulerGamma, Order, exp, expint, factorial, log

from exactprofile.runtime.errors import InputError
from exactprofile.symbolic.sympy_balls import Expr

_SINGULAR = sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.DiracDelta, sympy.AccumBounds


def taylor(form: Expr, x: Expr, n: int, plain: Callable[[Expr], Expr]) -> Expr:
    """Taylor's series about x = 0 with its O(x^n); None unless n derivatives are finite there."""
    terms = []
    for k in range(max(int(sympy.ceiling(n)), 1) + 1):
        form = form.diff(x) if k else form
        try:
            value = plain(form.subs(x, 0))
        except InputError:
            return None
        if value.has(*_SINGULAR) or any(p.base == 0 for p in value.atoms(sympy.Pow)):
            return None
        terms.append(value * x**k / factorial(k))
    return sympy.Add(*terms) + Order(x**n, x)


class _E1(sympy.Function):  # type: ignore[misc]
    """E1 of an argument that has a finite limit. Its series is the integral of its derivative's."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return -exp(-self.args[0]) / self.args[0]

    def _start(self, x: Expr, logx: Expr) -> Expr:
        """Its terms that do not vanish with x."""
        size, power = self.args[0].leadterm(x)
        if power == 0:
            return expint(1, size)
        return -EulerGamma - log(size) - power * (log(x) if logx is None else logx)

    def _eval_nseries(self, x: Expr, n: int, logx: Expr, cdir: int = 0) -> Expr:
        slope = self.diff(x).nseries(x, n=n + 1).removeO().expand(power_exp=False)
        terms = (term.as_coeff_exponent(x) for term in sympy.Add.make_args(slope))
        rest = sympy.Add(*(c * x ** (k + 1) / (k + 1) for c, k in terms if k != -1))
        return self._start(x, logx) + rest + Order(x ** max(n, 1), x)

    def _eval_as_leading_term(self, x: Expr, logx: Expr, cdir: int) -> Expr:
        return self._start(x, logx)


def laurent(formula: Expr, x: Expr, n: int, logx: Expr) -> Expr:
    """The series about x = 0, with poles and logarithms. It is far quicker term by term."""
    sizes: dict[Expr, Expr] = {}
    for term in summands(with_real_series(formula, x), x):
        size, shape = term.as_independent(x, as_Add=False)
        sizes[shape] = sizes.get(shape, 0) + size
    series = ((size, shape.nseries(x, n=n, logx=logx)) for shape, size in sizes.items())
    terms = (size * term for size, part in series for term in sympy.Add.make_args(part))
    return sympy.Add(*map(sympy.expand_mul, terms))  # so that false poles cancel


def summands(expression: Expr, x: Expr) -> list[Expr]:
    """Its terms, once each bracket that holds x is multiplied out."""
    if not (expression.has(x) and (expression.is_Add or expression.is_Mul)):
        return [expression]
    parts = (summands(part, x) for part in expression.args)
    if expression.is_Add:
        return [term for part in parts for term in part]
    return [sympy.Mul(*factors) for factors in product(*parts)]


def with_real_series(formula: Expr, x: Expr) -> Expr:
    """The formula with each exponential integral in a form whose series about x = 0 is real."""

    def written(order: Expr, inner: Expr) -> Expr:
        if not (order.is_Integer and order > 0 and inner.has(x) and inner.leadterm(x)[1] >= 0):
            return expint(order, inner)
        if order == 1:
            return _E1(inner)
        return (exp(-inner) - inner * written(order - 1, inner)) / (order - 1)

    def from_ei(inner: Expr) -> Expr:
        return -expint(1, -inner) if inner.is_negative else sympy.Ei(inner)

    return formula.replace(sympy.Ei, from_ei).replace(expint, written)
