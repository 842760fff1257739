"""Bounds on the greatest depth at which rho exceeds a level (derivations/activity_bounds.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from flint import arb

from exactprofile.activity.search import Search
from exactprofile.arithmetic.balls import ball, midpoint
from exactprofile.arithmetic.exact import ZERO, rounded
from exactprofile.proof.duality import proves
from exactprofile.proof.feasible_set import Claim, FeasibleSet, Weights

_SHARP = Fraction(1, 400)  # of the depth
_STEPS = 24
_DIGITS = 4


@dataclass(frozen=True)
class Witness:
    """Weights that prove one side of the bound, `depth`, from a claim at the depth `at`."""

    depth: Fraction
    at: Fraction
    weights: Weights


@dataclass(frozen=True)
class LevelEntry:
    """rho is at most `level` below `end`, which is None if no such depth is known.

    `upper` proves that, unless the assumptions alone do. `lower` proves that it is not at most the
    level everywhere below its own depth.
    """

    level: Fraction
    end: Fraction | None
    lower: Witness | None
    upper: Witness | None


def assumed_end(profiles: FeasibleSet, level: Fraction) -> Fraction | None:
    """The depth below which the assumptions alone keep rho from exceeding the level."""
    peak = profiles.assumptions.peak
    return (
        ZERO if peak is not None and peak <= level else None if profiles.endless else profiles.end
    )


def level_entry(search: Search, level: Fraction) -> LevelEntry:
    """The best bounds that are found. Call it inside `working(profiles.bits)`."""
    finder, end = _Finder(search, level), assumed_end(search.profiles, level)
    upper = None if end == 0 else finder.upper()
    if upper is not None and end is not None and upper.depth >= end:
        upper = None
    end = end if upper is None else upper.depth
    return LevelEntry(level, end, None if end == 0 else finder.lower(end), upper)


def _capped(profiles: FeasibleSet, level: Fraction, depth: Fraction) -> FeasibleSet:
    """The question, if rho were at most the level everywhere below `depth`."""
    ceiling = depth, level * profiles.calibration(-1)
    return FeasibleSet(
        profiles.experiment, profiles.limits, profiles.assumptions, [Claim(0)], ceiling
    )


def _steps_start(profiles: FeasibleSet) -> Fraction | None:
    zone = profiles.tilings[-1].zone
    return zone.top if zone.kind == "steps" else None


def holds(profiles: FeasibleSet, level: Fraction, sign: int, witness: Witness) -> bool:
    """Whether it is proved that rho is at most the level below the witness's depth (sign +1), or
    that it is not (sign -1)."""
    start, depth = _steps_start(profiles), witness.depth
    if sign < 0 and (start is None or depth <= start):
        within = profiles.endless or depth < profiles.end
        return within and proves(_capped(profiles, level, depth), Claim(0), witness.weights, arb(0))
    if sign * (depth - witness.at) < 0:
        return False
    # rho / w never rises, so a bound on it at one depth holds beyond that depth too.
    height = sign * ball(level * profiles.calibration(sign)) / profiles.assumptions.weight(depth)
    stated = height - abs(height) / 2**60
    return proves(profiles, Claim(sign, witness.at, height=True), witness.weights, stated)


def _bisect(
    attempt: Callable[[Fraction], Witness | None], good: Fraction, bad: Fraction
) -> Witness | None:
    """The witness nearest to `bad` that is found between two depths."""
    best, floor = None, max(good, bad) / 2**12
    for _ in range(_STEPS):
        middle = Fraction(rounded((good + bad) / 2, _DIGITS))
        if abs(good - bad) <= _SHARP * middle + floor:
            break
        if (found := attempt(middle)) is None:
            bad = middle
        else:
            best, good = found, middle
    return best


class _Finder:
    """Finds the witnesses. Use it inside `working(profiles.bits)`."""

    def __init__(self, search: Search, level: Fraction) -> None:
        self.search, self.profiles, self.level = search, search.profiles, level
        self.start, self.assumptions = _steps_start(self.profiles), self.profiles.assumptions
        # Far enough down that the kernels have died away, and inside the pieces.
        reach = Fraction(40 / min(kernel.slant for kernel in self.profiles.kernels))
        end = self.profiles.end * Fraction(9999, 10000)
        self.far = Fraction(rounded(min(end, (self.start or 0) + reach), _DIGITS, ROUND_FLOOR))

    def _among_steps(self, sign: int, at: Fraction) -> Witness | None:
        """The best bound that follows from the height at one depth."""
        found = self.search.best(Claim(sign, at, height=True))
        height, level = (
            sign * found.bound * (1 + sign * arb(2) ** -20),
            self.level * self.profiles.calibration(sign),
        )
        depth, length = at, self.assumptions.tail_length
        if sign > 0 and length is not None and height.is_finite() and height > ball(level):
            # The tail takes even this height down to the level in the end.
            fall = midpoint((height / ball(level)).log().upper()) * length
            depth = max(
                at, Fraction(rounded(self.assumptions.tail_from + fall, _DIGITS, ROUND_CEILING))
            )
        excess = sign * (height * self.assumptions.weight(depth) - ball(level))
        return Witness(depth, at, found.weights) if height.is_finite() and excess < 0 else None

    def upper(self) -> Witness | None:
        """The least depth found below which rho cannot exceed the level."""
        if self.start is None or self.start >= self.far:
            return None  # A spike can be anywhere.
        tried = [self._among_steps(1, self.far)]

        def attempt(at: Fraction) -> Witness | None:
            tried.append(found := self._among_steps(1, at))
            return found if found is not None and found.depth == at else None

        if tried[0] is not None:
            _bisect(attempt, min(tried[0].depth, self.far), self.start)
        witnesses = sorted(filter(None, tried), key=lambda witness: witness.depth)
        return next((x for x in witnesses if holds(self.profiles, self.level, 1, x)), None)

    def lower(self, end: Fraction | None) -> Witness | None:
        """The greatest depth found at or below which rho must exceed the level."""
        start, deepest = self.start, min(self.far, end or self.far)

        def attempt(depth: Fraction) -> Witness | None:
            if start is not None and depth > start:
                found = self._among_steps(-1, depth)
                return found if found and holds(self.profiles, self.level, -1, found) else None
            weights = Search(_capped(self.profiles, self.level, depth)).refutation()
            return None if weights is None else Witness(depth, depth, weights)

        if (first := attempt(ZERO)) is None:
            return None
        return _bisect(attempt, ZERO, deepest) or first
