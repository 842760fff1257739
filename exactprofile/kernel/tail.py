"""A proved envelope of a formula over all depths from Z down: |rho(z)| <= C exp(g (z - Z)).

This is interval arithmetic with infinite ends, carried beside a bound on growth so that
z exp(-z^2) does not end as infinity times zero. Two more facts travel with it: a bound from
below, so that 1/cosh(z) decays, and the approach to a limit, so that 1 - tanh(z) does.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.expression import Expression, Node, exponential_terms
from exactprofile.model.profile import constant_value

_INF = arb.pos_inf()


@dataclass(frozen=True)
class Exponential:
    """size exp(growth (z - Z)), with exact numbers."""

    size: arb
    growth: arb


@dataclass(frozen=True)
class Envelope:
    """low <= rho(z) <= high, and |rho(z)| <= size exp(growth (z - Z)). Each is an exact number.

    Where they are known, 0 < `floor` <= rho(z), and |rho(z) - `limit`| <= `approach`.
    """

    low: arb
    high: arb
    size: arb
    growth: arb
    floor: Exponential | None = None
    limit: Fraction = ZERO
    approach: Exponential | None = None

    @property
    def least(self) -> Exponential:
        """A lower bound on rho."""
        return self.floor or Exponential(self.low, arb(0))

    @property
    def gap(self) -> Exponential:
        """An upper bound on |rho - limit|."""
        return self.approach or Exponential(self.size, self.growth)

    @property
    def peak(self) -> arb:
        """An upper bound on |rho|, perhaps infinite."""
        bounds = [max(-self.low, self.high), *([self.size] if self.growth <= 0 else [])]
        return min(bounds)


def _down(x: arb) -> arb:
    return x.lower() if x.is_finite() else -_INF


def _up(x: arb) -> arb:
    return x.upper() if x.is_finite() else _INF


def _envelope(low: arb, high: arb, size: arb = _INF, growth: arb | int = 0) -> Envelope:
    """Round outward, and use the range as the bound where it is the better one."""
    found = Envelope(_down(low), _up(high), _up(size), _up(arb(growth)))
    if found.peak < _INF and not (found.growth < 0 and found.size < _INF):
        return Envelope(found.low, found.high, found.peak, arb(0))
    return found


_UNDEFINED = Envelope(-_INF, _INF, _INF, arb(0))  # The formula may not be real there.


def _above(found: Envelope, size: arb, growth: arb) -> Envelope:
    """Add that rho >= size exp(growth (z - Z)), if that is of any use."""
    floor = Exponential(_down(size), _down(growth))
    return replace(found, floor=floor) if floor.size > 0 and floor.growth.is_finite() else found


def _settling(found: Envelope, limit: Fraction, *gaps: tuple[Exponential, arb | int]) -> Envelope:
    """Add that |rho - limit| is at most the sum of `gaps`, each times a factor, if they decay."""
    kept = [(gap, factor) for gap, factor in gaps if not gap.size.is_zero()]
    size = _up(sum((gap.size * factor for gap, factor in kept), arb(0)))
    growth = max((gap.growth for gap, _ in kept), default=arb(-1))
    if not (size < _INF and growth < 0):
        return found
    if limit:
        return replace(found, limit=limit, approach=Exponential(size, growth))
    return replace(found, size=size, growth=growth)


def _shifted(expression: Expression, start: arb) -> list[arb] | None:
    """The coefficients in t of a polynomial at z = start + t, or None for any other formula."""
    terms = exponential_terms(expression)
    if terms is None or any(decay for _, decay in terms):
        return None
    shift = arb_poly([start, 1])
    total = sum((constant_value(c) * shift**k for (k, _), c in terms.items()), arb_poly())
    return list(total.coeffs()) or [arb(0)]


def envelope(expression: Expression, start: arb) -> Envelope:
    """The envelope over z >= start > 0. Its size is infinite where none is found."""
    if (shifted := _shifted(expression, start)) is not None:
        first, *rest = shifted
        # (t / Z)^k <= exp(k t / Z).
        size = sum(abs(c) * start**k for k, c in enumerate(shifted))
        low = first if all(c >= 0 for c in rest) else -_INF
        high = first if all(c <= 0 for c in rest) else _INF
        found = _envelope(low, high, size, len(rest) / start)
        return _settling(found, expression) if isinstance(expression, Fraction) else found
    assert isinstance(expression, Node)
    name, arguments = expression.name, expression.arguments
    x, *others = parts = [envelope(argument, start) for argument in arguments]
    if any(part is _UNDEFINED for part in parts):
        return _UNDEFINED
    if name in ("add", "mul"):
        return reduce(_sum if name == "add" else _product, others, x)
    if name == "pow":
        assert isinstance(arguments[1], Fraction)
        return _power(x, arguments[1])
    if name == "exp":
        return _exponential(x, _shifted(arguments[0], start))
    if name in ("erf", "erfc"):
        return _error_function(name, _function(name, x), _shifted(arguments[0], start))
    return _function(name, x)


def _sum(x: Envelope, y: Envelope) -> Envelope:
    found = _envelope(x.low + y.low, x.high + y.high, x.size + y.size, max(x.growth, y.growth))
    if x.low >= 0 and y.low >= 0:
        least = max(x.least, y.least, key=lambda bound: bound.growth)
        found = _above(found, least.size, least.growth)
    return _settling(found, x.limit + y.limit, (x.gap, 1), (y.gap, 1))


def _product(x: Envelope, y: Envelope) -> Envelope:
    lows, highs = [], []
    for u in (x.low, x.high):
        for v in (y.low, y.high):
            corner = arb(0) if u.is_zero() or v.is_zero() else u * v
            sign = 1 if (u > 0) == (v > 0) else -1
            lows.append(corner.lower() if corner.is_finite() else sign * _INF)
            highs.append(corner.upper() if corner.is_finite() else sign * _INF)
    found = _envelope(min(lows), max(highs), x.size * y.size, x.growth + y.growth)
    if x.low >= 0 and y.low >= 0:
        found = _above(found, x.least.size * y.least.size, x.least.growth + y.least.growth)
    if x.limit and y.limit:  # x y - a b = (x - a) y + a (y - b).
        return _settling(found, x.limit * y.limit, (x.gap, y.peak), (y.gap, ball(abs(x.limit))))
    return found


def _magnitude(x: Envelope) -> Envelope:
    return _envelope(max(x.low, -x.high, arb(0)), max(-x.low, x.high), x.size, x.growth)


def _power(x: Envelope, exponent: Fraction) -> Envelope:
    if exponent.denominator != 1 and x.low < 0:
        return _UNDEFINED
    size, p = _magnitude(x), ball(exponent)

    def raised(end: arb) -> arb:
        if end.is_zero() or not end.is_finite():
            return _INF if end.is_zero() == (exponent < 0) else arb(0)
        return end**p

    least, most = (size.low, size.high) if exponent > 0 else (size.high, size.low)
    low, high = max(_down(raised(least)), arb(0)), raised(most)
    if exponent.numerator % 2 and x.low < 0:
        low, high = (-high, -low) if x.high <= 0 else (-high, high)
    if exponent > 0:
        found = _envelope(low, high, raised(x.size), x.growth * p)
        return _above(found, x.floor.size**p, x.floor.growth * p) if x.floor else found
    if x.floor and x.floor.growth > 0:
        return _envelope(low, high, x.floor.size**p, x.floor.growth * p)
    if exponent == -1 and x.limit and x.low > 0:  # 1/x - 1/a = (a - x) / (a x).
        factor = 1 / (ball(abs(x.limit)) * x.low)
        return _settling(_envelope(low, high), 1 / x.limit, (x.gap, factor))
    return _envelope(low, high)


def _exponential(x: Envelope, shifted: list[arb] | None) -> Envelope:
    low = max(_down(x.low.exp()), arb(0)) if x.low.is_finite() else arb(0)
    high = x.high.exp() if x.high.is_finite() else _INF
    found = _envelope(low, high)
    if shifted is None or len(shifted) < 2:
        return found
    if all(c <= 0 for c in shifted[2:]):
        found = _envelope(low, high, shifted[0].exp(), shifted[1])
    if all(c >= 0 for c in shifted[2:]):
        found = _above(found, shifted[0].exp(), shifted[1])
    return found


def _error_function(name: str, found: Envelope, shifted: list[arb] | None) -> Envelope:
    """erfc(u) exp(u^2) falls, so erfc(u + v) <= erfc(u) exp(-2 u v) for u, v >= 0."""
    for sign in (1, -1):
        if shifted is not None and len(shifted) > 1 and all(sign * c >= 0 for c in shifted):
            gap = Exponential(_up((sign * shifted[0]).erfc()), _up(-2 * shifted[0] * shifted[1]))
            return _settling(found, Fraction(sign if name == "erf" else 1 - sign), (gap, 1))
    return found


def _function(name: str, x: Envelope) -> Envelope:
    if name == "abs":
        return _magnitude(x)
    if name == "log":
        if not x.low > 0:
            return _UNDEFINED
        # |log x| <= |log low| + x.
        size = abs(x.low.log()) + x.size
        return _envelope(x.low.log(), x.high.log(), size, max(x.growth, arb(0)))
    if name == "erfc":
        return _envelope(arb(0), x.low.erfc() if x.low.is_finite() else arb(2))
    return _envelope(arb(-1), arb(1))  # sin, cos and erf
