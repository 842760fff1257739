"""What a plan minimizes: the amplification, or the width of the activity bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache

from exactprofile.activity.blocks import first_grid
from exactprofile.activity.program import Program
from exactprofile.api.bounds import Bounds, bounds
from exactprofile.api.problem import Problem, with_rows
from exactprofile.arithmetic.balls import ball, largest, log2
from exactprofile.arithmetic.exact import ZERO, exact_text, rounded
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.expected import proved_rates
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import respond
from exactprofile.model.assumptions import Assumptions
from exactprofile.model.measurement import Measurement, Uncertainty
from exactprofile.planning.space import Slot, Slots, Space
from exactprofile.proof.feasible_set import FeasibleSet, claims_on
from exactprofile.runtime.errors import InputError, SingularError
from exactprofile.statistics.rate_limits import rate_limits

_LEAST_SHARE = 0.002  # of the time
_LEAST_COUNTS = 10


@dataclass(frozen=True)
class Step:
    """One measurement of a plan: degrees, 1/m, and seconds. A valley has its window in keV."""

    angle: float
    mu: Fraction
    efficiency: Fraction
    live_time: Fraction | None
    valley: tuple[Fraction, Fraction] | None = None


@dataclass(frozen=True)
class Design:
    """Measurements, and their figure of merit: the amplification, or the bounds' width."""

    measurements: tuple[Step, ...]
    figure: float
    bounds: Bounds | None
    problem: Problem = field(repr=False)


def _problem(
    problem: Problem, space: Space, slots: Slots, times: Sequence[Fraction] = ()
) -> Problem:
    """The design as a problem that the user can take further."""
    rows = [space.setting(slot).as_keys(problem.has_rings) for slot in slots]
    for row, time in zip(rows, times, strict=False):
        row["live_time"] = exact_text(time)
    return with_rows(problem.replace(profile=space.experiment.profile, cutoff=None), rows)


def _steps(problem: Problem) -> tuple[Step, ...]:
    steps = []
    for m in problem.measurements:
        valley = (window.low, window.high) if (window := m.setting.window) else None
        steps.append(Step(round(math.degrees(m.angle), 9), m.mu, m.efficiency, m.live_time, valley))
    return tuple(steps)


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

    def design(self, given: Problem, slots: Slots) -> Design:
        problem = _problem(given, self.space, slots)
        response = respond(system_of(problem))
        with working(response.bits):
            return Design(_steps(problem), float(response.amplification()), None, problem)


class Width:
    """The search trusts the LP, with normal errors. The final figures are proved bounds."""

    name = "width of the bounds"

    def __init__(
        self, space: Space, time: Fraction, slices: list[tuple[Fraction, Fraction]], level: Fraction
    ) -> None:
        self.space, self.slices, self.level, self.time = space, slices, level, time
        depth = space.experiment.depth
        if depth == math.inf and not slices:
            raise InputError("with depth = inf the total is unbounded; give slices to plan for")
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
        claims = claims_on(self.slices or [(ZERO, None)])
        profiles = FeasibleSet(
            self.space.experiment, rate_limits(measurements, self.level), Assumptions(), claims
        )
        width, effects = ball(ZERO), [0.0] * len(slots)
        with working(profiles.bits):
            program = cache(Program)
            for claim in claims:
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

    def design(self, given: Problem, slots: Slots) -> Design:
        times = [Fraction(rounded(self.time * Fraction(slot.share), 4)) for slot in slots]
        times[times.index(max(times))] += self.time - sum(times)
        problem = _problem(given, self.space, slots, times)
        proved = bounds(problem, self.slices, self.level)
        parts = proved.slices or ([proved.total] if proved.total else [])
        width = sum(float(x.upper) - float(x.lower) for x in parts) if parts else math.inf
        return Design(_steps(problem), width, proved, problem)


def _shared(slots: Slots, weights: list[float]) -> Slots:
    pairs = zip(slots, weights, strict=True)
    return tuple(replace(slot, share=weight / sum(weights)) for slot, weight in pairs)
