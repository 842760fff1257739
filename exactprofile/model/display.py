"""The units in which a report shows its numbers. A proved number stays true in them."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction

from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import ONE, exact_text, rounded, terminating

_LEAST_DIGITS = 4


@dataclass(frozen=True)
class Unit:
    """A unit's name, its size in SI units, and whether the user asked for it."""

    name: str
    size: Fraction = ONE
    chosen: bool = False
    si_name: str = ""  # of the SI unit, if this is another

    @property
    def si(self) -> str:
        """The name of the SI unit of the same quantity."""
        return self.si_name or self.name

    def exact(self, value: Fraction) -> str:
        """An input with its unit: this one, unless its decimals would end only in SI units."""
        if terminating(value / self.size) is None and terminating(value) is not None:
            return f"{exact_text(value)} {self.si}"
        return f"{exact_text(value / self.size)} {self.name}"

    def of(self, value: float | Fraction | Decimal) -> float:
        """An estimate in this unit."""
        return float(value) / float(self.size)

    def enclosure(self, value: Enclosure) -> Enclosure:
        """A proved number in this unit."""
        return value if self.size == 1 else value / self.size

    def limits(self, lower: Decimal, upper: Decimal, per: Fraction = ONE) -> list[Decimal]:
        """Two proved bounds, divided by `per`, in this unit. They are rounded outward."""
        found, size = [], self.size * per
        for bound, rounding in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING)):
            digits = max(len(bound.as_tuple().digits), _LEAST_DIGITS)
            same = size == 1 or bound.is_infinite()
            found.append(bound if same else rounded(Fraction(bound) / size, digits, rounding))
        return found


@dataclass(frozen=True)
class Units:
    """The units of an activity per area, of one per volume or mass, and of a depth."""

    total: Unit = Unit("1/(s m^2)")
    concentration: Unit = Unit("1/(s m^3)")
    depth: Unit = Unit("m")


GAMMA_RAYS = Units()
BECQUERELS = Units(Unit("Bq/m^2"), Unit("Bq/m^3"))
