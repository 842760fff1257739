"""A proved envelope of a formula over all depths from Z down: |rho(z)| <= C exp(g (z - Z)).

This is interval arithmetic with infinite ends, carried beside a bound on growth so that
z exp(-z^2) does not end as infinity times zero.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.expression import Expression, Node, exponential_terms
from exactprofile.inputs.profile import constant_value

_INF = arb.pos_inf()


@dataclass(frozen=True)
class Envelope:
    """low <= rho(z) <= high, and |rho(z)| <= size exp(growth (z - Z)). Each is an exact number."""

    low: arb
    high: arb
    size: arb
    growth: arb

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
        return _envelope(low, high, size, len(rest) / start)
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
    return _function(name, x)


def _sum(x: Envelope, y: Envelope) -> Envelope:
    return _envelope(x.low + y.low, x.high + y.high, x.size + y.size, max(x.growth, y.growth))


def _product(x: Envelope, y: Envelope) -> Envelope:
    lows, highs = [], []
    for u in (x.low, x.high):
        for v in (y.low, y.high):
            corner = arb(0) if u.is_zero() or v.is_zero() else u * v
            sign = 1 if (u > 0) == (v > 0) else -1
            lows.append(corner.lower() if corner.is_finite() else sign * _INF)
            highs.append(corner.upper() if corner.is_finite() else sign * _INF)
    return _envelope(min(lows), max(highs), x.size * y.size, x.growth + y.growth)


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
        return _envelope(low, high, raised(x.size), x.growth * p)
    return _envelope(low, high)


def _exponential(x: Envelope, shifted: list[arb] | None) -> Envelope:
    low = max(_down(x.low.exp()), arb(0)) if x.low.is_finite() else arb(0)
    high = x.high.exp() if x.high.is_finite() else _INF
    if shifted is not None and len(shifted) > 1 and all(c <= 0 for c in shifted[2:]):
        return _envelope(low, high, shifted[0].exp(), shifted[1])
    return _envelope(low, high)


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
