"""A linear functional of the profile: the integral of rho(z) k(z) over all depths.

A count rate is one, and so is the activity in a slab. A basis asks the same of both.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, repeat
from operator import mul

from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.fields import Analytic, Number


def powers(x: Number, count: int, one: Number = 1) -> list[Number]:
    """1, x, ..., x^(count-1), each times `one`."""
    return list(accumulate(repeat(x, count - 1), mul, initial=one))


class Functional(ABC):
    """The weight k(z) with which one number depends on the profile."""

    @abstractmethod
    def moments(
        self,
        ar: Analytic,
        count: int,
        top: Fraction,
        bottom: Fraction | None,
        decay: Fraction = ZERO,
    ) -> list[Number]:
        """The integrals of t^j exp(-decay t) k(z) over [top, bottom], t = z - top, j < count.

        `bottom` is None for infinity, where the integrals must converge.
        """

    @property
    def breakpoints(self) -> list[Fraction]:
        """The depths at which k may jump."""
        return []


@dataclass(frozen=True)
class Slab(Functional):
    """k is 1 from `top` to `bottom` (None for no end), and 0 elsewhere."""

    top: Fraction = ZERO
    bottom: Fraction | None = None

    @property
    def breakpoints(self) -> list[Fraction]:
        return [self.top] if self.bottom is None else [self.top, self.bottom]

    def holds(self, top: Fraction, bottom: Fraction) -> bool:
        """Whether an interval lies inside the slab."""
        return self.top <= top and (self.bottom is None or bottom <= self.bottom)

    def moments(
        self,
        ar: Analytic,
        count: int,
        top: Fraction,
        bottom: Fraction | None,
        decay: Fraction = ZERO,
    ) -> list[Number]:
        start = max(self.top, top)
        end = min((z for z in (self.bottom, bottom) if z is not None), default=None)
        if end is not None and end <= start:
            return [ar.number(ZERO)] * count
        near = _antiderivatives(ar, count, start - top, decay)
        if end is None:
            return [-x for x in near]
        far = _antiderivatives(ar, count, end - top, decay)
        return [y - x for x, y in zip(near, far, strict=True)]


def _antiderivatives(ar: Analytic, count: int, t: Fraction, decay: Fraction) -> list[Number]:
    """Of t^j exp(-decay t). By parts, decay F_j = j F_(j-1) - t^j exp(-decay t)."""
    x = ar.number(t)
    if not decay:
        return [power / j for j, power in enumerate(powers(x, count, x), 1)]
    length, found = ar.number(1 / decay), [ar.number(ZERO)]
    for j, edge in enumerate(powers(x, count, ar.exp(-x * ar.number(decay)))):
        found.append(length * (j * found[-1] - edge))
    return found[1:]
