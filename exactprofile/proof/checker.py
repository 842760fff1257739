"""The one place that decides what is proved (derivations/activity_bounds.md).

It trusts nothing of a search: the limits on the rates and the kernels are found again from the
measurements. Both `bounds` and `verify` print only what comes out of `check`.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO, decimal_text, exact_text
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.functional import Slab
from exactprofile.proof.certificate import Certificate, LevelBound, SlabBound, Statements, Witness
from exactprofile.proof.duality import proves
from exactprofile.proof.feasible_set import NO_PROFILE, Claim, FeasibleSet
from exactprofile.runtime.errors import InputError
from exactprofile.runtime.progress import track
from exactprofile.statistics.confidence_set import ConfidenceSet, Weights


@dataclass(frozen=True)
class Check:
    """One statement of a certificate, and whether its weights prove it."""

    statement: str
    proved: bool


@dataclass(frozen=True)
class Verdict:
    """`proved` has the statements that hold. Each of the others is replaced by an empty one."""

    checks: tuple[Check, ...]
    proved: Statements

    @property
    def passed(self) -> bool:
        """Whether every statement holds."""
        return all(check.proved for check in self.checks)


def check(certificate: Certificate) -> Verdict:
    """Prove each statement from the measurements, the assumptions and its weights alone."""
    stated, experiment = certificate.statements, certificate.experiment
    rates = ConfidenceSet.of(experiment.measurements, certificate.confidence, certificate.version)
    _check_form(stated, len(rates))
    slabs = [bound.slab for bound in stated.bounds]
    profiles = FeasibleSet(experiment, rates, certificate.assumptions, slabs)
    checks, bounds, refutation, level = [], [], stated.refutation, stated.level
    with working(profiles.bits):
        if refutation is not None:
            checks.append(Check("there is no such profile", _refutes(profiles, refutation)))
            refutation = refutation if checks[-1].proved else None
        for bound in track(stated.bounds, "Proofs", len(stated.bounds)):
            checks.append(Check(_statement(bound), _bound_holds(profiles, bound)))
            empty = replace(bound, value=Decimal("inf" if bound.sign > 0 else 0))
            bounds.append(bound if checks[-1].proved else empty)
        if level is not None:
            level, level_checks = _check_level(profiles, level)
            checks += level_checks
    proved = Statements(bounds=tuple(bounds), level=level, refutation=refutation)
    return Verdict(tuple(checks), proved)


def _check_form(stated: Statements, count: int) -> None:
    for i, (lower, upper) in enumerate(stated.pairs):
        if (lower.sign, upper.sign, upper.slab) != (-1, 1, lower.slab):
            raise InputError("each slab must have a lower bound and then an upper one")
        top, bottom = lower.slab.top, lower.slab.bottom
        if (bottom is not None and bottom <= top) or (not i and lower.slab != Slab()):
            raise InputError("a slice must run downward, and the total from 0 to inf")
    witnesses = (stated.level.lower, stated.level.upper) if stated.level else ()
    for weights in (stated.refutation, *(x.weights for x in (*stated.bounds, *witnesses) if x)):
        if weights is not None and {len(weights.upper), len(weights.lower)} != {count}:
            raise InputError(f"a list of weights must have {count} items")


def _refutes(profiles: FeasibleSet, weights: Weights) -> bool:
    """The weights may have been found among all settings, or among those that they name alone."""
    if proves(profiles, NO_PROFILE, weights, arb(0)):
        return True
    if not (named := weights.nonzero()):
        return False
    fewer = profiles.from_settings(named)
    with working(fewer.bits):
        return proves(fewer, NO_PROFILE, weights.only(named), arb(0))


def _statement(bound: SlabBound) -> str:
    slab = bound.slab
    bottom = "inf" if slab.bottom is None else exact_text(slab.bottom)
    where = "total" if slab == Slab() else f"{exact_text(slab.top)} to {bottom} m"
    return f"{where} {'<=' if bound.sign > 0 else '>='} {decimal_text(bound.value)}"


def _bound_holds(profiles: FeasibleSet, bound: SlabBound) -> bool:
    sign, slab, value = bound.sign, bound.slab, bound.value
    if value <= 0 if sign < 0 else value >= profiles.assumptions.bound(slab.top, slab.bottom):
        return True  # The assumptions alone say as much.
    if value.is_infinite():
        return False
    stated = sign * arb(str(value)) * ball(profiles.calibration(sign))
    return proves(profiles, Claim(sign, slab), bound.weights, stated)


def _check_level(profiles: FeasibleSet, stated: LevelBound) -> tuple[LevelBound, list[Check]]:
    level, proved, checks = stated.level, stated, []
    if stated.lower is not None:
        depth, holds = stated.lower.depth, witness_holds(profiles, level, -1, stated.lower)
        words = f"rho > {exact_text(level)} somewhere at or below {exact_text(depth)} m"
        checks.append(Check(words, holds))
        proved = proved if holds else replace(proved, lower=None)
    if stated.end is not None:
        end = assumed_end(profiles, level)
        if stated.upper is not None:
            end = stated.upper.depth if witness_holds(profiles, level, 1, stated.upper) else None
        holds = end is not None and end <= stated.end
        checks.append(Check(f"rho <= {exact_text(level)} below {exact_text(stated.end)} m", holds))
        proved = proved if holds else replace(proved, end=None, upper=None)
    return proved, checks


def assumed_end(profiles: FeasibleSet, level: Fraction) -> Fraction | None:
    """The depth below which the assumptions alone keep rho from exceeding the level."""
    peak = profiles.assumptions.max_concentration
    if peak is not None and peak <= level:
        return ZERO
    return None if profiles.endless else profiles.end


def witness_holds(profiles: FeasibleSet, level: Fraction, sign: int, witness: Witness) -> bool:
    """Whether it is proved that rho is at most the level below the witness's depth (sign +1), or
    that it is not (sign -1). Call it inside `working(profiles.bits)`."""
    start, depth = profiles.steps_start, witness.depth
    if sign < 0 and (start is None or depth <= start):
        within = profiles.endless or depth < profiles.end
        return within and proves(profiles.capped(depth, level), NO_PROFILE, witness.weights, arb(0))
    if sign * (depth - witness.at) < 0:
        return False
    # rho / w never rises, so a bound on it at one depth holds beyond that depth too.
    height = sign * ball(level * profiles.calibration(sign)) / profiles.assumptions.weight(depth)
    claim = Claim(sign, Slab(witness.at), height=True)
    return proves(profiles, claim, witness.weights, height - abs(height) / 2**60)
