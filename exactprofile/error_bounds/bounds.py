"""Proved bounds on rho* - rho for the polynomial method, as a sum over the error's causes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import Any, TypeVar

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball, log2
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import (
    ZERO,
    context,
    decimal_text,
    exact_text,
    rounded,
    terminating,
)
from exactprofile.arithmetic.precision import precision, refine, working
from exactprofile.arithmetic.printing import lower_bound, upper_bound
from exactprofile.error_bounds.actual import KnownProfile
from exactprofile.error_bounds.factors import SYMBOLS, Factors
from exactprofile.error_bounds.peano import Peano
from exactprofile.kernel.expected import as_measured
from exactprofile.kernel.models import Panels
from exactprofile.methods.response import Support, respond, support
from exactprofile.methods.system import System, integral
from exactprofile.model.experiment import Experiment
from exactprofile.runtime.errors import InputError, Notice
from exactprofile.statistics.rate_limits import rate_limits

_DEPTH_STEPS = 20
_DIGITS = 4
_TAIL_PANELS = 20
_AnyBound = TypeVar("_AnyBound", bound="Bound")


@dataclass(frozen=True, kw_only=True)
class Bound:
    """The error of one quantity is at most `bound`, the sum of `parts`.

    `constant` is the error per unit of B, and `factors` has that of each assumption. `bound` is
    None while B is not known. With a known profile, `actual` is the size of the real error, and
    `causes` has that of each of its parts.
    """

    constant: Decimal
    bound: Decimal | None
    parts: Mapping[str, Decimal | None]
    factors: Mapping[str, Decimal]
    actual: Enclosure | None
    causes: Mapping[str, Enclosure] | None

    def expression(self) -> Any:
        """The bound as a sympy expression in the nonnegative symbols B, V, S, T and H.

        `subs` takes their names. B and H are those of `exactprofile.theory`.
        """
        import sympy

        from exactprofile.symbolic.symbols import Symbol

        def exact(value: Decimal | None) -> Any:
            return sympy.Rational(*(value or Decimal(0)).as_integer_ratio())

        terms = {
            name: exact(self.factors[name]) * Symbol(letter, nonnegative=True)
            for name, letter in SYMBOLS.items()
        }
        tail = sympy.Min(terms.pop("tail_activity"), terms.pop("tail_peak"))
        return (
            sum(terms.values())
            + tail
            + exact(self.parts["rates"])
            + exact(self.parts.get("surface"))
        )


@dataclass(frozen=True, kw_only=True)
class SliceBound(Bound):
    """For the integral of rho* - rho from `top` to `bottom`."""

    top: Fraction
    bottom: Fraction


@dataclass(frozen=True)
class DepthBound:
    """`constant` for rho*(z) - rho(z) at one depth."""

    depth: Fraction
    constant: Decimal


@dataclass(frozen=True, kw_only=True)
class ProvedErrors:
    """The bounds under `assumptions`. `integrals` has the total, and then each slice."""

    profile: Bound
    integrals: tuple[SliceBound, ...]
    depths: tuple[DepthBound, ...]
    assumptions: Mapping[str, Decimal | None]
    statistical: bool  # whether the rates' limits hold only by chance
    support: Support
    warnings: Sequence[Notice]


def error_bounds(
    system: System,
    order: int,
    given: Mapping[str, Fraction],
    confidence: Fraction,
    slices: Sequence[tuple[Fraction, Fraction]],
    depths: Sequence[Fraction] | None,
) -> ProvedErrors:
    """The bounds for M = `order`, with the sizes in `given` by their names in `SYMBOLS`."""
    problem, size, zeta = system.problem, system.basis.size, system.basis.reach
    grid = [zeta * i / _DEPTH_STEPS for i in range(_DEPTH_STEPS + 1)]
    places = grid if depths is None else depths
    if any(z > zeta for z in (*places, *(bottom for _, bottom in slices))):
        raise InputError("the theorem assumes depths and slices from 0 to zeta")
    check_cost(system)
    response = respond(system)
    rate_errors, statistical = _rate_errors(problem, confidence)
    with working(response.bits):
        # A heuristic: the sum over the measurements cancels by this many bits in the profile,
        # and by about twice as many in the Peano kernel of the total.
        cancellation = max(int(log2(response.shift([row[0] for row in system.rows()]))), 0)
        supported = support(response)
    first = response.bits + 2 * cancellation + 32

    def attempt() -> ProvedErrors:
        bits = cancellation + size + 24 + (precision() - first) // 2
        inverse = system.inverse()
        known = None if problem.profile is None else KnownProfile(system, inverse, order)
        assumptions = _assume(given, known)
        surface = known.surface_errors if known else [arb(0)] * len(system.basis.known())
        errors = [*map(ball, rate_errors), *surface]
        columns = list(zip(*inverse, strict=True))
        cardinals = [arb_poly(list(column)) for column in columns]  # rho* for a unit of each datum
        peano = Peano(system, cardinals, order, bits + cancellation + size)
        factors = Factors(system, cardinals, bits, None if known is None else known.tail)
        integrals = []
        for top, bottom in [(ZERO, zeta), *slices]:
            weights = [integral(system.basis, column, top, bottom) for column in columns]
            found = factors.of_functional(weights, errors)
            found["derivative"] = peano.over(top, bottom, weights)
            causes = known.in_slice(top, bottom, found["derivative"]) if known else None
            of_slice = partial(SliceBound, top=top, bottom=bottom)
            integrals.append(_bound(of_slice, found, assumptions, causes))
        found = factors.of_profile(errors) | {"derivative": peano.largest(grid)}
        return ProvedErrors(
            profile=_bound(Bound, found, assumptions, known.in_profile() if known else None),
            integrals=tuple(integrals),
            depths=tuple(DepthBound(z, upper_bound(peano.at(z), _DIGITS)) for z in places),
            assumptions=assumptions,
            statistical=statistical,
            support=supported,
            warnings=known.notices(errors) if known else (),
        )

    return refine(attempt, first, "bound the error")


def check_cost(system: System) -> None:
    """A heuristic: each term of each kernel's pieces is made for every pixel, and is then used
    at a number of depths that grows with the degree."""
    kernels, size = system.data.kernels, system.basis.size
    with working(system.first_bits(30)):
        bits = precision() // 3
        panels = len(Panels.covering(kernels, ZERO, system.basis.reach, bits).edges) + _TAIL_PANELS
        uses = sum(100 * len(kernel.offsets) + 4 * size for kernel in kernels)
        system.check_cost(panels * bits / 2 * uses)


def _rate_errors(problem: Experiment, confidence: Fraction) -> tuple[list[Fraction], bool]:
    """How far each pooled rate may be from its true value, and whether that rests on chance."""
    given = problem.measurements
    if problem.calibration_error or any(m.mu_error or m.efficiency_error for m in given):
        raise InputError("the theorem assumes that mu and the efficiency are exact")
    if problem.simulated and not any(m.error_keys() or m.live_time for m in given):
        return [ZERO] * len(given), False
    measured = as_measured(problem)
    spans = rate_limits(measured.measurements, confidence)
    if problem.simulated and len(spans) < len(given):
        raise InputError("the theorem assumes distinct settings; give a repeat more live_time")
    rates = (x.rate or ZERO for x in measured.pooled)
    errors = [max(abs(x.low - d), abs(x.high - d)) for x, d in zip(spans, rates, strict=True)]
    return errors, measured.statistical


def _assume(given: Mapping[str, Fraction], known: KnownProfile | None) -> dict[str, Decimal | None]:
    """The assumptions as they are printed. The bounds are proved for these very decimals."""
    stated = {
        name: terminating(value) or rounded(value, _DIGITS, ROUND_CEILING)
        for name, value in given.items()
    }
    if known is None:
        # Either bound on the tail is enough, so one that is given leaves the other open.
        tail = Decimal("inf" if any(name.startswith("tail") for name in given) else 0)
        return dict(zip(SYMBOLS, (None, Decimal(0), Decimal(0), tail, tail), strict=True)) | stated
    assumptions: dict[str, Decimal | None] = {}
    for name, size in known.sizes.items():
        if name in given and size.is_finite() and ball(given[name]) < size:
            raise InputError(
                f"the assumption {name} <= {exact_text(given[name])} is false for this profile, "
                f"which has at least {decimal_text(lower_bound(size, 7))}"
            )
        holds = name in given and size <= ball(given[name])
        assumptions[name] = stated[name] if holds else upper_bound(size, _DIGITS)
    return assumptions


def _bound(
    kind: Callable[..., _AnyBound],
    found: Mapping[str, arb],
    assumptions: Mapping[str, Decimal | None],
    causes: Mapping[str, Enclosure] | None,
) -> _AnyBound:
    terms = {
        name: None if size is None else upper_bound(found[name] * arb(decimal_text(size)), _DIGITS)
        for name, size in assumptions.items()
    }
    tails = terms["tail_activity"], terms["tail_peak"], upper_bound(found["known_tail"], _DIGITS)
    parts = {
        "smoothness": terms["derivative"],
        "value": terms["value"],
        "slope": terms["slope"],
        "tail": min(x for x in tails if x is not None),
        "rates": upper_bound(found["rates"], _DIGITS),
    }
    if not found["surface"].is_zero():
        parts["surface"] = upper_bound(found["surface"], _DIGITS)
    known = [part for part in parts.values() if part is not None]
    bound = reduce(context(_DIGITS, ROUND_CEILING).add, known) if len(known) == len(parts) else None
    factors = {name: upper_bound(found[name], _DIGITS) for name in SYMBOLS}
    return kind(
        constant=factors["derivative"],
        bound=bound,
        parts=parts,
        factors=factors,
        actual=causes["all"] if causes else None,
        causes={name: causes[name] for name in parts} if causes else None,
    )
