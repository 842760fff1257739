"""The floating-point arithmetic that a program under test works in."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flint import arb

from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import BITS_PER_DIGIT
from exactprofile.arithmetic.printing import upper_bound
from exactprofile.runtime import limits

SLACK = 32  # roundings that each input may suffer
MOST_BITS = int(limits.DIGITS * BITS_PER_DIGIT)
_TWO = Fraction(2)


@dataclass(frozen=True)
class Precision:
    """Numbers with a significand of `bits` bits, from 2^`least` up to 2^(`most` + 1).

    Below 2^(1 - `most`) they have fewer bits, as IEEE 754's subnormal numbers do.
    """

    bits: int
    least: int
    most: int

    @classmethod
    def of(cls, bits: int) -> "Precision":
        """Half, extended and quadruple precision have their own ranges. Any other has that of
        single precision up to 24 bits, and above it that of double, as a sum of doubles does."""
        bits = limits.whole_number("bits", bits, 2, MOST_BITS)
        most = {11: 15, 64: 16383, 113: 16383}.get(bits, 127 if bits <= 24 else 1023)
        return cls(bits, 2 - most - (min(bits, 53) if most == 1023 else bits), most)

    @property
    def digits(self) -> int:
        """The decimal digits that a reference needs, to be finer than this precision."""
        return math.ceil(self.bits / BITS_PER_DIGIT)

    def allowed_error(self, sensitivity: arb) -> Decimal:
        """SLACK times 2^-bits times the absolute condition number, with room for underflow."""
        return upper_bound(SLACK * (sensitivity / arb(2) ** self.bits + arb(2) ** self.least), 2)

    def ulp(self, value: Fraction) -> Fraction:
        """The unit in the last place of `value`."""
        exponent = value.numerator.bit_length() - value.denominator.bit_length()
        exponent -= abs(value) < _TWO**exponent
        return _TWO ** max(exponent + 1 - self.bits, self.least)

    def nearest(self, value: Fraction) -> Fraction:
        """`value`, correctly rounded, as if nothing overflowed."""
        return round(value / (ulp := self.ulp(value))) * ulp if value else ZERO

    def overflows(self, value: arb) -> bool:
        """Whether `value` is too large to hold."""
        return bool(abs(value) >= (2 - arb(2) ** -self.bits) * arb(2) ** self.most)

    def holds(self, value: arb) -> bool:
        """Whether `value` can be stored with the full number of bits."""
        smallest = arb(2) ** (1 - self.most)
        return bool(value.is_zero()) or not (self.overflows(value) or abs(value) < smallest)


DOUBLE = Precision.of(53)
