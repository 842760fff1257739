"""One measurement as the user stated it, in exact numbers and SI units."""

from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from exactprofile.arithmetic.exact import ONE, ZERO, exact_text
from exactprofile.model.setting import Setting

CONFIDENCE = Fraction(19, 20)  # of limits and intervals, where the user gives none


@dataclass(frozen=True, slots=True)
class Uncertainty:
    """An error of `size` counts a second; or, if it is `relative`, that share of the rate."""

    size: Fraction
    relative: bool = False

    def of(self, rate: Fraction | None) -> Fraction:
        """The error of `rate`, in counts a second."""
        return self.size * abs(rate or ZERO) if self.relative else self.size

    def __str__(self) -> str:
        return f"{exact_text(100 * self.size)} %" if self.relative else exact_text(self.size)


class Background(NamedTuple):
    """What was counted with no source, in `time` seconds. In a design, what is expected."""

    counts: Fraction | int
    time: Fraction

    @property
    def rate(self) -> Fraction:
        """Counts a second."""
        return self.counts / self.time


@dataclass(frozen=True, slots=True)
class Measurement:
    """A setting and what it counted. In a design there is neither a typed rate nor a tally."""

    setting: Setting
    typed_rate: Fraction | None = None
    resolution: Fraction = ZERO  # half a unit in the typed rate's last place
    tally: Fraction | int | None = None  # the counts in `live_time`
    live_time: Fraction | None = None
    sigma: Uncertainty | None = None
    hard_limit: Uncertainty | None = None
    is_net: bool = False  # whether the user took a background off the tally
    background: Background | None = None  # if there is one, the tally is gross

    # Released programs may read these. A new field of `Setting` is read from `setting` alone.
    angle = property(attrgetter("setting.angle"))
    inner_angle = property(attrgetter("setting.inner_angle"))
    mu = property(attrgetter("setting.mu"))
    heights = property(attrgetter("setting.heights"))
    efficiency = property(attrgetter("setting.efficiency"))
    air_mu = property(attrgetter("setting.air_mu"))
    mu_error = property(attrgetter("setting.mu_error"))
    efficiency_error = property(attrgetter("setting.efficiency_error"))

    @property
    def rate(self) -> Fraction | None:
        """Counts a second; None in a design."""
        if self.tally is None or self.live_time is None:
            return self.typed_rate
        gross = self.tally / self.live_time
        return gross if self.background is None else gross - self.background.rate

    @property
    def counts(self) -> int | None:
        """The tally, where it is a Poisson variate: whole, with no sigma and no background."""
        tally = self.tally
        alone = self.sigma is None and self.background is None
        return tally if alone and isinstance(tally, int) and tally >= 0 else None

    @property
    def variance(self) -> Fraction | None:
        """The square of the rate's standard deviation, if chance enters it."""
        if self.sigma is not None:
            return self.sigma.of(self.rate) ** 2
        if self.tally is None or self.live_time is None:
            return None
        own = max(abs(Fraction(self.tally)), ONE) / self.live_time**2
        return own + (self.background.rate / self.background.time if self.background else 0)

    @property
    def max_error(self) -> Fraction | None:
        """The hard limit on the rate's error, if one is stated."""
        return None if self.hard_limit is None else self.hard_limit.of(self.rate)

    @property
    def is_statistical(self) -> bool:
        """Whether the rate's limits rest on chance. A hard limit takes precedence."""
        return self.hard_limit is None and (self.sigma is not None or self.tally is not None)

    @property
    def law(self) -> str:
        """The kind of the rate's limits."""
        if self.hard_limit is not None:
            return "max_error"
        if self.counts is not None:
            return "poisson"
        if self.background is not None and self.tally is not None and self.sigma is None:
            return "poisson-background"
        if self.is_statistical:
            return "relative-sigma" if self.sigma and self.sigma.relative else "sigma"
        if self.typed_rate is None:
            return "simulated"
        return "typed-digits" if self.resolution else "exact"

    def error_keys(self) -> dict[str, str]:
        """The stated `sigma` and `max_error`, as exact text."""
        stated = {"max_error": self.hard_limit, "sigma": self.sigma}
        return {key: str(error) for key, error in stated.items() if error is not None}

    def background_keys(self) -> dict[str, str]:
        """The background, as exact text."""
        if self.background is None:
            return {}
        counts, time = (exact_text(Fraction(x)) for x in self.background)
        return {"background_counts": counts, "background_time": time}

    def data_keys(self) -> dict[str, str]:
        """The keys that would give this rate and its limits again, as exact text."""
        keys = self.error_keys()
        if self.tally is not None:
            keys["gross_counts" if self.background else "counts"] = exact_text(Fraction(self.tally))
            keys |= self.background_keys()
        else:
            keys = keys or {"max_error": exact_text(self.resolution)}
            keys["rate"] = exact_text(self.typed_rate or ZERO)
        if self.live_time is not None:
            keys["live_time"] = exact_text(self.live_time)
        return keys
