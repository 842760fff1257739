"""What the bounds are taken over: the limits on the rates, and what is known of the profile."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from flint import arb

from exactprofile.arithmetic.balls import ball, log2, midpoint
from exactprofile.arithmetic.exact import ONE, ZERO, exact_text
from exactprofile.arithmetic.pieces import Piece
from exactprofile.arithmetic.precision import working
from exactprofile.inputs.rate_limits import RateLimits
from exactprofile.inputs.setup import Setup
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.models import Panels, cumulative
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError

_BASE_BITS = 40
_MAX_TIGHTNESS = 110  # bits


@dataclass(frozen=True)
class Knowledge:
    """Beyond rho >= 0: that rho never rises with depth, and that it is at most `peak`."""

    falling: bool = False
    peak: Fraction | None = None

    def statement(self, depth: Fraction | float | None, confidence: Fraction | None) -> str:
        """The profiles that the bounds are taken over, in words."""
        assumed = ["is nowhere negative"]
        if isinstance(depth, Fraction):
            assumed.append(f"is zero below {exact_text(depth)} m")
        if self.falling:
            assumed.append("never rises with depth")
        if self.peak is not None:
            assumed.append(f"is at most {exact_text(self.peak)}")
        kind = "hard limits" if confidence is None else f"{exact_text(100 * confidence)}% limits"
        return f"profile that {', '.join(assumed)}, and gives rates within the data's {kind}"

    @property
    def pointwise(self) -> bool:
        """Whether spikes are allowed, so that the kernels count at every single depth."""
        return not self.falling and self.peak is None


@dataclass(frozen=True)
class Claim:
    """About `sign` times the activity from `top` to `bottom` (None for no end).

    Sign +1 gives upper bounds and -1 lower ones. With sign 0, a negative bound refutes the data.
    """

    sign: int
    top: Fraction = ZERO
    bottom: Fraction | None = None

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


class Question:
    """A measured problem, ready for the LP and for the proofs. Use it inside `working(bits)`.

    Setting i says that the integral of rho `kernels[weakest[i]]` is at most `high[i]`, and that
    of rho `kernels[strongest[i]]` is at least `low[i]`. The two kernels differ only where mu or
    the efficiency is uncertain.
    """

    def __init__(
        self,
        problem: Setup,
        spans: Sequence[RateLimits],
        knowledge: Knowledge,
        claims: Sequence[Claim],
    ) -> None:
        if problem.depth is None:
            raise InputError("depth is missing; give the depth at which the activity ends, or inf")
        self.knowledge, self.endless = knowledge, problem.depth == math.inf
        self.limits = spans
        self.low, self.high = [span.low for span in spans], [span.high for span in spans]
        self.kernels: list[Kernel] = []
        self.weakest, self.strongest = [], []
        for m in (span.setting for span in spans):
            extremes = [
                replace(
                    m, mu=m.mu - s * m.mu_error, efficiency=m.efficiency + s * m.efficiency_error
                )
                for s in ((-1, 1) if m.mu_error or m.efficiency_error else (0,))
            ]
            self.weakest.append(len(self.kernels))
            self.kernels += kernels_of(problem, extremes)
            self.strongest.append(len(self.kernels) - 1)
        # Tight data allow weights that cancel to as many bits as the data have.
        with working(64):
            widths = [
                log2(ball((hi - lo) / hi)) for lo, hi in zip(self.low, self.high, strict=True) if hi
            ]
        self.tightness = int(min(max(-min(widths, default=0), 0), _MAX_TIGHTNESS))
        accuracy = _BASE_BITS + self.tightness
        self.bits = 2 * accuracy + 64
        with working(self.bits):
            slowest = min(kernel.decay().lower() for kernel in self.kernels)
        # Taking out the slowest exponential keeps the pieces accurate where all kernels are tiny.
        self.tilt = midpoint(slowest) if knowledge.pointwise else ZERO
        self.end = self._far_depth(claims, accuracy) if self.endless else problem.zeta
        self.panels = Panels.covering(self.kernels, ZERO, self.end, accuracy)
        self.idle: set[int] = set()
        self._models: dict[int, list[Piece]] = {}
        self._integrals: dict[int, list[Piece]] = {}
        pixels = sum(len(kernel.offsets) for kernel in self.kernels)
        products = 2 * pixels * len(self.panels.edges) * accuracy
        limits.check_time(products * limits.multiplication_seconds(self.bits), "these bounds")

    def serving(self, claim: Claim) -> "Question":
        """The setting in which to prove `claim`.

        With no end in depth and an uncertain mu, some lower limits belong to kernels that outlast
        every upper limit's. Deep spikes meet those for free, so they only bound the total, and
        for any other claim they are idle.
        """
        whole = claim.sign < 0 and claim.bottom is None
        return self if whole or not (self.endless and self.knowledge.pointwise) else self._trimmed

    @cached_property
    def _trimmed(self) -> "Question":
        tilt = midpoint(min(self.kernels[i].decay().lower() for i in self.weakest))
        idle = {i for i, kernel in enumerate(self.kernels) if kernel.decay().lower() < ball(tilt)}
        if not idle:
            return self
        trimmed = copy(self)
        trimmed.tilt, trimmed.idle, trimmed._models = tilt, idle, {}
        return trimmed

    @cached_property
    def least_total(self) -> arb:
        """A rough total of shallow activity that gives the measured rates: the scale of a gap."""
        slant = max(kernel.slant for kernel in self.kernels)
        depth = ball(self.panels.edges[0] and min(self.end, Fraction(1 / slant)) / 100)
        limits_ = zip(self.strongest, self.low, self.high, strict=True)
        totals = [
            ball(abs(lo + hi) or hi or ONE) / 2 / self.kernels[i].function()(depth)
            for i, lo, hi in limits_
        ]
        return sorted(total.mid() for total in totals)[len(totals) // 2]

    def _far_depth(self, claims: Sequence[Claim], accuracy: int) -> Fraction:
        """Where the pieces stop, and an estimate of the kernels' far field takes over."""
        reach = 1 / min(kernel.slant for kernel in self.kernels)
        far = max(2 * float(edge) for claim in claims for edge in claim.edges) + accuracy * reach
        if self.knowledge.pointwise:
            height = max(float(kernel.offsets[-1][0]) for kernel in self.kernels)
            far += 2**30 * (reach + height)
        return Fraction(2) ** math.ceil(math.log2(far))

    def model(self, i: int) -> list[Piece]:
        """Kernel i times exp(tilt z)."""
        if i not in self._models:
            self._models[i] = self.panels.model(self.kernels[i], self.tilt)
        return self._models[i]

    def function(self, i: int) -> list[Piece]:
        """`model` where spikes are allowed, and otherwise its integral from the surface."""
        if self.knowledge.pointwise:
            return self.model(i)
        if i not in self._integrals:
            self._integrals[i] = cumulative(self.kernels[i], self.model(i))
        return self._integrals[i]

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
