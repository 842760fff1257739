"""A proved number as we print it, and arithmetic that keeps it true."""

import math
import numbers
from collections.abc import Callable, Sized
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import NamedTuple, NoReturn, SupportsComplex, SupportsFloat, TypeVar, cast

from exactprofile.arithmetic.exact import ZERO, context, decimal_text, rounded, terminating
from exactprofile.arithmetic.foreign import held_radius, held_value, is_not_finite
from exactprofile.runtime import limits

T = TypeVar("T")

_LEAST_DIGITS = 30  # of a quotient of exact numbers that has no end


class _Ball(NamedTuple):
    """An exact centre and radius."""

    centre: Fraction
    radius: Fraction

    def plus(self, other: "_Ball", sign: int = 1) -> "_Ball":
        return _Ball(self.centre + sign * other.centre, self.radius + other.radius)

    def times(self, other: "_Ball") -> "_Ball":
        (a, r), (b, s) = self, other
        return _Ball(a * b, abs(a) * s + abs(b) * r + r * s)

    def inverse(self) -> "_Ball":
        size = abs(self.centre)
        if size <= self.radius:
            raise ZeroDivisionError("the divisor may be zero")
        return _Ball(1 / self.centre, self.radius / (size * (size - self.radius)))

    def margin(self, other: "_Ball") -> Fraction:
        """The least that `other` can exceed this by."""
        return other.centre - other.radius - self.centre - self.radius


def _ball(number: object) -> _Ball | None:
    if isinstance(number, Enclosure):
        return _Ball(Fraction(number.value), Fraction(number.radius))
    if isinstance(number, Decimal):
        return _Ball(Fraction(number), ZERO) if number.is_finite() else None
    # A constant of mpmath, such as pi, can be called, and holds no fixed value.
    is_plain = isinstance(number, numbers.Real) and not callable(number)
    held = held_value(number) if is_plain else None
    if held is None or isinstance(number, numbers.Rational):
        return None if held is None else _Ball(held, ZERO)
    typed = Fraction(str(number))  # 0.1 may mean a tenth or the double nearest to it.
    return _Ball(typed, abs(held - typed))


def _operator(rule: Callable[[_Ball, _Ball], T]) -> Callable[["Enclosure", SupportsFloat], T]:
    def apply(self: "Enclosure", other: SupportsFloat) -> T:
        left, right = _ball(self), _ball(other)
        return cast(T, NotImplemented) if left is None or right is None else rule(left, right)

    return apply


def _comparison(strict: bool, sign: int) -> Callable[["Enclosure", SupportsFloat], bool]:
    """Whether sign * (other - self) is proved to be positive, or else not negative."""

    def holds(left: _Ball, right: _Ball) -> bool:
        margin = left.margin(right) if sign > 0 else right.margin(left)
        return margin > 0 if strict else margin >= 0

    def compare(self: "Enclosure", other: SupportsFloat) -> bool:
        if is_not_finite(other):
            return sign * float(other) > 0
        return _operator(holds)(self, other)

    return compare


@dataclass(frozen=True, eq=False, repr=False)
class Enclosure:
    """A proved number: |exact answer - `value`| <= `radius`, for these very decimals.

    Parameters
    ----------
    value, radius
        Decimals, in the unit of the quantity.

    `+ - * /`, `abs` and whole powers give an enclosure of the exact result. A float counts both as
    typed and at its binary value, so use a Fraction to keep every digit. `<`, `<=`, `>`, `>=` and
    `!=` are true only where they are proved, so both `x < y` and `x >= y` can be false. `==` says
    that two enclosures are the same, and `in` that a number lies within one. A sympy number must
    stand on the right, since sympy would drop the radius.

    >>> x = Enclosure(Decimal("2.50"), Decimal("0.01"))
    >>> 2 * x - 1, x > 2, x > 2.5, x <= 2.5, "2.505" in x
    (Enclosure(4 +/- 0.02), True, False, False, True)
    """

    value: Decimal
    radius: Decimal

    def __float__(self) -> float:
        return float(self.value)

    def _sympy_(self) -> NoReturn:
        """Without this, sympy would take the centre as a Float. It must be a TypeError: sympy
        swallows its own error, and then answers `!=` with true."""
        raise TypeError("sympy would drop the radius; put the enclosure first, or use its value")

    def __contains__(self, number: SupportsFloat | str) -> bool:
        if isinstance(number, Enclosure):
            gap = abs(Fraction(number.value) - Fraction(self.value))
            return gap + Fraction(number.radius) <= Fraction(self.radius)
        held = (
            Fraction(Decimal(number)) if isinstance(number, str | Decimal) else held_value(number)
        )
        if held is None:
            return False
        return abs(held - Fraction(self.value)) + held_radius(number) <= Fraction(self.radius)

    def __str__(self) -> str:
        return f"{decimal_text(self.value)} +/- {decimal_text(self.radius)}"

    def __repr__(self) -> str:
        return f"Enclosure({self})"

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Enclosure):
            return (self.value, self.radius) == (other.value, other.radius)
        return not self.radius and self.value == other

    def __ne__(self, other: object) -> bool:
        left, right = _ball(self), _ball(other)
        if left is not None and right is not None:
            return left.margin(right) > 0 or right.margin(left) > 0
        is_number = isinstance(other, SupportsFloat | SupportsComplex)
        if is_number and not isinstance(other, Sized) and not is_not_finite(other):
            raise TypeError(f"an enclosure cannot be told from a {type(other).__name__}")
        return NotImplemented  # An array then asks for each element; anything else differs.

    def __hash__(self) -> int:
        return hash((self.value, self.radius) if self.radius else self.value)

    __add__ = __radd__ = _operator(lambda x, y: _printed(x.plus(y)))
    __sub__ = _operator(lambda x, y: _printed(x.plus(y, -1)))
    __rsub__ = _operator(lambda x, y: _printed(y.plus(x, -1)))
    __mul__ = __rmul__ = _operator(lambda x, y: _printed(x.times(y)))
    __truediv__ = _operator(lambda x, y: _printed(x.times(y.inverse())))
    __rtruediv__ = _operator(lambda x, y: _printed(y.times(x.inverse())))
    __lt__, __le__ = _comparison(True, 1), _comparison(False, 1)
    __gt__, __ge__ = _comparison(True, -1), _comparison(False, -1)

    def __neg__(self) -> "Enclosure":
        return Enclosure(self.value.copy_negate(), self.radius)

    def __pos__(self) -> "Enclosure":
        return self

    def __abs__(self) -> "Enclosure":
        return Enclosure(self.value.copy_abs(), self.radius)

    def __pow__(self, exponent: int) -> "Enclosure":
        n = limits.whole_number("the power", exponent, -limits.POWER, limits.POWER)
        base = _Ball(Fraction(self.value), Fraction(self.radius))
        (centre, radius), n = base.inverse() if n < 0 else base, abs(n)
        return _printed(_Ball(centre**n, (abs(centre) + radius) ** n - abs(centre) ** n))

    def rounded(self, digits: int) -> "Enclosure":
        """The same number with at most `digits` digits, and a radius that allows for that."""
        return _printed(_Ball(Fraction(self.value), Fraction(self.radius)), digits)

    @property
    def digits(self) -> float:
        """The largest whole D >= 0 with radius <= 10^-D |value|; infinite if it is exact."""
        if not self.radius:
            return math.inf
        ratio = context(2, ROUND_FLOOR).divide(self.value.copy_abs(), self.radius)
        return max(ratio.adjusted(), 0) if ratio else 0


def _printed(ball: _Ball, most: float = math.inf) -> Enclosure:
    """Decimals that cover the ball, with no digit far below its radius."""
    centre, radius = ball
    if radius:
        digits = rounded(centre, 2).adjusted() - rounded(radius, 2).adjusted() + 2
    else:
        exact = terminating(centre)
        digits = _LEAST_DIGITS if exact is None else len(exact.as_tuple().digits)
    value = rounded(centre, int(min(digits, most))) if digits > 0 else Decimal(0)
    return Enclosure(value, rounded(radius + abs(centre - Fraction(value)), 2, ROUND_CEILING))
