"""One measurement in exact numbers, and the pooling of its repeats."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from operator import attrgetter

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO, Angle, exact_text, rounded

_SETTING = attrgetter(
    "angle", "inner_angle", "mu", "efficiency", "air_mu", "mu_error", "efficiency_error"
)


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


@dataclass(frozen=True, slots=True)
class Measurement:
    """A detector setting and what it counted, in SI units. `rate` is None in a design."""

    angle: Angle
    inner_angle: Angle
    mu: Fraction
    heights: Heights
    efficiency: Fraction
    air_mu: Fraction = ZERO
    mu_error: Fraction = ZERO
    efficiency_error: Fraction = ZERO
    rate: Fraction | None = None
    resolution: Fraction = ZERO  # half a unit in the rate's last typed place
    variance: Fraction | None = None
    max_error: Fraction | None = None
    counts: int | None = None  # only where they are a Poisson variate
    live_time: Fraction | None = None
    is_net: bool = False  # whether the variance comes from counts that had a background taken off

    @property
    def squared_error(self) -> Fraction:
        """The square of the rate's likely error: sigma, else max_error, else its resolution."""
        if self.variance is not None:
            return self.variance
        return (self.resolution if self.max_error is None else self.max_error) ** 2

    def error(self) -> arb:
        """The error by which the rate is judged: max_error, else sigma, else its resolution."""
        return ball(self.squared_error).sqrt() if self.max_error is None else ball(self.max_error)

    def setting_keys(self, ring: bool) -> dict[str, str]:
        """Every key of this setting as exact text, so that no default can take a zero's place."""
        names = "mu", "efficiency", "mu_error", "efficiency_error", *(["air_mu"] if ring else [])
        return {
            "angle": str(self.angle),
            **({"inner_angle": str(self.inner_angle)} if ring else {}),
            "height": "; ".join(map(exact_text, self.heights)),
            **{name: exact_text(getattr(self, name)) for name in names},
        }

    def error_keys(self) -> dict[str, str]:
        """The stated `sigma` and `max_error`, as exact text."""
        keys = {} if self.max_error is None else {"max_error": exact_text(self.max_error)}
        if self.variance is not None and self.counts is None:
            root = Fraction(*map(math.isqrt, self.variance.as_integer_ratio()))
            if root**2 == self.variance:
                keys["sigma"] = exact_text(root)
        return keys

    def data_keys(self) -> dict[str, str]:
        """The keys that would give this measured rate and its errors again, as exact text."""
        keys, rate = self.error_keys(), self.rate or ZERO
        if self.variance is not None and "sigma" not in keys and self.live_time:
            return keys | {
                "counts": exact_text(rate * self.live_time),
                "live_time": exact_text(self.live_time),
            }
        return {"rate": exact_text(rate), **(keys or {"max_error": exact_text(self.resolution)})}


def repeats(measurements: Sequence[Measurement]) -> list[list[Measurement]]:
    """The measurements grouped by setting, in order of first appearance."""
    if len({float(m.angle) for m in measurements}) == len(measurements):
        return [[m] for m in measurements]
    # The rows of a long table share their objects, and ids hash far faster than Fractions.
    numbers: dict[Hashable, int] = {}
    shortcuts: dict[Hashable, int] = {}
    groups: dict[int, list[Measurement]] = {}
    for m in measurements:
        setting = _SETTING(m)
        if (ids := (id(m.heights), *map(id, setting))) not in shortcuts:
            shortcuts[ids] = numbers.setdefault((*setting, *m.heights.distinct), len(numbers))
        groups.setdefault(shortcuts[ids], []).append(m)
    return list(groups.values())


def pool(group: Sequence[Measurement]) -> Measurement:
    """One measurement that stands for the repeats of a setting.

    Counts and live times add. Other rates are averaged with weights 1/sigma^2 where each has a
    sigma, and evenly otherwise.
    """
    first = group[0]
    if len(group) == 1:
        return first
    hard = [m.max_error for m in group if m.max_error is not None]
    variances = [m.variance for m in group if m.variance is not None]
    times = [m.live_time for m in group if m.live_time is not None]
    counts = [m.counts for m in group if m.counts is not None]
    time = sum(times, ZERO) if len(times) == len(group) else None
    weights = times if len(counts) == len(group) else _weights(group, variances)
    total = time if time and len(counts) == len(group) else sum(weights, ZERO)

    def mean(values: Iterable[Fraction]) -> Fraction:
        return sum((w * value for w, value in zip(weights, values, strict=True)), ZERO) / total

    pooled = replace(
        first, live_time=time, max_error=mean(hard) if len(hard) == len(group) else None
    )
    if len(counts) == len(group):
        whole = sum(counts)
        return replace(pooled, rate=whole / total, variance=max(whole, 1) / total**2, counts=whole)
    rates = [m.rate or ZERO for m in group]
    rate = mean(rates)
    if variances:
        variance = mean(w * m.squared_error for w, m in zip(weights, group, strict=True)) / total
        return replace(pooled, rate=rate, variance=variance, counts=None)
    # With no sigma, the repeats' own scatter may say more than their digits do.
    scatter = max(max(rates) - rate, rate - min(rates))
    return replace(pooled, rate=rate, resolution=max(mean(m.resolution for m in group), scatter))


def _weights(group: Sequence[Measurement], variances: list[Fraction]) -> list[Fraction]:
    if len(variances) < len(group):
        return [Fraction(1)] * len(group)
    if not all(variances):
        return [Fraction(not variance) for variance in variances]
    if len(set(variances)) <= 100:
        return [1 / variance for variance in variances]
    # An exact sum of many reciprocals grows without bound, and any weights give a fair mean.
    return [Fraction(rounded(1 / variance, 20)) for variance in variances]
