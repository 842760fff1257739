"""The repeats of a setting, pooled into one rate (derivations/activity_bounds.md)."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactprofile.arithmetic.exact import ONE, ZERO, exact_sum
from exactprofile.inputs.measurement import Background, Measurement
from exactprofile.inputs.setting import Setting
from exactprofile.runtime import limits
from exactprofile.runtime.errors import LimitError, Notice

Repeats = Sequence[Measurement]

_DISAGREEMENT = 6  # standard deviations
_LARGEST = Fraction(10**300)  # that a float holds


@dataclass(frozen=True)
class Pooled:
    """One rate that stands for the repeats of a setting. `rate` is None in a design."""

    setting: Setting
    rate: Fraction | None
    variance: Fraction | None = None
    max_error: Fraction | None = None
    resolution: Fraction = ZERO


def repeats(measurements: Repeats) -> list[list[Measurement]]:
    """The measurements grouped by setting, in order of first appearance."""
    if len({float(m.setting.angle) for m in measurements[: limits.SETTINGS]}) == len(measurements):
        return [[m] for m in measurements]
    # The rows of a long table share their settings, and ids hash far faster than Fractions.
    groups: dict[Hashable, list[Measurement]] = {}
    shortcuts: dict[int, list[Measurement]] = {}
    for m in measurements:
        if id(m.setting) not in shortcuts:
            shortcuts[id(m.setting)] = groups.setdefault(m.setting.identity(), [])
            if len(groups) > limits.SETTINGS:
                raise LimitError(f"over {limits.SETTINGS:,} distinct measurements, the limit")
        shortcuts[id(m.setting)].append(m)
    return list(groups.values())


def weights(group: Repeats) -> list[Fraction]:
    """The live times if each repeat has one, and otherwise equal weights.

    Weights of 1/sigma^2 would bias the mean wherever sigma follows the reading.
    """
    times = [m.live_time for m in group if m.live_time is not None]
    return times if len(times) == len(group) else [ONE] * len(group)


def _together(found: Collection[Background]) -> Background:
    return Background(sum(x.counts for x in found), exact_sum(x.time for x in found))


def backgrounds(group: Repeats) -> set[Background]:
    """What the repeats' backgrounds may add up to.

    Equal ones may be one measurement that was copied into several rows, or be equal by chance.
    """
    found = [m.background for m in group if m.background is not None]
    return {_together(set(found))} | ({_together(found)} if len(set(found)) > 1 else set())


def _mean_background(group: Repeats) -> Background:
    """A background with the rate of all together, and the variance that it has if equal ones are
    one measurement."""
    found = [m.background for m in group if m.background is not None]
    counts, time = _together(found)
    copies = exact_sum(n * n * x.time for x, n in Counter(found).items()) / time
    return Background(counts / copies, time / copies)


def pool(group: Repeats, shares: Sequence[Fraction] | None = None) -> Pooled:
    """The mean rate and its errors, with `weights(group)` unless other `shares` are given."""
    first = group[0]
    if len(group) == 1:
        return Pooled(first.setting, first.rate, first.variance, first.max_error, first.resolution)
    shares = shares or weights(group)
    whole = exact_sum(shares)

    def mean(values: Sequence[Fraction]) -> Fraction:
        return exact_sum(w * x for w, x in zip(shares, values, strict=True)) / whole

    hard = [error for m in group if (error := m.max_error) is not None]
    max_error = mean(hard) if len(hard) == len(group) else None
    counts = [count for m in group if (count := m.counts) is not None]
    if len(counts) == len(group):
        return Pooled(first.setting, sum(counts) / whole, max(sum(counts), 1) / whole**2, max_error)
    if all(m.law == "poisson-background" for m in group):
        gross = sum(m.tally or 0 for m in group)
        background = _mean_background(group)
        return pool([Measurement(first.setting, None, ZERO, gross, whole, background=background)])
    rates = [m.rate or ZERO for m in group]
    rate = mean(rates)
    if any(m.sigma is not None or m.tally is not None for m in group):
        variance = mean([w * squared_error(m) for w, m in zip(shares, group, strict=True)]) / whole
        return Pooled(first.setting, rate, variance, max_error)
    # With no sigma, the repeats' own scatter may say more than their digits do.
    scatter = max(max(rates) - rate, rate - min(rates))
    resolution = max(mean([m.resolution for m in group]), scatter)
    return Pooled(first.setting, rate, None, max_error, resolution)


def squared_error(m: Measurement | Pooled) -> Fraction:
    """The square of the rate's likely error: sigma, else max_error, else its resolution."""
    if (variance := m.variance) is not None:
        return variance
    return (m.resolution if m.max_error is None else m.max_error) ** 2


def extremes(group: Repeats, mean: Fraction) -> tuple[Measurement, Measurement]:
    """The repeats that lie the most errors below and above `mean`, judged in floats."""
    centre = float(max(min(mean, _LARGEST), -_LARGEST))

    def score(m: Measurement) -> float:
        try:
            if m.counts is not None and m.live_time:
                expected = centre * float(m.live_time)
                return float((m.counts - expected) / max(m.counts, expected, 1) ** 0.5)
            return float((float(m.rate or ZERO) - centre) / (float(squared_error(m)) or 1) ** 0.5)
        except OverflowError:
            return 0

    scores = list(map(score, group))
    return group[scores.index(min(scores))], group[scores.index(max(scores))]


def pooling_notices(groups: Sequence[Repeats], pooled: Sequence[Pooled]) -> list[Notice]:
    """That repeats were pooled, and where they differ by far more than their errors."""
    count = sum(map(len, groups))
    if count == len(groups):
        return []
    settings = f"{len(groups):,} setting{'s' * (len(groups) > 1)}"
    notices = [Notice("pooled", f"{count:,} measurements were pooled into {settings}.")]
    for group, mean in zip(groups, pooled, strict=True):
        for m in extremes(group, mean.rate or ZERO):
            gap = (m.rate or ZERO) - (mean.rate or ZERO)
            if gap**2 > _DISAGREEMENT**2 * (squared_error(m) + squared_error(mean) * len(group)):
                message = (
                    f"The repeats at {m.setting.label()} differ by far more than their errors."
                )
                notices.append(Notice("repeats-disagree", message))
                break
    return notices
