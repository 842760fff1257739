"""The value of an exact sympy expression, in ball arithmetic with as many bits as it needs."""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, TypeAlias

import sympy
from flint import acb, arb, fmpq
from sympy.printing.printer import Printer

from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import Shortfall, refine
from exactprofile.runtime.errors import InputError

Expr: TypeAlias = Any
Places: TypeAlias = dict[Expr, int]  # where among a program's values each expression stands


class Written(sympy.Expr):  # type: ignore[misc]
    """An expression that stands for its `formula`.

    It may also have a `recurrence`: a quicker function of real balls for its `arguments`, whose
    result is not finite where it does not apply.
    """

    formula: Expr
    arguments: tuple[Expr, ...] = ()
    recurrence: Callable[..., arb] | None = None


class Constant(sympy.AtomicExpr):  # type: ignore[misc]
    """A real number that is known by its `ball` at any precision."""

    is_number = is_real = is_commutative = True

    def ball(self) -> arb:
        """A ball that holds it, at the present precision."""
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> Expr:
        return real_value(self, prec)

    def _code(self, printer: Printer) -> str:
        code = printer._print(self.evalf(17))
        return f"({code})" if code.startswith("-") else str(code)

    _ccode = _cxxcode = _fcode = _pythoncode = _numpycode = _mpmathcode = _code


class Combination(Constant):
    """A number made of constants, kept whole since its terms cancel. It prints as a decimal."""

    expression: Expr

    def __new__(cls, expression: Expr) -> Expr:
        combination = super().__new__(cls)
        combination.expression = expression
        return combination

    def __getnewargs__(self) -> tuple[Expr, ...]:
        return (self.expression,)

    _hashable_content = __getnewargs__

    def ball(self) -> arb:
        return enclosure(self.expression).real

    _sympystr = _latex = Constant._code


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
    type(sympy.oo): lambda: acb(arb.pos_inf()),
    sympy.Pow: operator.pow,
    sympy.Abs: lambda x: acb(abs(x)),
    sympy.factorial: lambda n: (n + 1).gamma(),
    sympy.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    sympy.Ei: acb.ei,
    sympy.expint: lambda order, x: x ** (order - 1) * _upper_gamma(1 - order, x),
    sympy.lowergamma: lambda order, x: x.gamma_lower(order),
    sympy.uppergamma: _upper_gamma,
}


def with_its_digits(value: Expr) -> Expr:
    """A Decimal as a Float of as many digits, since sympy would round it to a double."""
    return sympy.Float(str(value)) if isinstance(value, Decimal) else value


def exact_floats(expression: Expr) -> Expr:
    """Each Float as the decimal that it shows, or as its binary value if it holds more."""
    numbers = {}
    for x in sympy.Basic.atoms(expression, sympy.Float):
        shown = sympy.Rational(str(x))
        numbers[x] = shown if sympy.Float(shown, precision=x._prec) == x else sympy.Rational(x)
    return expression.xreplace(numbers)


def enclosure(expression: Expr) -> acb:
    """A complex ball that holds the expression, at the present precision."""
    value = _program(expression, True)()
    # The formulas know the special cases, such as a + decay = 0, which balls cannot prove.
    return value if value.is_finite() else _program(expression, False)()


@lru_cache(maxsize=256)
def _program(expression: Expr, recurrences: bool) -> "Program":
    return Program((), expression, recurrences)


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


class Program:
    """An expression as a function of complex balls for its `variables`, at the present precision.

    It is a list of steps, so each part that the expression repeats is computed once.
    InputError if the expression holds a symbol or a function that balls do not know.
    """

    def __init__(self, variables: Sequence[Expr], expression: Expr, recurrences: bool) -> None:
        self._variables, self._recurrences = tuple(variables), recurrences
        self._places: Places = {x: place for place, x in enumerate(variables)}
        self._steps: list[tuple[Callable[..., acb], list[int]]] = []
        self._result = self._place(expression)

    def __call__(self, *arguments: acb) -> acb:
        values = list(arguments)
        for function, places in self._steps:
            values.append(function(*[values[place] for place in places]))
        return values[self._result]

    def _place(self, node: Expr) -> int:
        if node not in self._places:
            self._places[node] = self._compute(node)
        return self._places[node]

    def _step(self, function: Callable[..., acb], parts: Sequence[Expr] = ()) -> int:
        places = [self._place(part) for part in parts]
        self._steps.append((function, places))
        return len(self._variables) + len(self._steps) - 1

    def _compute(self, node: Expr) -> int:
        if node.is_Rational:
            return self._step(partial(acb, node.p if node.is_Integer else fmpq(node.p, node.q)))
        if node.is_Add or node.is_Mul:
            return self._step(_add if node.is_Add else _multiply, node.args)
        if node.func in _FUNCTIONS:
            return self._step(_FUNCTIONS[node.func], node.args)
        if node.is_Float:
            return self._place(exact_floats(node))
        if isinstance(node, sympy.Sum):
            *inner, (index, *ends) = node.limits
            term = sympy.Sum(node.function, *inner) if inner else node.function
            outer = [x for x in self._variables if x != index]
            program = Program([index, *outer], term, self._recurrences)
            return self._step(partial(_sum, program), [*ends, *outer])
        if isinstance(node, Constant):
            return self._step(lambda: acb(node.ball()))
        if not isinstance(node, Written):
            raise InputError(f"the closed form cannot be evaluated here: it holds {node}")
        if self._recurrences and node.recurrence:
            return self._step(partial(_on_reals, node.recurrence), node.arguments)
        return self._place(node.formula)


def _add(first: acb, *others: acb) -> acb:
    return sum(others, first)


def _multiply(first: acb, *others: acb) -> acb:
    return math.prod(others, start=first)


def _sum(term: Program, first: acb, last: acb, *outer: acb) -> acb:
    if not all(end.is_exact() and end.contains_integer() for end in (first, last)):
        raise InputError(f"a sum must run between whole numbers, not from {first} to {last}")
    steps = range(int(first.unique_fmpz()), int(last.unique_fmpz()) + 1)
    return sum((term(acb(n), *outer) for n in steps), acb(0))


def _on_reals(function: Callable[..., arb], *arguments: acb) -> acb:
    reals = [x.real for x in arguments if x.imag.is_zero()]
    return acb(function(*reals) if len(reals) == len(arguments) else arb.nan())
