"""The repeats of a setting, pooled into one rate (derivations/activity_bounds.md)."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactprofile.arithmetic.exact import ONE, ZERO, exact_sum
from exactprofile.model.measurement import Background, Measurement
from exactprofile.model.setting import Setting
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


def background_weights(group: Repeats, *, copies: bool) -> list[tuple[Fraction, Fraction]]:
    """Pairs of a weight and a background's counts. Their products add up to the background that
    is expected in all the live times, though its true rate may differ from repeat to repeat.

    With `copies`, equal backgrounds are one measurement that was copied into several rows.
    """
    served: dict[Hashable, tuple[Background, Fraction]] = {}
    for i, m in enumerate(group):
        if m.background is not None and m.live_time is not None:
            key = m.background if copies else i
            earlier = served[key][1] if key in served else ZERO
            served[key] = m.background, earlier + m.live_time
    return [(time / x.time, Fraction(x.counts)) for x, time in served.values()]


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
        terms = background_weights(group, copies=True)
        net = gross - exact_sum(w * n for w, n in terms)
        variance = max(gross, 1) + exact_sum(w**2 * n for w, n in terms)
        return Pooled(first.setting, net / whole, variance / whole**2)
    rates = [m.rate or ZERO for m in group]
    rate = mean(rates)
    if any(m.sigma is not None or m.tally is not None for m in group):
        variance = mean([w * squared_error(m) for w, m in zip(shares, group, strict=True)]) / whole
        return Pooled(first.setting, rate, variance, max_error)
    # With no sigma, the repeats' own scatter may say more than their digits do.
    scatter = max(max(rates) - rate, rate - min(rates))
    resolution = max(mean([m.resolution for m in group]), scatter)
    return Pooled(first.setting, rate, max_error=max_error, resolution=resolution)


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
