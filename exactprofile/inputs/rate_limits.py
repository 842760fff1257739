"""Limits on the true rates, which hold all together at a stated confidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from exactprofile.arithmetic.balls import ball, midpoint
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.precision import working
from exactprofile.inputs.measurement import Measurement, pool, repeats
from exactprofile.inputs.reading.quantities import read_quantity
from exactprofile.inputs.reading.units import SHARE
from exactprofile.runtime import limits
from exactprofile.runtime.errors import (
    InputError,
    LimitError,
    Notice,
    PrecisionError,
    located,
    quote,
)
from exactprofile.runtime.progress import track

_BITS = 192
_EXACT_TAILS_UP_TO = 10**12  # counts; beyond, Arb's incomplete gamma function is slow
_FOR_REPEATS = Fraction(1, 1000)  # of a setting's risk, spent on checking its repeats singly
_LEAST_RISK = Fraction(1, 10**15)


@dataclass(frozen=True)
class RateLimits:
    """low <= the true rate <= high, for one setting. Repeats that conflict leave low > high."""

    measurement: Measurement  # pooled
    low: Fraction
    high: Fraction


def read_confidence(value: Any) -> Fraction:
    """A probability, such as 0.95 or 95%."""
    with located("confidence"):
        confidence = read_quantity(value, SHARE)
        if not 0 < confidence <= 1 - _LEAST_RISK:
            raise InputError(f"must lie between 0 and 1, as in 0.95, not {quote(value)}")
    return confidence


def is_statistical(measurement: Measurement) -> bool:
    """Whether the rate's limits rest on chance. A max_error is hard, and takes precedence."""
    return measurement.variance is not None and measurement.max_error is None


def background_notices(measurements: Sequence[Measurement]) -> list[Notice]:
    """A warning where net counts stand in for a Poisson variate."""
    if not any(m.is_net and is_statistical(m) for m in measurements):
        return []
    message = (
        "The confidence assumes that the background under the net counts was negligible. "
        "If it was not, give their uncertainty."
    )
    return [Notice("assumption", message)]


def rate_limits(measurements: Sequence[Measurement], confidence: Fraction) -> list[RateLimits]:
    """The limits for each distinct setting.

    The n settings with a sigma or counts are independent, so each takes the confidence
    `confidence`^(1/n), with equal risks on either side.
    """
    groups = repeats(measurements)
    if len(groups) > limits.SETTINGS:
        raise LimitError(f"over {limits.SETTINGS:,} distinct measurements, the limit")
    chancy = sum(any(map(is_statistical, group)) for group in groups)
    with working(_BITS):
        risk = (1 - ball(confidence) ** (arb(1) / max(chancy, 1))) / 2
        return [_group_limits(group, risk) for group in track(groups, "Limits", len(groups))]


def _group_limits(group: list[Measurement], risk: arb) -> RateLimits:
    spans = [_hard(m) for m in group if not is_statistical(m)]
    # Counts pooled with other rates would be neither Poisson nor normal.
    chancy = [m for m in group if is_statistical(m)]
    laws = [
        x
        for counted in (True, False)
        if (x := [m for m in chancy if (m.counts is not None) == counted])
    ]
    for alike in laws:
        spans += _repeated(alike, risk / len(laws))
    return RateLimits(pool(group), max(low for low, _ in spans), min(high for _, high in spans))


def _repeated(alike: list[Measurement], risk: arb) -> list[tuple[Fraction, Fraction]]:
    if len(alike) == 1:
        return [_statistical(alike[0], risk)]
    pooled, single = pool(alike), risk * ball(_FOR_REPEATS / len(alike))
    # Each repeat has limits of its own. Only the two furthest out can matter.
    ranked = sorted(alike, key=lambda m: _score(m, pooled.rate or ZERO))
    furthest = [_statistical(m, single) for m in (ranked[0], ranked[-1])]
    return [_statistical(pooled, risk * ball(1 - _FOR_REPEATS)), *furthest]


def _score(m: Measurement, mean: Fraction) -> Fraction:
    gap = (m.rate or ZERO) - mean
    return gap * abs(gap) / (m.variance or ONE)


def _hard(m: Measurement) -> tuple[Fraction, Fraction]:
    rate, error = m.rate or ZERO, m.resolution if m.max_error is None else m.max_error
    return rate - error, rate + error


def _statistical(m: Measurement, risk: arb) -> tuple[Fraction, Fraction]:
    deviations = (2 * risk).erfcinv() * arb(2).sqrt()
    if m.counts is not None and m.live_time is not None:
        low, high = (_poisson_limit(m.counts, risk, deviations, side) for side in (-1, 1))
        return low / m.live_time, high / m.live_time
    rate = m.rate or ZERO
    error = midpoint((deviations * ball(m.variance or ZERO).sqrt()).upper())
    return rate - error, rate + error


def _poisson_limit(counts: int, risk: arb, deviations: arb, side: int) -> Fraction:
    """Garwood's limit on the mean, below (side -1) or above (+1): floats propose, Arb checks."""
    from scipy.special import gammainccinv, gammaincinv

    if counts == 0 and side < 0:
        return ZERO
    with working(_BITS + 2 * counts.bit_length()):
        if counts <= _EXACT_TAILS_UP_TO:
            quantile = gammainccinv if side > 0 else gammaincinv
            proposal = arb(float(quantile(counts + (side > 0), float(risk))))
        else:
            proposal = counts + side * deviations * arb(counts).sqrt()
        step = abs(proposal - counts).min(proposal) / 2**24
        for _ in range(40):
            mean = (proposal + side * step).mid()
            if not mean > 0:
                return ZERO
            if _tail(counts, mean, side) <= risk:
                return midpoint(mean)
            step *= 2
    raise PrecisionError(f"could not prove the Poisson limits of {counts} counts")


def _tail(counts: int, mean: arb, side: int) -> arb:
    """At least the chance of `counts` or fewer (side +1), or of `counts` or more (side -1)."""
    if counts <= _EXACT_TAILS_UP_TO:
        with working(128):
            fewer = mean.gamma_upper(counts + (side > 0), regularized=1)
        return fewer if side > 0 else 1 - fewer
    # Away from the mean the terms fall faster than a geometric series.
    first = (counts * mean.log() - mean - arb(counts + 1).lgamma()).exp()
    ratio = counts / mean if side > 0 else mean / (counts + 1)
    return first / (1 - ratio) if ratio < 1 else arb(1)
