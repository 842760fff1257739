"""The exact values of other libraries' numbers."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction

from flint import arb, fmpq, fmpz

from exactprofile.arithmetic.balls import midpoint
from exactprofile.arithmetic.fields import MPMATH, Number

NOT_FINITE = r"[+-]?(s?nan|inf|infinity|oo|zoo)"


def exact_ratio(value: Number) -> Fraction | None:
    """The value of an integer or a ratio from any library; None for anything else."""
    if isinstance(value, fmpz):
        return Fraction(int(value))
    if isinstance(value, numbers.Rational | fmpq) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    return None


def is_not_finite(value: Number) -> bool:
    """Whether this is an infinity or a NaN of any library."""
    if isinstance(value, str | numbers.Rational):
        return False
    return bool(re.fullmatch(NOT_FINITE, str(value).lower()))


def held_radius(value: Number) -> Fraction:
    """The radius of a finite ball; 0 for anything else."""
    return midpoint(value.rad()) if isinstance(value, arb) else Fraction(0)


def held_value(value: Number) -> Fraction | None:
    """The value that a ratio, a binary float or a ball's centre holds; None for anything else."""
    if isinstance(value, arb) and value.is_finite():
        return midpoint(value)
    if (ratio := exact_ratio(value)) is not None:
        return ratio
    if isinstance(value, str | Decimal | bool) or is_not_finite(value):
        return None
    if hasattr(value, "as_integer_ratio"):
        return Fraction(*map(int, value.as_integer_ratio()))
    return midpoint(MPMATH.ball(value)) if hasattr(value, "_mpf_") else None
