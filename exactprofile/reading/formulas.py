"""The parser for numbers and formulas. It builds a tree, and runs nothing."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from exactprofile.arithmetic.exact import ONE
from exactprofile.arithmetic.expression import PI, Expression, Z, add, call, mul, power
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, quote, unknown

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*({NUMBER}|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S)")
_SUPERSCRIPTS = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b"
_RAISED = re.compile(f"[{_SUPERSCRIPTS}]+")
_PLAIN = str.maketrans(
    {
        **dict(zip(_SUPERSCRIPTS, "0123456789-", strict=True)),
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        **dict.fromkeys("\u00d7\u00b7\u22c5", "*"),
        **dict.fromkeys("\u00a0\u2009\u202f\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\ufeff", ""),
        **dict.fromkeys("\u00b0\u00ba\u02da", " deg"),
        **dict.fromkeys("\u00b5\u03bc", "u"),
        **{chr(0xFF00 + i): chr(0x20 + i) for i in range(1, 95)},  # full-width forms
        "\u03c0": " pi ",
    }
)
_MINUS, _HALF, _TWO = Fraction(-1), Fraction(1, 2), Fraction(2)


def _hyperbolic(x: Expression, sign: Fraction) -> Expression:
    return mul(_HALF, add(call("exp", x), mul(sign, call("exp", mul(_MINUS, x)))))


def _tanh(x: Expression) -> Expression:
    return add(ONE, mul(-_TWO, power(add(ONE, call("exp", mul(_TWO, x))), _MINUS)))


_NAMES: dict[str, Expression] = {"z": Z, "pi": PI, "e": call("exp", ONE)}
_PRIMITIVES = ("exp", "log", "sin", "cos", "erf", "erfc", "abs")
_REWRITTEN: dict[str, Callable[[Expression], Expression]] = {
    "ln": lambda x: call("log", x),
    "sqrt": lambda x: power(x, _HALF),
    "sinh": lambda x: _hyperbolic(x, _MINUS),
    "cosh": lambda x: _hyperbolic(x, ONE),
    "tanh": _tanh,
}


def plain(text: str) -> str:
    """`text` with typographic signs (a Unicode minus, superscripts, degrees, pi) in ASCII."""
    if not text.isascii():
        text = _RAISED.sub(r"^\g<0>", text).translate(_PLAIN)
    return text.strip()


def parse_decimal(text: str) -> Decimal:
    """A match of `NUMBER`, signed or not, with every digit kept and its size checked."""
    mantissa, _, exponent = text.lower().replace("d", "e").partition("e")
    if len(mantissa) > limits.TYPED_DIGITS:
        raise LimitError(f"a number has over {limits.TYPED_DIGITS:,} digits, the limit")
    if len(exponent.lstrip("+-0")) <= 6:
        number = Decimal(f"{mantissa}e{exponent or 0}")
        if abs(number.adjusted()) <= (limits.EXPONENT if number else limits.TYPED_DIGITS):
            return number
    raise LimitError(
        f"{quote(text)} is past the limit: numbers lie from 1e-{limits.EXPONENT} "
        f"to 1e{limits.EXPONENT}"
    )


def parse(text: str) -> Expression:
    """The tree of a formula in z with + - * / ^ **, brackets, pi and the known functions."""
    tokens = []
    for match in _TOKEN.finditer(plain(text)):
        tokens.append(match[1].lower())
        if len(tokens) > limits.EXPRESSION_SIZE:
            raise LimitError(f"the expression has over {limits.EXPRESSION_SIZE:,} parts, the limit")
    parser = _Parser(tokens)
    expression = parser.sum(0)
    parser.expect("")
    return expression


class _Parser:
    """Recursive descent, with Python's precedence. The empty token is the end."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens = ["", *reversed(tokens)]
        self.last = ""

    @property
    def ahead(self) -> str:
        return self.tokens[-1]

    def take(self) -> str:
        self.last = self.tokens.pop() if self.ahead else ""
        return self.last

    def expect(self, token: str) -> None:
        if self.take() != token:
            raise self.unexpected(quote(token) if token else "an operator such as *")

    def unexpected(self, wanted: str) -> InputError:
        found = quote(self.last) if self.last else "the end"
        return InputError(f"found {found} where {wanted} should be")

    def sum(self, depth: int) -> Expression:
        terms = [self.product(depth)]
        while self.ahead in ("+", "-"):
            terms.append(self.product(depth))
        return add(*terms)

    def product(self, depth: int) -> Expression:
        factors, divided = [self.signed(depth)], False
        while True:
            if self.ahead in ("*", "/"):
                divided = self.take() == "/"
                factor = self.signed(depth)
                factors.append(power(factor, _MINUS) if divided else factor)
            # 3pi/16 is plain, but 1/2pi could be read in two ways.
            elif self.ahead in ("pi", "z") and self.last[-1].isdigit() and not divided:
                factors.append(self.signed(depth))
            else:
                return mul(*factors)

    def signed(self, depth: int) -> Expression:
        if depth > limits.NESTING:
            raise LimitError(f"the expression is nested over {limits.NESTING} deep, the limit")
        if self.ahead in ("+", "-"):
            return mul(_MINUS if self.take() == "-" else ONE, self.signed(depth + 1))
        base = self.atom(depth)
        if self.ahead in ("^", "**"):
            self.take()
            return power(base, self.signed(depth + 1))
        return base

    def atom(self, depth: int) -> Expression:
        token = self.take()
        if re.fullmatch(NUMBER, token):
            return Fraction(parse_decimal(token))
        if token in _NAMES:
            return _NAMES[token]
        if token in ("(", "["):
            inner = self.sum(depth + 1)
            self.expect(")" if token == "(" else "]")
            return inner
        if token in _PRIMITIVES or token in _REWRITTEN:
            if self.ahead not in ("(", "["):
                self.expect("(")
            argument = self.atom(depth)
            return _REWRITTEN[token](argument) if token in _REWRITTEN else call(token, argument)
        if token.isidentifier():
            raise unknown("name", token, [*_NAMES, *_PRIMITIVES, *_REWRITTEN])
        raise self.unexpected("a number, a name or a bracket")
