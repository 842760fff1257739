"""Formulas in the depth z as small exact trees, and the one walk that evaluates them."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError

Expression: TypeAlias = "Fraction | Node"
Terms: TypeAlias = dict[tuple[int, Fraction], Expression]

_MAX_BITS = 8 * limits.TYPED_DIGITS
_MAX_TERMS = 300
_OPERATIONS = {"add": operator.add, "mul": operator.mul}


@dataclass(frozen=True)
class Node:
    """A name (`z`, `pi`), an operation (`add`, `mul`, `pow`) or a function of one argument."""

    name: str
    arguments: tuple[Expression, ...] = ()
    size: int = field(init=False, compare=False, repr=False)
    varies: bool = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        nodes = [argument for argument in self.arguments if isinstance(argument, Node)]
        size = 1 + len(self.arguments) + sum(node.size - 1 for node in nodes)
        if size > limits.EXPRESSION_SIZE:
            raise LimitError(f"the expression has over {limits.EXPRESSION_SIZE:,} parts, the limit")
        object.__setattr__(self, "size", size)
        object.__setattr__(self, "varies", self.name == "z" or any(node.varies for node in nodes))


Z = Node("z")
PI = Node("pi")


def _check_length(number: Fraction, power: int = 1) -> None:
    if max(number.numerator.bit_length(), number.denominator.bit_length()) * power > _MAX_BITS:
        raise LimitError(f"a number here would have over {limits.TYPED_DIGITS:,} digits, the limit")


def _fold(name: str, unit: Fraction, parts: tuple[Expression, ...]) -> Expression:
    """A flat sum or product with its rational parts combined."""
    constant, nodes = unit, []
    for part in parts:
        for item in part.arguments if isinstance(part, Node) and part.name == name else (part,):
            if isinstance(item, Node):
                nodes.append(item)
            else:
                constant = _OPERATIONS[name](constant, item)
                _check_length(constant)
    if not nodes or (name == "mul" and not constant):
        return constant
    kept: list[Expression] = [*nodes] if constant == unit else [constant, *nodes]
    return kept[0] if len(kept) == 1 else Node(name, tuple(kept))


def add(*parts: Expression) -> Expression:
    """The sum."""
    return _fold("add", ZERO, parts)


def mul(*parts: Expression) -> Expression:
    """The product."""
    return _fold("mul", ONE, parts)


def call(name: str, argument: Expression) -> Expression:
    """The function `name` of `argument`."""
    if name == "exp" and argument == 0:
        return ONE
    if name == "log" and argument == Node("exp", (ONE,)):
        return ONE
    return Node(name, (argument,))


def power(base: Expression, exponent: Expression) -> Expression:
    """base^exponent. In the tree every exponent is rational and not 0; others go through exp."""
    if isinstance(exponent, Node):
        return call("exp", mul(exponent, call("log", base)))
    if abs(exponent) > limits.POWER:
        raise LimitError(f"a power is above {limits.POWER}, the limit")
    if not exponent:
        return ONE
    if base == 0 and exponent < 0:
        raise InputError("the expression divides by zero")
    if isinstance(base, Fraction) and exponent.denominator == 1:
        _check_length(base, abs(exponent.numerator))
        return base**exponent.numerator
    return Node("pow", (base, exponent))


def evaluate(expression: Expression, rules: Mapping[str, Callable[..., Any]]) -> Any:
    """The value of a tree, where `rules` says what `number`, `pow` and each name mean."""
    if isinstance(expression, Fraction):
        return rules["number"](expression)
    name, arguments = expression.name, expression.arguments
    if name == "pow":
        return rules[name](evaluate(arguments[0], rules), arguments[1])
    values = [evaluate(argument, rules) for argument in arguments]
    if name in _OPERATIONS:
        return reduce(_OPERATIONS[name], values)
    return rules[name](*values)


@lru_cache(maxsize=256)
def exponential_terms(expression: Expression) -> Terms | None:
    """The expression as a sum of c z^k exp(-decay z), in the form {(k, decay): c}.

    Each c is free of z and each decay is rational. None if the expression is no such sum.
    """
    if isinstance(expression, Fraction) or not expression.varies:
        return {} if expression == 0 else {(0, ZERO): expression}
    if expression == Z:
        return {(1, ZERO): ONE}
    found = [exponential_terms(argument) for argument in expression.arguments]
    parts = [part for part in found if part is not None]
    if len(parts) < len(found):
        return None
    try:
        return _combine(expression, parts)
    except InputError:  # Too large when multiplied out; quadrature takes it as it stands.
        return None


def _combine(node: Node, parts: list[Terms]) -> Terms | None:
    if node.name == "add":
        return _collect([term for part in parts for term in part.items()])
    if node.name == "mul":
        return reduce(_product, parts)
    if node.name == "exp" and set(parts[0]) <= {(0, ZERO), (1, ZERO)}:
        slope = parts[0].get((1, ZERO), ZERO)
        if isinstance(slope, Fraction):
            return {(0, -slope): call("exp", parts[0].get((0, ZERO), ZERO))}
    exponent = node.arguments[-1]
    if node.name == "pow" and isinstance(exponent, Fraction):
        if len(parts[0]) == 1 and next(iter(parts[0]))[0] == 0:
            (((_, decay), factor),) = parts[0].items()
            return {(0, decay * exponent): power(factor, exponent)}
        if exponent.denominator == 1 and exponent > 0:
            return reduce(_product, [parts[0]] * int(exponent))
    return None


def _product(left: Terms, right: Terms) -> Terms:
    if math.prod(map(len, (left, right))) > _MAX_TERMS:
        raise LimitError("too many terms")
    return _collect(
        [((j + k, u + v), mul(b, c)) for (j, u), b in left.items() for (k, v), c in right.items()]
    )


def _collect(terms: list[tuple[tuple[int, Fraction], Expression]]) -> Terms:
    total: Terms = {}
    for key, factor in terms:
        if key[0] > limits.DEGREE:
            raise LimitError("too high a power")
        total[key] = add(total.get(key, ZERO), factor)
    return {key: factor for key, factor in total.items() if factor != 0}
