"""Balls, mpmath, rationals and floats behind one interface.

Balls compute at the precision of the enclosing `working` block, and so does mpmath inside its
`scope`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Protocol, TypeAlias, cast

import gmpy2
import mpmath
from flint import arb, arb_poly, ctx, fmpq
from mpmath import libmp

from exactprofile.arithmetic.balls import (
    Entry,
    ball,
    log2,
    midpoint,
    radians,
)
from exactprofile.arithmetic.exact import Angle, rounded
from exactprofile.arithmetic.precision import (
    BITS_PER_DIGIT,
    LOCK,
    precision,
    working,
)

Number: TypeAlias = Any  # an element of the arithmetic in use; the libraries share no base class
_Mpf: TypeAlias = tuple[int, int, int, int]  # mpmath's sign, mantissa, exponent and bit count
_SERIES_BITS, _ZERO = 2048, arb(0)
_SERIES_REACHES = [(quarters, arb(quarters / 4)) for quarters in (2, 4, 6, 12)]
_mp = mpmath.MPContext()
_mpfr_scope: Callable[..., AbstractContextManager[object]] = gmpy2.context


@contextmanager
def _mpmath_scope(bits: int) -> Iterator[None]:
    with LOCK, _mp.workprec(bits):
        yield


class Field(Protocol):
    """What term elimination needs: numbers with + - * /, a way in and a way out."""

    def number(self, value: Entry) -> Number:
        """`value` in this arithmetic."""

    def ball(self, value: Number) -> arb:
        """A ball that contains one of this arithmetic's numbers."""

    def scope(self) -> AbstractContextManager[object]:
        """The block inside which the numbers are made and combined."""
        return nullcontext()


def for_the_caller(value: Number) -> Number:
    """`value`, moved whole from our mpmath context into the caller's if it is in ours."""
    return mpmath.mp.make_mpf(value._mpf_) if isinstance(value, _mp.mpf) else value


class Analytic(Field, Protocol):
    """A field with the functions that the kernel's closed forms call."""

    def cos(self, angle: Angle) -> Number:
        """cos(angle)."""

    def pi(self) -> Number:
        """The constant."""

    def euler(self) -> Number:
        """Euler's constant."""

    def exp(self, x: Number) -> Number:
        """exp(x)."""

    def log(self, x: Number) -> Number:
        """log(x), for x > 0."""

    def e1(self, x: Number) -> Number:
        """The exponential integral E1(x), for x > 0."""

    def guard(self, bits: float) -> AbstractContextManager[object]:
        """A block with `bits` more precision, to absorb a cancellation."""
        return working(precision() + math.ceil(bits))


class Ball(Analytic):
    """Arb's balls: every result contains the exact one."""

    number = staticmethod(ball)

    def ball(self, value: arb) -> arb:
        return value

    def pi(self) -> arb:
        return arb.pi()

    def euler(self) -> arb:
        return arb.const_euler()

    def exp(self, x: arb) -> arb:
        return x.exp()

    def log(self, x: arb) -> arb:
        return x.log()

    def cos(self, angle: Angle) -> arb:
        return radians(angle).cos() if angle.radians else ball(angle.half_turns).cos_pi()

    def e1(self, x: arb) -> arb:
        bits = ctx.prec
        if bits <= _SERIES_BITS and x > _ZERO:
            for quarters, reach in _SERIES_REACHES:
                if x < reach:
                    return _e1_series(-(-bits // 16) * 16, quarters)(x) - x.log()
        return -(-x).ei()  # arb.expint loses up to half its bits for x near 50; Ei does not.


@cache
def _e1_series(bits: int, quarters: int) -> arb_poly:
    """E1(x) + log(x) = -gamma - sum of (-x)^k / (k k!), for 0 < x < quarters / 4.

    With its coefficients at hand, this is four times as fast as Arb's general routine. The terms
    alternate and, where they are cut, shrink: so the first one left out bounds the rest. A small
    term needs few bits, and is multiplied the sooner for it.
    """
    with working(bits):
        coefficients, negligible = [-arb.const_euler()], arb(2) ** -bits
        for k in range(1, 2 * bits):
            term = arb(fmpq((-1) ** (k + 1), k * math.factorial(k)))
            if (rest := abs(term) * (arb(quarters) / 4) ** k) < negligible:
                break
            with working(bits + 8 + int(log2(rest))):
                coefficients.append(+term)
        coefficients[0] += arb(0, rest.upper())
        return arb_poly(coefficients)


@dataclass(frozen=True)
class Mpmath(Analytic):
    """mpmath's floats, in a context of our own, `spare` bits below the working precision."""

    spare: int = 0

    def _from_mpf(self, value: _Mpf) -> Number:
        return _mp.make_mpf(value)

    def _to_mpf(self, value: Number) -> _Mpf:
        return cast(_Mpf, value._mpf_)

    def _apply(self, function: Callable[[_Mpf, int, str], _Mpf], x: Number) -> Number:
        return self._from_mpf(function(self._to_mpf(x), self._bits(), "n"))

    def _bits(self) -> int:
        return int(_mp.prec)

    def _at(self, bits: int) -> AbstractContextManager[object]:
        return _mpmath_scope(bits)

    def scope(self) -> AbstractContextManager[object]:
        return self._at(precision() - self.spare)

    def guard(self, bits: float) -> AbstractContextManager[object]:
        return self._at(self._bits() + math.ceil(bits))

    def number(self, value: Entry) -> Number:
        if isinstance(value, Fraction):
            return self._from_mpf(libmp.from_rational(*value.as_integer_ratio(), self._bits(), "n"))
        if not isinstance(value, arb):
            return value
        mantissa, exponent = map(int, value.mid().man_exp())
        return self._from_mpf(libmp.from_man_exp(mantissa, exponent, self._bits(), "n"))

    def ball(self, value: Number) -> arb:
        sign, mantissa, exponent, _ = self._to_mpf(value)
        return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))

    def pi(self) -> Number:
        return self._from_mpf(libmp.mpf_pi(self._bits(), "n"))

    def euler(self) -> Number:
        return self._from_mpf(libmp.mpf_euler(self._bits(), "n"))

    def exp(self, x: Number) -> Number:
        return self._apply(libmp.mpf_exp, x)

    def log(self, x: Number) -> Number:
        return self._apply(libmp.mpf_log, x)

    def cos(self, angle: Angle) -> Number:
        half_turns = self.number(angle.half_turns)
        if angle.radians:
            half_turns += self.number(angle.radians) / self.pi()
        return self._apply(libmp.mpf_cos_pi, half_turns)

    def e1(self, x: Number) -> Number:
        return self._apply(libmp.mpf_e1, x)


class CompiledMpmath(Mpmath):
    """mpmath's functions, with + - * / done on gmpy2's floats.

    Both libraries round those four correctly, so the bits are the same, ten times sooner.
    """

    MAX_EXPONENT = 1e8  # of exp(); beyond it these floats overflow, and mpmath's own do not

    def _from_mpf(self, value: _Mpf) -> Number:
        sign, mantissa, exponent, _ = value
        scale = gmpy2.mul_2exp if exponent >= 0 else gmpy2.div_2exp
        return scale(gmpy2.mpfr(-mantissa if sign else mantissa), abs(exponent))

    def _to_mpf(self, value: Number) -> _Mpf:
        mantissa, exponent = value.as_mantissa_exp()
        return cast(_Mpf, libmp.from_man_exp(mantissa, int(exponent)))

    def _bits(self) -> int:
        return int(gmpy2.get_context().precision)

    def number(self, value: Entry) -> Number:
        if isinstance(value, Fraction):
            return gmpy2.mpfr(gmpy2.mpq(*value.as_integer_ratio()))
        return super().number(value)

    def _at(self, bits: int) -> AbstractContextManager[object]:
        return _mpfr_scope(precision=bits)


class Rational(Field):
    """gmpy2's rationals: no rounding at all."""

    def number(self, value: Entry) -> Number:
        return gmpy2.mpq(*midpoint(value).as_integer_ratio())

    def ball(self, value: Number) -> arb:
        return arb(fmpq(int(value.numerator), int(value.denominator)))


@dataclass(frozen=True)
class Float(Field):
    """A binary floating-point format, bit for bit as in hardware, overflow and underflow too."""

    bits: int
    max_exponent: int

    @property
    def digits(self) -> int:
        """The decimal digits that tell any two of its numbers apart."""
        return math.ceil(self.bits / BITS_PER_DIGIT) + 1

    def number(self, value: Entry) -> Number:
        with self.scope():
            return gmpy2.mpfr(RATIONAL.number(value))

    def ball(self, value: Number) -> arb:
        return arb(tuple(map(int, value.as_mantissa_exp())))

    def scope(self) -> AbstractContextManager[object]:
        least = 4 - self.max_exponent - self.bits
        return _mpfr_scope(
            precision=self.bits, emax=self.max_exponent, emin=least, subnormalize=True
        )


@dataclass(frozen=True)
class Limited(Field):
    """`field`, fed with entries rounded to `digits` decimal digits and run at that precision."""

    field: Field
    digits: int

    def number(self, value: Entry) -> Number:
        return self.field.number(Fraction(rounded(midpoint(value), self.digits)))

    def ball(self, value: Number) -> arb:
        return self.field.ball(value)

    @contextmanager
    def scope(self) -> Iterator[None]:
        with working(libmp.dps_to_prec(self.digits)), self.field.scope():
            yield


BALL = Ball()
MPMATH = Mpmath()
RATIONAL = Rational()
FORMATS = {
    "float32": Float(24, 128),
    "float64": Float(53, 1024),
    "float80": Float(64, 16384),
    "float128": Float(113, 16384),
}
FIELDS: dict[str, Field] = {"mpmath": MPMATH, "rational": RATIONAL, "ball": BALL, **FORMATS}
