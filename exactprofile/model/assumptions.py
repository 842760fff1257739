"""What is assumed of the profile, and the zones of depth into which that divides it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from typing import Literal

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO, rounded
from exactprofile.arithmetic.printing import upper_bound

BOUND_DIGITS = 7


@dataclass(frozen=True)
class Zone:
    """From `top` to `bottom` (None for no end), rho is a sum of blocks of one `kind`.

    `spikes` are free. `layers` are at most `cap` high. `steps` run from the top to any depth with
    the shape w(z), and their heights add up to at most `cap`, if there is one.
    """

    top: Fraction
    bottom: Fraction | None
    kind: Literal["spikes", "layers", "steps"]
    cap: Fraction | None = None


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """A class of profiles. Beyond rho >= 0, it may be known that rho never rises with depth, that
    it is at most `max_concentration`, and that below `tail_from` it falls at least as fast as
    exp(-z / `tail_length`). `typed` has these quantities as the user wrote them.
    """

    falling: bool = False
    max_concentration: Fraction | None = None
    tail_length: Fraction | None = None
    tail_from: Fraction = ZERO
    typed: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def start(self) -> Fraction | None:
        """The depth below which rho / w never rises; None if there is none."""
        return ZERO if self.falling else self.tail_from if self.tail_length else None

    def weight(self, z: Fraction) -> arb:
        """w(z): 1 down to `tail_from`, and falling with the tail's length below it."""
        if self.tail_length is None or z <= self.tail_from:
            return arb(1)
        return ball((self.tail_from - z) / self.tail_length).exp()

    def mass(self, z: Fraction) -> arb:
        """The integral of w from the surface to z."""
        if self.tail_length is None or z <= self.tail_from:
            return ball(z)
        fall = -ball((self.tail_from - z) / self.tail_length).expm1()
        return ball(self.tail_from) + ball(self.tail_length) * fall

    def scaled(self, factor: Fraction) -> "Assumptions":
        """What is then known of `factor` times the profile."""
        return replace(
            self, max_concentration=self.max_concentration and self.max_concentration * factor
        )

    def zones(
        self, depth: Fraction | None, ceiling: tuple[Fraction, Fraction] | None = None
    ) -> list[Zone]:
        """The zones down to `depth`. A `ceiling` (z, rho) above any steps caps all below z."""
        start = self.start if depth is None or (self.start or 0) < depth else None
        edges = sorted({ZERO, *(z for z in (start, ceiling and ceiling[0]) if z is not None)})
        zones = []
        for top, bottom in zip(edges, [*edges[1:], depth], strict=True):
            cap = self.max_concentration
            if ceiling and top >= ceiling[0]:
                cap = min(cap or ceiling[1], ceiling[1])
            if top == start:
                zones.append(Zone(top=top, bottom=bottom, kind="steps", cap=cap))
            else:
                zones.append(
                    Zone(top=top, bottom=bottom, kind="layers" if cap else "spikes", cap=cap)
                )
        return zones

    def bound(self, top: Fraction, bottom: Fraction | None) -> Decimal:
        """The most activity between two depths that the assumptions alone allow, rounded up.

        rho is at most `max_concentration` times w.
        """
        length = self.tail_length
        if self.max_concentration is None or (bottom is None and length is None):
            return Decimal("inf")
        if bottom is not None and (length is None or bottom <= self.tail_from):
            return rounded(self.max_concentration * (bottom - top), BOUND_DIGITS, ROUND_CEILING)
        whole = ball(self.tail_from + (length or 0)) if bottom is None else self.mass(bottom)
        return upper_bound(ball(self.max_concentration) * (whole - self.mass(top)), BOUND_DIGITS)
