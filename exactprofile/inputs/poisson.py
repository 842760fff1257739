"""Exact limits on the mean of a Poisson count (derivations/activity_bounds.md)."""

from fractions import Fraction

from flint import arb

from exactprofile.arithmetic.balls import midpoint
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import precision, working
from exactprofile.runtime.errors import PrecisionError

_EXACT_TAILS_UP_TO = 10**12  # counts; beyond, Arb's incomplete gamma function is slow


def normal_quantile(risk: arb) -> arb:
    """The number of standard deviations that a normal error exceeds with the chance `risk`."""
    return (2 * risk).erfcinv() * arb(2).sqrt()


def poisson_limits(counts: int, risk: arb) -> tuple[Fraction, Fraction]:
    """Garwood's limits: the mean is below the first, or above the second, with chance <= `risk`."""
    with working(precision() + 2 * counts.bit_length()):
        return _limit(counts, risk, -1) if counts else ZERO, _limit(counts, risk, 1)


def _limit(counts: int, risk: arb, side: int) -> Fraction:
    """Floats propose, and Arb checks."""
    from scipy.special import gammainccinv, gammaincinv

    if counts <= _EXACT_TAILS_UP_TO:
        quantile = gammainccinv if side > 0 else gammaincinv
        proposal = arb(float(quantile(counts + (side > 0), float(risk))))
    else:
        proposal = counts + side * normal_quantile(risk) * arb(counts).sqrt()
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
