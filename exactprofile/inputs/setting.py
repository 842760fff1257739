"""How the detector was set for a measurement: all that its kernel depends on, in SI units."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property

from exactprofile.arithmetic.exact import ONE, ZERO, Angle, exact_text


class Heights(tuple[Fraction, ...]):
    """The heights of a detector's pixels: shared, and so sorted and hashed only once."""

    @cached_property
    def distinct(self) -> list[tuple[Fraction, int]]:
        """Each height, from the lowest, and how many pixels are there."""
        return [(self[0], 1)] if len(self) == 1 else sorted(Counter(self).items())

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True)
class Setting:
    """A direction, a gamma line and a detector. `energy` is in keV."""

    angle: Angle
    inner_angle: Angle
    mu: Fraction
    heights: Heights
    efficiency: Fraction = ONE
    air_mu: Fraction = ZERO
    mu_error: Fraction = ZERO
    efficiency_error: Fraction = ZERO
    energy: Fraction | None = None
    line_yield: Fraction | None = None

    @property
    def gain(self) -> Fraction:
        """The efficiency times the line's yield: the factor that they give the kernel."""
        return self.efficiency if self.line_yield is None else self.efficiency * self.line_yield

    def identity(self) -> Hashable:
        """What repeats share. A peak's centroid may drift, and pixels come in any order."""
        names = (field.name for field in fields(self) if field.name not in ("heights", "energy"))
        return (*(getattr(self, name) for name in names), *self.heights.distinct)

    def label(self) -> str:
        """A short name, for a message."""
        angles = f"{self.inner_angle} to {self.angle}" if self.inner_angle else str(self.angle)
        return angles if self.energy is None else f"{angles}, {exact_text(self.energy)} keV"

    def as_keys(self, ring: bool) -> dict[str, str]:
        """Every key of this setting as exact text, so that no default can take a zero's place."""
        names = ["mu", "efficiency", "mu_error", "efficiency_error", *(["air_mu"] if ring else [])]
        keys = {"angle": str(self.angle)}
        if ring:
            keys["inner_angle"] = str(self.inner_angle)
        keys["height"] = "; ".join(map(exact_text, self.heights))
        keys |= {name: exact_text(getattr(self, name)) for name in names}
        if self.energy is not None:
            keys["energy"] = f"{exact_text(self.energy)} keV"
        if self.line_yield is not None:
            keys["line_yield"] = exact_text(self.line_yield)
        return keys
