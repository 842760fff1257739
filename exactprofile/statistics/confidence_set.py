"""The set of true rates that the data allow, which a proof knows by its support function."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.model.measurement import Measurement
from exactprofile.statistics.rate_limits import VERSION, RateLimits, rate_limits


@dataclass(frozen=True, kw_only=True)
class Weights:
    """For each setting, a weight >= 0 on its upper limit, and one on its lower limit."""

    upper: tuple[Decimal, ...]
    lower: tuple[Decimal, ...]

    @classmethod
    def zeros(cls, count: int) -> "Weights":
        """No weight on any of `count` settings."""
        return cls(upper=(Decimal(0),) * count, lower=(Decimal(0),) * count)

    def nonzero(self) -> list[int]:
        """The settings that have a weight."""
        return [i for i, pair in enumerate(zip(self.upper, self.lower, strict=True)) if any(pair)]

    def only(self, settings: Sequence[int]) -> "Weights":
        """The weights of some settings."""
        return Weights(
            upper=tuple(self.upper[i] for i in settings),
            lower=tuple(self.lower[i] for i in settings),
        )


@dataclass(frozen=True)
class ConfidenceSet:
    """A box: the limits of each distinct setting, which hold all together."""

    limits: tuple[RateLimits, ...]

    @classmethod
    def of(
        cls, measurements: Sequence[Measurement], confidence: Fraction, version: int = VERSION
    ) -> "ConfidenceSet":
        """The set that holds the true rates with at least the chance `confidence`."""
        return cls(tuple(rate_limits(measurements, confidence, version=version)))

    def __len__(self) -> int:
        return len(self.limits)

    def support(self, weights: Weights) -> arb:
        """The most that the weighted sum of the true rates can be."""
        total = arb(0)
        for limits, upper, lower in zip(self.limits, weights.upper, weights.lower, strict=True):
            if upper or lower:
                total += arb(str(upper)) * ball(limits.high) - arb(str(lower)) * ball(limits.low)
        return total
