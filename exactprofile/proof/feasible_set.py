"""What the bounds are taken over: the limits on the rates, the kernels, and the zones of depth."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from flint import arb

from exactprofile.arithmetic.balls import ball, log2, midpoint
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import kernels_of
from exactprofile.model.assumptions import Assumptions, Zone
from exactprofile.model.experiment import Experiment
from exactprofile.model.setting import Setting
from exactprofile.proof.tiling import Tiling
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError
from exactprofile.statistics.rate_limits import RateLimits

_BASE_BITS = 40
_MAX_TIGHTNESS = 110  # bits


@dataclass(frozen=True)
class Claim:
    """About `sign` times the activity from `top` to `bottom` (None for no end).

    Sign +1 gives upper bounds and -1 lower ones. With sign 0, a negative bound refutes the data.
    A claim of `height` is about rho / w at `top` instead, which must lie among the steps.
    """

    sign: int
    top: Fraction = ZERO
    bottom: Fraction | None = None
    height: bool = False

    def covers(self, top: Fraction, bottom: Fraction) -> bool:
        """Whether the interval lies inside the slice."""
        return self.top <= top and (self.bottom is None or bottom <= self.bottom)

    @property
    def edges(self) -> list[Fraction]:
        """The slice's finite ends."""
        return [self.top] if self.bottom is None else [self.top, self.bottom]


def claims_on(slices: Iterable[tuple[Fraction, Fraction | None]]) -> list[Claim]:
    """For each slice, the claim of its lower bound and then that of its upper bound."""
    return [Claim(sign, *ends) for ends in slices for sign in (-1, 1)]


@dataclass(frozen=True)
class Weights:
    """For each setting, a weight >= 0 on its upper limit, and one on its lower limit."""

    upper: tuple[Decimal, ...]
    lower: tuple[Decimal, ...]


def _extremes(setting: Setting) -> list[Setting]:
    """The setting with the weakest kernel that its errors allow, and that with the strongest."""
    if not (setting.mu_error or setting.sensitivity_error):
        return [setting]
    return [
        replace(
            setting,
            mu=setting.mu - sign * setting.mu_error,
            efficiency=(setting.efficiency + sign * setting.efficiency_error)
            * (1 + sign * setting.kernel_error),
        )
        for sign in (-1, 1)
    ]


class FeasibleSet:
    """A measured problem, ready for the LP and for the proofs. Use it inside `working(bits)`.

    Setting i says that the integral of rho `kernels[weakest[i]]` is at most `high[i]`, and that
    of rho `kernels[strongest[i]]` is at least `low[i]`. The two kernels differ only where the
    set-up is uncertain. Here rho is the profile times the common error of the calibration.
    """

    def __init__(
        self,
        experiment: Experiment,
        spans: Sequence[RateLimits],
        assumptions: Assumptions,
        claims: Sequence[Claim],
        ceiling: tuple[Fraction, Fraction] | None = None,
    ) -> None:
        if experiment.depth is None:
            raise InputError("depth is missing; give the depth at which the activity ends, or inf")
        self.experiment, self.limits, self.assumptions = experiment, spans, assumptions
        self.endless = experiment.depth == math.inf
        self.low, self.high = [span.low for span in spans], [span.high for span in spans]
        self.kernels: list[Kernel] = []
        self.weakest, self.strongest = [], []
        for span in spans:
            self.weakest.append(len(self.kernels))
            self.kernels += kernels_of(experiment, _extremes(span.setting))
            self.strongest.append(len(self.kernels) - 1)
        # Tight data allow weights that cancel to as many bits as the data have.
        with working(64):
            widths = [log2(ball((x.high - x.low) / x.high)) for x in spans if x.high]
        self.tightness = int(min(max(-min(widths, default=0), 0), _MAX_TIGHTNESS))
        self.accuracy = _BASE_BITS + self.tightness
        self.bits = 2 * self.accuracy + 64
        zones = assumptions.scaled(1 + experiment.calibration_error).zones(
            None if self.endless else experiment.zeta, ceiling
        )
        self.end = self._far_depth(claims, zones[-1]) if self.endless else experiment.zeta
        self.idle: set[int] = set()
        with working(self.bits):
            # Taking out the slowest exponential keeps pieces accurate where all kernels are tiny.
            tilt = midpoint(min(kernel.decay().lower() for kernel in self.kernels))
        self.tilings = [
            Tiling.of(
                replace(zone, bottom=zone.bottom or self.end),
                assumptions,
                self.kernels,
                self.accuracy,
                tilt,
            )
            for zone in zones
        ]
        pixels = sum(len(kernel.offsets) for kernel in self.kernels)
        products = 2 * pixels * sum(len(x.edges) for x in self.tilings) * self.accuracy
        limits.check_time(products * limits.multiplication_seconds(self.bits), "these bounds")

    @property
    def has_caps(self) -> bool:
        """Whether some zone has a largest concentration."""
        return any(tiling.zone.cap for tiling in self.tilings)

    def calibration(self, sign: int) -> Fraction:
        """The common error that is worst for an upper bound (sign +1), or for a lower one."""
        return 1 - sign * self.experiment.calibration_error

    def is_unbounded(self, claim: Claim) -> bool:
        """Whether the claim is an upper bound on activity that can hide at ever greater depths."""
        endless = self.endless and self.assumptions.tail_length is None
        return endless and claim.sign > 0 and claim.bottom is None and not claim.height

    def for_claim(self, claim: Claim) -> "FeasibleSet":
        """The question in which to prove `claim`.

        With no end in depth and an uncertain mu, some lower limits belong to kernels that outlast
        every upper limit's. Deep spikes meet those for free, so they only bound the total, and
        for any other claim they are idle.
        """
        whole = claim.sign < 0 and claim.bottom is None
        deep_spikes = self.endless and self.tilings[-1].zone.kind == "spikes"
        return self._trimmed if deep_spikes and not whole else self

    @cached_property
    def _trimmed(self) -> "FeasibleSet":
        tilt = midpoint(min(self.kernels[i].decay().lower() for i in self.weakest))
        idle = {i for i, kernel in enumerate(self.kernels) if kernel.decay().lower() < ball(tilt)}
        if not idle:
            return self
        trimmed = copy(self)
        trimmed.tilings, trimmed.idle = [replace(x, tilt=tilt) for x in self.tilings], idle
        return trimmed

    @cached_property
    def least_total(self) -> arb:
        """A rough total of shallow activity that gives the measured rates: the scale of a gap."""
        slant = max(kernel.slant for kernel in self.kernels)
        depth = ball(self.tilings[0].sliver and min(self.end, Fraction(1 / slant)) / 100)
        limits_ = zip(self.strongest, self.low, self.high, strict=True)
        totals = [
            ball(abs(lo + hi) or hi or ONE) / 2 / self.kernels[i].function()(depth)
            for i, lo, hi in limits_
        ]
        return sorted(total.mid() for total in totals)[len(totals) // 2]

    def _far_depth(self, claims: Sequence[Claim], last: Zone) -> Fraction:
        """Where the pieces stop, and a bound on the kernels' far field takes over."""
        reach, assumptions = 1 / min(kernel.slant for kernel in self.kernels), self.assumptions
        edges = [
            last.top,
            assumptions.tail_from,
            *(z for x in claims if not x.height for z in x.edges),
        ]
        far = 2 * float(max(edges)) + self.accuracy * float(assumptions.tail_length or reach)
        if last.kind == "spikes":
            height = max(float(kernel.offsets[-1][0]) for kernel in self.kernels)
            far += 2**30 * (reach + height)
        return Fraction(2) ** math.ceil(math.log2(far))

    def net(self, weights: Weights) -> dict[int, arb]:
        """The weight on each kernel that has one."""
        net: dict[int, arb] = {}
        sides = (self.weakest, weights.upper, 1), (self.strongest, weights.lower, -1)
        for positions, values, sign in sides:
            for i, value in zip(positions, values, strict=True):
                if value:
                    net[i] = net.get(i, 0) + sign * arb(str(value))
        return net

    def worth(self, weights: Weights) -> arb:
        """The most that the weighted sum of the true rates can be."""
        terms = zip(weights.upper, self.high, weights.lower, self.low, strict=True)
        return sum(
            (arb(str(u)) * ball(hi) - arb(str(v)) * ball(lo) for u, hi, v, lo in terms if u or v),
            arb(0),
        )
