"""Solve a system, raising the precision until every number is proved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

from flint import arb

from exactprofile.arithmetic.balls import ball, largest, midpoint
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.fields import (
    BALL,
    MPMATH,
    RATIONAL,
    CompiledMpmath,
    Field,
    Float,
    Limited,
    Mpmath,
)
from exactprofile.arithmetic.precision import Shortfall, refine
from exactprofile.arithmetic.printing import about, as_printed, enclose, enclose_rates
from exactprofile.methods.basis import Basis
from exactprofile.methods.system import System, integral
from exactprofile.runtime.errors import PrecisionError

Ends = list[tuple[Fraction, Fraction | None]]  # of the total, and then of each slice

_SPARE_DIGITS = 20  # of the entries, beyond the place at which they are rounded


@dataclass(frozen=True, kw_only=True)
class Solved:
    """Enclosures of the exact solution. `totals` and `activities` begin with the whole depth's.

    `damaged` has the unknowns that a limited precision gave.
    """

    unknowns: tuple[Enclosure, ...]
    totals: tuple[Enclosure, ...]
    activities: tuple[Enclosure, ...]
    rates: tuple[Enclosure, ...]
    damaged: Sequence[Fraction] | None


def solve_system(
    system: System, field: Field, slices: Sequence[tuple[Fraction, Fraction]], digits: int
) -> Solved:
    """Eliminate in `field`, and prove `digits` digits. A limited field is not retried."""
    size = system.basis.size
    ends: Ends = [(ZERO, system.basis.end), *slices]
    limit = field.digits if isinstance(field, Float | Limited) else None

    def attempt() -> Solved:
        system.check_cost(_elimination_products(size, field))
        if limit is None:
            damaged, numbers = None, _proved(system, field, ends, digits)
        else:
            damaged, numbers = _limited(system, field, ends, limit)
        return Solved(
            unknowns=tuple(numbers[:size]),
            totals=tuple(numbers[size::2]),
            activities=tuple(numbers[size + 1 :: 2]),
            rates=enclose_rates(system.data.rates(), digits),
            damaged=damaged,
        )

    guess = system.enclosing_bits if field is BALL and system.linear else system.first_bits
    first = guess(digits if limit is None else max(digits, limit + _SPARE_DIGITS))
    goal = f"prove {digits} digits, nor tell the system from a singular one,"
    return refine(attempt, first, goal)


def values_at(system: System, depths: Sequence[Fraction], digits: int) -> list[Enclosure]:
    """The exact rho* at each depth, proved to `digits` digits of itself or of the peak."""

    def attempt() -> list[Enclosure]:
        unknowns = system.unknowns()
        peak = cache(partial(_rough_peak, system.basis, unknowns))
        return [enclose(system.basis.value(unknowns, z), digits, peak) for z in depths]

    return refine(attempt, system.first_bits(digits), "evaluate the profile")


def _rough_peak(basis: Basis, unknowns: Sequence[arb]) -> arb:
    """A ball whose lower end is at most the peak of |rho*|: the scale of 'nearly zero'."""
    depths = (basis.reach * Fraction(i, 16) ** 2 for i in range(16))
    return largest(basis.value(unknowns, z) for z in depths)


def _elimination_products(size: int, field: Field) -> float:
    """A heuristic: the cost of elimination, in multiplications at the working precision."""
    exact = (field.field if isinstance(field, Limited) else field) is RATIONAL
    return size**3 * (2 * size**1.5 if exact else 3)


def _quantities(system: System, unknowns: Sequence[arb], ends: Ends) -> list[arb]:
    """The unknowns, then the integral and the activity of each slice."""
    totals = [integral(system.basis, unknowns, *end) for end in ends]
    return _with_activities(system, unknowns, totals)


def _with_activities(system: System, unknowns: Sequence[arb], totals: Sequence[arb]) -> list[arb]:
    area = ball(system.problem.area)
    return [*unknowns, *(x for total in totals for x in (total, area * total))]


def _enclosures(system: System, values: Sequence[arb], ends: Ends, digits: int) -> list[Enclosure]:
    basis, known = system.basis, system.basis.known()
    peak = cache(partial(_rough_peak, basis, values[: basis.size]))

    def scale(i: int) -> arb:
        if i < basis.size:
            return peak() / ball(basis.scale(i))
        (top, bottom), is_activity = ends[(i - basis.size) // 2], (i - basis.size) % 2
        width = (
            min((bottom or basis.reach) - top, basis.reach)
            if top < (basis.end or math.inf)
            else ZERO
        )
        return peak() * ball(width * (system.problem.area if is_activity else 1))

    return [enclose(known.get(i, x), digits, partial(scale, i)) for i, x in enumerate(values)]


def _proved(system: System, field: Field, ends: Ends, digits: int) -> list[Enclosure]:
    """The field's answer, each number with its distance from Arb's enclosure as the radius."""
    try:
        if field is BALL and system.linear:
            found = system.enclosed([system.basis.integrals(*end) for end in ends])
            values = _with_activities(system, found[: -len(ends)], found[-len(ends) :])
        else:
            values = _quantities(system, system.unknowns(), ends)
        if field is not BALL and system.linear:
            found = _eliminated(system, field)
            values = list(map(about, _quantities(system, found, ends), values))
    except PrecisionError:
        raise Shortfall from None
    return _enclosures(system, values, ends, digits)


def _eliminated(system: System, field: Field) -> list[arb]:
    if field is not MPMATH:
        return system.eliminated(field)
    reach = max(kernel.largest_exponent(system.basis.reach) for kernel in system.data.kernels)
    ar = (CompiledMpmath if reach < CompiledMpmath.MAX_EXPONENT else Mpmath)(system.ball_loss)
    return system.eliminated(ar, ar)


def _limited(
    system: System, field: Field, ends: Ends, limit: int
) -> tuple[list[Fraction], list[Enclosure]]:
    """The answer in limited precision, and its numbers with their true errors as radii."""
    truth = _quantities(system, system.unknowns(), ends)
    _enclosures(system, truth, ends, limit + _SPARE_DIGITS)
    found = system.eliminated(field)
    values = _quantities(system, found, ends)
    printed = [as_printed(about(*pair), limit + 1) for pair in zip(values, truth, strict=True)]
    return list(map(midpoint, found)), printed
