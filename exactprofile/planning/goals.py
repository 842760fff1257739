"""What a plan minimizes: the amplification, or the width of the activity bounds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from exactprofile.activity.blocks import first_grid
from exactprofile.activity.program import Program
from exactprofile.arithmetic.balls import ball, largest, log2
from exactprofile.arithmetic.exact import ZERO, rounded
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.expected import proved_rates
from exactprofile.kernel.functional import Slab
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import respond
from exactprofile.model.assumptions import Assumptions
from exactprofile.model.measurement import Measurement, Uncertainty
from exactprofile.planning.space import Slot, Slots, Space
from exactprofile.proof.feasible_set import FeasibleSet, claims_on
from exactprofile.runtime.errors import InputError, SingularError
from exactprofile.statistics.confidence_set import ConfidenceSet

_LEAST_SHARE = 0.002  # of the time
_LEAST_COUNTS = 10


class Amplification:
    """Costs are logarithms to base 2."""

    name = "amplification"

    def __init__(self, space: Space) -> None:
        self.space, problem = space, space.experiment
        self.cost = cache(self._cost)
        assert problem.profile is not None
        with working(64):
            self.peak = largest(problem.profile.value(problem.zeta * i / 200) for i in range(201))
        if not self.peak > 0:
            raise InputError("the guessed profile has no activity above the depth")

    def _cost(self, slots: Slots) -> float:
        try:
            response = respond(system_of(self.space.experiment_of(slots)), 20)
        except SingularError:
            return math.inf
        with working(response.bits):
            # A wild rho* has a high peak, which must not count in its favour.
            return log2(response.amplification() * (response.peak / self.peak).max(1))

    def retimed(self, slots: Slots) -> Slots:
        return slots

    finished = retimed


class Width:
    """The search trusts the LP, with normal errors. The final figures are proved bounds."""

    name = "width of the bounds"

    def __init__(
        self,
        space: Space,
        *,
        time: Fraction,
        slabs: Sequence[Slab],
        confidence: Fraction,
        assumptions: Assumptions,
    ) -> None:
        self.space, self.time, self.slabs = space, time, slabs or [Slab()]
        self.confidence, self.assumptions = confidence, assumptions
        if space.experiment.depth is None and assumptions.tail_length is not None:
            space.experiment = space.experiment.having(depth=math.inf)
        depth = space.experiment.depth
        if depth == math.inf and not slabs and assumptions.tail_length is None:
            raise InputError(
                "with depth = inf the total is unbounded; give slices to plan for, or a tail_length"
            )
        if depth != math.inf:
            # The bounds assume nothing below the depth, so the guess must have nothing there.
            profile = space.experiment.profile
            space.experiment = space.experiment.having(
                profile=profile and profile.above(space.experiment.zeta)
            )
        self._rate, self._solved = cache(self._rate_of), cache(self._solve)
        counts = self._rate(space.even()[0]) * self.time
        if counts < _LEAST_COUNTS:
            raise InputError(
                f"the guessed profile gives only {float(counts):.2g} counts in that time; "
                "scale it to gamma rays per second and cubic metre"
            )

    def _rate_of(self, slot: Slot) -> Fraction:
        return Fraction(proved_rates(self.space.experiment_of((slot,)), 12)[0].value)

    def _solve(self, slots: Slots, shares: tuple[float, ...]) -> tuple[float, list[float]]:
        """The cost, and for each slot the width that its noise causes."""
        rates = [self._rate(slot) for slot in slots]
        if len(set(slots)) < len(slots) or min(rates) <= 0:
            return math.inf, []
        sigmas = [
            Fraction(math.sqrt(d / self.time / t)) for d, t in zip(rates, shares, strict=True)
        ]
        measurements = [
            Measurement(self.space.setting(slot), rate, sigma=Uncertainty(sigma))
            for slot, rate, sigma in zip(slots, rates, sigmas, strict=True)
        ]
        limits = ConfidenceSet.of(measurements, self.confidence)
        profiles = FeasibleSet(self.space.experiment, limits, self.assumptions, self.slabs)
        width, effects = ball(ZERO), [0.0] * len(slots)
        with working(profiles.bits):
            program = cache(Program)
            for claim in claims_on(self.slabs):
                chosen = program(profiles.for_claim(claim))
                proposal = chosen.propose(claim, first_grid(chosen.rows, claim), 1e6)
                if proposal is None:
                    return math.inf, []
                width += proposal.value
                for row, dual in zip(chosen.rows.rows, proposal.duals, strict=True):
                    effects[row.setting] += float(abs(dual) * ball(sigmas[row.setting]))
            return log2(width), effects

    def cost(self, slots: Slots) -> float:
        return self._solved(slots, tuple(slot.share for slot in slots))[0]

    def retimed(self, slots: Slots) -> Slots:
        """A width sum of c_i / sqrt(t_i) is least with t_i in proportion to c_i^(2/3)."""
        effects = self._solved(slots, tuple(slot.share for slot in slots))[1]
        if not 0 < sum(effects) < math.inf:
            return slots
        aims = [(x * math.sqrt(s.share)) ** (2 / 3) for x, s in zip(effects, slots, strict=True)]
        aims = [max(aim / sum(aims), _LEAST_SHARE) for aim in aims]
        tries = (
            _shared(
                slots, [s.share ** (1 - x) * aim**x for s, aim in zip(slots, aims, strict=True)]
            )
            for x in (1, 0.3)
        )
        return min(slots, *tries, key=self.cost)

    def finished(self, slots: Slots) -> Slots:
        """Drop each measurement that does not pay for its time."""
        for slot in sorted(slots, key=lambda slot: slot.share):
            if others := tuple(other for other in slots if other != slot):
                fewer = self.retimed(_shared(others, [other.share for other in others]))
                slots = min(slots, fewer, key=self.cost)
        return slots

    def times(self, slots: Slots) -> list[Fraction]:
        """The live times, to four digits, but for the longest, which takes what is left."""
        times = [Fraction(rounded(self.time * Fraction(slot.share), 4)) for slot in slots]
        times[times.index(max(times))] += self.time - sum(times)
        return times


def _shared(slots: Slots, weights: list[float]) -> Slots:
    pairs = zip(slots, weights, strict=True)
    return tuple(replace(slot, share=weight / sum(weights)) for slot, weight in pairs)
