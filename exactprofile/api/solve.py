"""Solve a problem, raising the precision until every number is proved."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

from flint import arb

from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.api.sites import by_site
from exactprofile.api.solution import Layer, Slice, Solution, rough_peak
from exactprofile.arithmetic.balls import ball, midpoint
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
from exactprofile.elimination import choose_field
from exactprofile.methods.basis import Choice
from exactprofile.methods.registry import system_of
from exactprofile.methods.system import System, integral
from exactprofile.reading.arguments import (
    DepthRange,
    Quantity,
    bare_number_notices,
    read_layers,
    read_length,
    read_slices,
    read_units,
)
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, PrecisionError

Ends = list[tuple[Fraction, Fraction | None]]  # of the total, and then of each slice

_SPARE_DIGITS = 20  # of the entries, beyond the place at which they are rounded


@by_site
def solve(
    problem: ProblemLike,
    digits: int = 30,
    arithmetic: str = "mpmath",
    *,
    precision: int | None = None,
    slices: Iterable[DepthRange] = (),
    method: str = "polynomial",
    degree: int | None = None,
    layers: int | str | Iterable[Quantity] | None = None,
    length: Quantity | None = None,
    unit: str | Iterable[str] = (),
) -> Solution:
    """The profile that reproduces the rates, by term elimination, with a proof in Arb.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    digits
        The digits to prove: radius / |value| <= 10^-digits. A value near zero is measured against
        the peak instead (over zeta^j, for c_j).
    arithmetic
        `mpmath`, `rational` or `ball`; or a float format such as `float64`, which is not retried.
    precision
        Round the entries to this many decimal digits, and eliminate with no retry. The radii then
        show the damage.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    method
        `polynomial`, `laguerre`, `voxel`, `voxel-paper` or `voxel-nonnegative`.
    degree
        A degree below what the data allow, which gives weighted least squares.
    layers
        For voxels, their number or the depths of their edges in metres.
    length
        L in metres, for the method `laguerre`.
    unit, by, executor
        As for `bounds`.

    Returns
    -------
    Solution
        The coefficients or layers, the total and the slices, in SI units. Each enclosure is proved
        to hold the exact solution of the equations, which need not be the true profile.

    >>> print(solve("fig3.toml", digits=8).total)
    0.00299996556 +/- 1.4e-12
    """
    problem = as_problem(problem)
    units = read_units(unit, problem)
    digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
    # At a fixed precision only the balls' centres count, and those are plain floats.
    field = choose_field(
        "mpmath" if arithmetic == "ball" and precision is not None else arithmetic, precision
    )
    choice = Choice(
        method=method,
        degree=degree,
        layers=read_layers(layers, problem.density),
        length=read_length(length, density=problem.density),
    )
    system = system_of(problem, choice)
    slices = [slices] if isinstance(slices, str) else list(slices)
    chosen = read_slices(slices, problem.density)
    edges = layers if isinstance(choice.layers, tuple) else None  # A count has no unit.
    depths = {"slice": slices, "length": length, "layer edge": edges}
    bare = bare_number_notices(units, depths=depths)
    ends: Ends = [(ZERO, system.basis.end), *chosen]
    limit = field.digits if isinstance(field, Float | Limited) else None
    if not system.linear:
        if limit is not None:
            raise InputError(f"{method} is solved in ball arithmetic, and takes no precision")
        arithmetic = "ball"

    def attempt() -> Solution:
        system.check_cost(_elimination_products(system.basis.size, field))
        if limit is None:
            damaged, numbers = None, _proved(system, field, ends, digits)
        else:
            damaged, numbers = _limited(system, field, ends, limit)
        size, basis = system.basis.size, system.basis
        values, integrals = numbers[:size], numbers[size:]
        parts = (Slice(*end, *integrals[2 * i : 2 * i + 2]) for i, end in enumerate(chosen, 1))
        return Solution(
            problem=problem,
            method=method,
            arithmetic=arithmetic,
            digits=digits,
            precision=precision,
            coefficients=() if basis.edges else tuple(values),
            layers=tuple(
                Layer(*end, c) for end, c in zip(pairwise(basis.edges), values, strict=False)
            ),
            rates=enclose_rates(system.data.rates(), digits),
            total=integrals[0],
            activity=integrals[1],
            slices=tuple(parts),
            _system=system,
            _damaged=damaged,
            units=units,
            _argument_notices=tuple(bare),
        )

    guess = system.enclosing_bits if field is BALL and system.linear else system.first_bits
    first = guess(digits if limit is None else max(digits, limit + _SPARE_DIGITS))
    return refine(
        attempt, first, f"prove {digits} digits, nor tell the system from a singular one,"
    )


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


def _enclosures(
    system: System,
    values: Sequence[arb],
    ends: Ends,
    digits: int,
) -> list[Enclosure]:
    basis, known = system.basis, system.basis.known()
    peak = cache(partial(rough_peak, basis, values[: basis.size]))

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
