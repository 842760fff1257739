"""From balls to the decimal numbers that we print, with every rounding counted."""

import math
from collections.abc import Callable, Sequence
from decimal import MAX_PREC, ROUND_CEILING, ROUND_UP, Decimal

from flint import arb

from exactprofile.arithmetic.balls import Entry, ball, in_range, largest, log2
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import context, terminating
from exactprofile.arithmetic.precision import Shortfall, bits_for, precision

_UP, _WHOLE = context(2, ROUND_UP), context(MAX_PREC)


def _decimals(value: arb, digits: int) -> tuple[Decimal, Decimal]:
    """A decimal centre, of at least `digits` digits, and a radius that cover the ball."""
    if not value.is_finite():
        raise Shortfall
    centre, radius, exponent = in_range(value).mid_rad_10exp(digits)
    shift = int(exponent)
    return _WHOLE.scaleb(int(centre), shift), _WHOLE.scaleb(int(radius), shift)


def as_printed(value: arb, digits: int) -> Enclosure:
    """The ball's centre to `digits` digits, with a radius that covers the whole ball."""
    centre, radius = _decimals(value, digits + 3)
    # Arb cuts the centre short where the radius is large, but damaged digits are to be shown.
    whole = centre if value.rel_accuracy_bits() > 3 * digits else _decimals(value.mid(), digits)[0]
    shown = context(digits).plus(whole)
    return Enclosure(shown, _UP.add(_UP.subtract(shown, centre).copy_abs(), radius))


def resolved(value: arb, digits: int) -> Enclosure:
    """Up to `digits` digits, and none below the radius's first. A ball about zero is given as 0."""
    centre, radius = _decimals(value, digits + 3)
    if centre.copy_abs() <= radius:
        return Enclosure(Decimal(0), upper_bound(value.abs_upper(), 2))
    known = centre.adjusted() - radius.adjusted() + 1 if radius else digits
    return as_printed(value, min(digits, known))


def enclose(value: Entry, digits: int, scale: Callable[[], arb] | None = None) -> Enclosure:
    """An enclosure whose radius is at most 10^-digits of its value, or else a `Shortfall`.

    A ball about zero never gains relative accuracy. It is given as 0 once all of it is below
    10^-digits of `scale()`, the size at which it would matter.
    """
    if not isinstance(value, arb) and (exact := terminating(value)) is not None:
        return Enclosure(exact, Decimal(0))
    value = ball(value)
    needed, accuracy = bits_for(digits + 1) + 2, value.rel_accuracy_bits()
    if accuracy >= needed:
        return as_printed(value, digits + 1)
    if scale is not None and value.is_finite():
        negligible = scale().lower() / arb(10) ** (digits + 1)
        if abs(value) < negligible:
            return Enclosure(Decimal(0), upper_bound(value.abs_upper(), 2))
        if accuracy <= 0 and negligible > 0:
            excess = log2(value.abs_upper() / negligible)
            raise Shortfall(min(math.ceil(excess), precision()))
    raise Shortfall(needed - accuracy if accuracy > 0 else None)


def enclose_rates(rates: Sequence[Entry], digits: int) -> tuple[Enclosure, ...]:
    """Each rate to `digits` digits of itself or, if it is nearly zero, of the largest."""
    return tuple(enclose(rate, digits, lambda: largest(map(ball, rates))) for rate in rates)


def about(point: arb, truth: arb) -> arb:
    """The smallest ball centred on `point` that contains `truth`."""
    return arb(point.mid(), (truth - point.mid()).abs_upper())


def upper_bound(value: arb, digits: int = 6) -> Decimal:
    """A decimal of `digits` digits that is no less than any point of the ball."""
    if not value.is_finite():
        return Decimal("Infinity")
    return context(digits, ROUND_CEILING).add(*_decimals(value.upper(), digits + 3))


def lower_bound(value: arb, digits: int = 6) -> Decimal:
    """A decimal of `digits` digits that is no more than any point of the ball."""
    return context(digits).minus(upper_bound(-value, digits))
