"""Exact limits on the mean of a Poisson count (derivations/activity_bounds.md)."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import arb

from exactprofile.arithmetic.balls import ball, midpoint
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import precision, working
from exactprofile.runtime.errors import PrecisionError

_EXACT_TAILS_UP_TO = 10**12  # counts; beyond, Arb's incomplete gamma function is slow
_SERIES_FROM = 1000  # counts
_STEPS, _STAIR_BITS = 4, 192


def normal_quantile(risk: arb) -> arb:
    """The number of standard deviations that a normal error exceeds with the chance `risk`."""
    return (2 * risk).erfcinv() * arb(2).sqrt()


def poisson_limits(counts: int, risk: arb) -> tuple[Fraction, Fraction]:
    """Garwood's limits: the mean is below the first, or above the second, with chance <= `risk`."""
    return _poisson_limits(counts, midpoint(risk.lower()), precision())


@lru_cache(maxsize=1024)
def _poisson_limits(counts: int, risk: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """The checker asks for the limits that the search has just had."""
    with working(bits + 2 * counts.bit_length()):
        return _limit(counts, ball(risk), -1) if counts else ZERO, _limit(counts, ball(risk), 1)


def chernoff_limits(counts: Fraction, risk: arb) -> tuple[Fraction, Fraction]:
    """The same for a sum of independent Poisson counts with weights of at most 1.

    They are the two means m at which counts - m + counts log(m / counts) = log(risk).
    """
    if not counts:
        return ZERO, midpoint((-risk.log()).upper())
    x = -(risk.log() / ball(counts) - 1).exp()
    low, high = (-x.lambertw(branch) * ball(counts) for branch in (0, -1))
    return midpoint(low.lower()) if low > 1e-300 else ZERO, midpoint(high.upper())


def _limit(counts: int, risk: arb, side: int) -> Fraction:
    """A quantile is proposed, and moved outward until its tail is proved to be small enough."""
    if counts <= _EXACT_TAILS_UP_TO:
        proposal = _gamma_quantile(counts + (side > 0), risk, side)
    else:
        proposal = counts + side * normal_quantile(risk) * arb(counts).sqrt()
    step = abs(proposal - counts).min(proposal) / 2**24
    for _ in range(40):
        mean = (proposal + side * step).mid()
        if side < 0 and not mean > 0:
            return ZERO
        if _tail(counts, mean, side) <= risk:
            return midpoint(mean)
        step *= 2
    raise PrecisionError(f"could not prove the Poisson limits of {counts} counts")


def _gamma_quantile(shape: int, risk: arb, side: int) -> arb:
    """An estimate of the point that a gamma variate exceeds (side +1), or falls short of (side -1),
    with the chance `risk`: by the Cornish-Fisher series, or by Newton's method on log x."""
    z, root = side * float(normal_quantile(risk)), math.sqrt(shape)
    x = shape + z * root + (z**2 - 1) / 3 + (z**3 - 7 * z) / (36 * root)
    x -= (3 * z**4 + 7 * z**2 - 16) / (810 * shape)
    x += (9 * z**5 + 256 * z**3 - 433 * z) / (38880 * shape * root)
    if shape > _SERIES_FROM:
        return arb(x)
    # The lower tail is at most x^shape / shape!, and nearly that where the series fails.
    log_risk = math.log(float(risk))
    x = max(x, math.exp((log_risk + math.lgamma(shape + 1)) / shape))
    for _ in range(20):
        log_tail = float(_tail(shape - (side > 0), arb(x), side).log())
        slope = -side * math.exp(shape * math.log(x) - x - math.lgamma(shape) - log_tail)
        step = (log_risk - log_tail) / slope
        x *= math.exp(step)
        if not abs(step) > 1e-7:
            break
    return arb(x)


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


def net_limits(
    gross: int, time: Fraction, background: int | Fraction, background_time: Fraction, risk: arb
) -> tuple[Fraction, Fraction]:
    """Limits on the rate of the gross counts less that of the background, each with `risk`.

    The `background` is one count if it is an int, and otherwise a sum as in `chernoff_limits`.
    The two counts need not both be at their worst. Each corner of a staircase shares the risk
    between them in another way, and the widest corner is taken.
    """

    def background_limits(share: arb) -> tuple[Fraction, Fraction]:
        if isinstance(background, int):
            return poisson_limits(background, share)
        return chernoff_limits(background, share)

    lows, highs = [], []
    limits = [
        (poisson_limits(gross, share), background_limits(share))
        for share in _staircase(float(risk.lower()) * (1 - 1e-9))
    ]
    for ((least, most), _), (_, (fewest, worst)) in zip(limits, reversed(limits), strict=True):
        lows.append(least / time - worst / background_time)
        highs.append(most / time - fewest / background_time)
    return min(lows), max(highs)


@lru_cache(maxsize=64)
def _staircase(risk: float) -> list[arb]:
    """Rising chances q_j such that two uniform variates are, for some j, above q_j and its mirror
    image with a chance that is proved to be at least 1 - `risk`."""
    with working(_STAIR_BITS):
        low, high = arb(0), normal_quantile(arb(risk) / 4) * 2
        for _ in range(30):
            middle = ((low + high) / 2).mid()
            low, high = (low, middle) if _outside(_corners(middle)) <= risk else (middle, high)
        if not _outside(_corners(high)) <= risk:
            raise PrecisionError("could not prove the limits of counts with a background")
        return _corners(high)


def _corners(radius: arb) -> list[arb]:
    """The normal tails at the corners, which lie on a circle."""
    cosines = (arb((2 * j + 1) / (4 * _STEPS)).cos_pi() for j in range(_STEPS))
    return [((radius * cosine / arb(2).sqrt()).erfc() / 2).mid() for cosine in cosines]


def _outside(chances: list[arb]) -> arb:
    steps = zip(pairwise([*chances, arb(1)]), reversed(chances), strict=True)
    return 1 - sum((following - chance) * (1 - other) for (chance, following), other in steps)
