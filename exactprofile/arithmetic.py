"""Balls, mpmath, rationals and floats behind one interface, and the one precision loop.

Balls compute at the precision of the enclosing `working` block, and so does mpmath inside its
`scope`.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Protocol, TypeAlias, TypeVar

import gmpy2
import mpmath
from flint import acb, arb, arb_poly, ctx, fmpq
from mpmath import libmp

from exactprofile.errors import LimitError, PrecisionError
from exactprofile.exact import Angle, rounded
from exactprofile.limits import MAGNITUDE

T = TypeVar("T")
Number: TypeAlias = Any  # an element of the arithmetic in use; the libraries share no base class
Entry: TypeAlias = Fraction | arb  # a number before its arithmetic is chosen

BITS_PER_DIGIT = math.log2(10)
_MAX_EXPONENT = int(MAGNITUDE * BITS_PER_DIGIT)
MAX_ROUNDS = 12
MAX_EXTRA_BITS = 20_000
_SERIES_BELOW, _SERIES_BITS = 3, 2048

# flint's precision is one variable for the whole process, so threads take turns with it.
_lock = threading.RLock()
_mp = mpmath.MPContext()
_mpfr_scope: Callable[..., AbstractContextManager[object]] = gmpy2.context


@contextmanager
def working(bits: int) -> Iterator[None]:
    """Compute at `bits` of precision, then restore what was there."""
    with _lock:
        before = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Keep `terms` terms of flint's power series, a setting as global as its precision."""
    with _lock:
        before = ctx.cap
        try:
            ctx.cap = terms
            yield
        finally:
            ctx.cap = before


@contextmanager
def _mpmath_scope(bits: int) -> Iterator[None]:
    with _lock, _mp.workprec(bits):
        yield


def precision() -> int:
    """The bits of the enclosing `working` block."""
    return int(ctx.prec)


def bits_for(digits: float) -> int:
    """The bits that hold `digits` decimal digits."""
    return math.ceil(digits * BITS_PER_DIGIT)


class Shortfall(Exception):
    """An attempt needs more precision: about `bits` more, or an unknown amount."""

    def __init__(self, bits: int | None = None) -> None:
        self.bits = bits


def refine(attempt: Callable[[], T], bits: int, goal: str) -> T:
    """Run `attempt` at rising precision, from `bits`, until it raises no `Shortfall`."""
    cap = 3 * bits + MAX_EXTRA_BITS
    for round_ in range(MAX_ROUNDS):
        with working(bits):
            try:
                return attempt()
            except Shortfall as shortfall:
                step = bits if shortfall.bits is None else shortfall.bits + (16 << round_)
        if bits == cap:
            break
        bits = min(bits + step, cap)
    raise PrecisionError(
        f"could not {goal} with {bits / BITS_PER_DIGIT:,.0f} working digits, the most allowed here"
    )


def ball(value: Entry) -> arb:
    """A ball that contains `value`."""
    if isinstance(value, arb):
        return value
    return arb(fmpq(*value.as_integer_ratio()))


def in_range(value: arb) -> arb:
    """`value`, unless it is too large or too small to be written out."""
    if value.is_finite() and abs(value.abs_upper().man_exp()[1]) > _MAX_EXPONENT:
        raise LimitError(f"a result lies beyond 10^{MAGNITUDE:,} or its reciprocal, the limit")
    return value


def midpoint(value: Entry) -> Fraction:
    """The centre of a ball, exactly."""
    if isinstance(value, Fraction):
        return value
    mantissa, exponent = in_range(value).mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def largest(values: Iterable[arb]) -> arb:
    """A ball that contains the largest |value|."""
    result = arb(0)
    for value in values:
        result = result.max(abs(value))
    return result


def log2(value: arb) -> float:
    """An estimate of log2 |value| from the centre, even far outside the range of floats."""
    if not value.is_finite():
        return math.inf
    mantissa, exponent = value.mid().man_exp()
    return math.log2(abs(int(mantissa))) + int(exponent) if mantissa else -math.inf


def log10(value: arb) -> float:
    """An estimate of log10 |value|."""
    return log2(value) / BITS_PER_DIGIT


def integrate(function: Callable[[acb, bool], acb], top: arb, bottom: arb, **options: Any) -> acb:
    """Arb's rigorous quadrature, through which Ctrl-C passes as itself."""
    raised: list[BaseException] = []

    def guarded(z: acb, analytic: bool) -> acb:
        try:
            return acb(0) if raised else function(z, analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    try:
        result = acb.integral(guarded, top, bottom, **options)
    except SystemError as error:  # How flint reports an interrupt between two calls.
        raise KeyboardInterrupt from error
    if raised:
        raise raised[0]
    return result


class Field(Protocol):
    """What term elimination needs: numbers with + - * /, a way in and a way out."""

    def number(self, value: Entry) -> Number:
        """`value` in this arithmetic."""

    def ball(self, value: Number) -> arb:
        """A ball that contains one of this arithmetic's numbers."""

    def scope(self) -> AbstractContextManager[object]:
        """The block inside which the numbers are made and combined."""
        return nullcontext()


class Analytic(Field, Protocol):
    """A field with the functions that the kernel's closed forms call."""

    def pi(self) -> Number:
        """The constant."""

    def exp(self, x: Number) -> Number:
        """exp(x)."""

    def log(self, x: Number) -> Number:
        """log(x), for x > 0."""

    def cos(self, angle: Angle) -> Number:
        """cos(angle)."""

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

    def exp(self, x: arb) -> arb:
        return x.exp()

    def log(self, x: arb) -> arb:
        return x.log()

    def cos(self, angle: Angle) -> arb:
        if angle.radians:
            return (ball(angle.half_turns) * arb.pi() + ball(angle.radians)).cos()
        return ball(angle.half_turns).cos_pi()

    def e1(self, x: arb) -> arb:
        bits, reach = ctx.prec, 1 if x < 1 else _SERIES_BELOW
        if bits > _SERIES_BITS or not 0 < x < reach:
            return -(-x).ei()  # arb.expint loses up to half its bits for x near 50; Ei does not.
        return _e1_series(-(-bits // 32) * 32, reach)(x) - x.log()


@cache
def _e1_series(bits: int, reach: int) -> arb_poly:
    """E1(x) + log(x) = -gamma - sum of (-x)^k / (k k!), for 0 < x < reach.

    With its coefficients at hand, this is four times as fast as Arb's general routine. The terms
    alternate and, where they are cut, shrink: so the first one left out bounds the rest.
    """
    with working(bits):
        coefficients, negligible = [-arb.const_euler()], arb(2) ** -bits
        for k in range(1, bits):
            term = arb(fmpq((-1) ** (k + 1), k * math.factorial(k)))
            if (rest := abs(term) * reach**k) < negligible:
                break
            coefficients.append(term)
        coefficients[0] += arb(0, rest.upper())
        return arb_poly(coefficients)


@dataclass(frozen=True)
class Mpmath(Analytic):
    """mpmath's floats, in a context of our own, `spare` bits below the working precision."""

    spare: int = 0

    def _from_mpf(self, value: Any) -> Number:
        return _mp.make_mpf(value)

    def _to_mpf(self, value: Number) -> Any:
        return value._mpf_

    def _apply(self, function: Callable[..., Any], x: Number) -> Number:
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

    def _from_mpf(self, value: Any) -> Number:
        sign, mantissa, exponent, _ = value
        scale = gmpy2.mul_2exp if exponent >= 0 else gmpy2.div_2exp
        return scale(gmpy2.mpfr(-mantissa if sign else mantissa), abs(exponent))

    def _to_mpf(self, value: Number) -> Any:
        mantissa, exponent = value.as_mantissa_exp()
        return libmp.from_man_exp(mantissa, int(exponent))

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
