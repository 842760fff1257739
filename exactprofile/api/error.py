"""How far rho* can be from the true profile, and how far it is from a known one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Any

from flint import arb, arb_poly

from exactprofile.api.problem import Problem, ProblemLike, as_problem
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
from exactprofile.error_bounds.actual import Known
from exactprofile.error_bounds.analytic import Analytic, analytic_bounds
from exactprofile.error_bounds.cost import check_cost
from exactprofile.error_bounds.factors import SYMBOLS, Factors
from exactprofile.error_bounds.peano import Peano
from exactprofile.kernel.expected import as_measured
from exactprofile.methods.basis import Choice
from exactprofile.methods.least_squares import dot
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import respond, support
from exactprofile.methods.system import System, integral
from exactprofile.reading.arguments import (
    Array,
    DepthRange,
    Depths,
    Quantity,
    at_depths,
    read_confidence,
    read_depth,
    read_size,
    read_slices,
)
from exactprofile.report import error as report
from exactprofile.report.result import Plotted
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located
from exactprofile.statistics.rate_limits import confidence_notices, limit_notices, rate_limits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEPTH_STEPS = 20
_DIGITS = 4


@dataclass(frozen=True)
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
        """The bound as a sympy expression in the nonnegative symbols B, V, S, T and H."""
        import sympy

        def exact(value: Decimal | None) -> Any:
            return sympy.Rational(*(value or Decimal(0)).as_integer_ratio())

        terms = {
            name: exact(self.factors[name]) * sympy.Symbol(letter, nonnegative=True)
            for name, letter in SYMBOLS.items()
        }
        tail = sympy.Min(terms.pop("tail_activity"), terms.pop("tail_peak"))
        return (
            sum(terms.values())
            + tail
            + exact(self.parts["rates"])
            + exact(self.parts.get("surface"))
        )


@dataclass(frozen=True)
class SliceBound(Bound):
    """For the integral of rho* - rho from `top` to `bottom`."""

    top: Fraction
    bottom: Fraction


@dataclass(frozen=True)
class DepthBound:
    """`constant` for rho*(z) - rho(z) at one depth."""

    depth: Fraction
    constant: Decimal


@dataclass(frozen=True, repr=False)
class ErrorBounds(Plotted, Bound):
    """For the largest |rho* - rho| over all depths down to zeta, under `assumptions`.

    `analytic` has the bounds of `exactprofile.theory` per unit of B; None outside their scope.
    """

    order: int
    degree: int
    analytic: Analytic | None
    assumptions: Mapping[str, Decimal | None]
    confidence: Fraction | None
    depths: tuple[DepthBound, ...]
    total: SliceBound
    slices: tuple[SliceBound, ...]
    warnings: tuple[Notice, ...]
    _system: System = field(repr=False, compare=False)

    _text = report.text
    _summary = report.summary

    def plot(self) -> "Figure":
        from exactprofile.report.plots.error import figure

        return figure(self)

    def resolution(self, depth: Quantity, sources: "Quantity | Depths") -> "float | Array":
        """G(z, s) as floats: the weight of activity at the depths `sources` in rho*(`depth`)."""
        system, z = self._system, read_depth(depth)
        response = respond(system)
        with working(response.bits):
            columns = list(zip(*response.inverse, strict=True))[: len(system.data)]
            weights = [system.basis.value(column, z) for column in columns]
            kernels = [kernel.function() for kernel in system.data.kernels]
            return at_depths(
                lambda s: dot(weights, (k(ball(s)) for k in kernels)),
                sources,
                system.problem.density,
            )


def error(
    problem: ProblemLike,
    order: int | None = None,
    *,
    slices: Iterable[DepthRange] = (),
    depths: Iterable[Quantity] | None = None,
    degree: int | None = None,
    confidence: Quantity | None = None,
    derivative: Quantity | None = None,
    value: Quantity | None = None,
    slope: Quantity | None = None,
    tail_activity: Quantity | None = None,
    tail_peak: Quantity | None = None,
) -> ErrorBounds:
    """Bounds on how far the polynomial rho* can be from the true profile rho.

    A known profile supplies all the assumptions. Without one, V, S and the tail are zero unless
    they are given.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    order
        M, the order of the derivative that is bounded; degree + 1 if left out.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    depths
        The depths in metres at which to give the constant.
    degree
        A degree below what the data allow, which gives weighted least squares.
    confidence
        The probability with which all limits from a sigma or from counts hold together (0.95).
    derivative
        B, a bound on |rho^(M)| down to zeta, in the unit of rho over metres^M.
    value, slope
        V and S, bounds on |rho(zeta)| and, per metre, on |rho'(zeta)|.
    tail_activity, tail_peak
        T and H, bounds on the integral of |rho| and on |rho| below zeta. One is enough.

    Returns
    -------
    ErrorBounds
        Proved bounds at every depth, on the total and on each slice. Each `constant` is within 5%
        of the error of some profile.

    >>> error("fig3.toml", order=4).constant
    Decimal('2.928E-11')
    """
    problem = as_problem(problem)
    system = system_of(problem, Choice(degree=degree))
    size, zeta = system.basis.size, problem.zeta
    with located("the theorem assumes 2 <= M <= degree + 1"):
        order = limits.whole_number("the order M", size if order is None else order, 2, size)
    given = _read_assumptions(derivative, value, slope, tail_activity, tail_peak)
    ends, level = [(ZERO, zeta), *read_slices(slices, problem.density)], read_confidence(confidence)
    grid = [zeta * i / _DEPTH_STEPS for i in range(_DEPTH_STEPS + 1)]
    places = grid if depths is None else [read_depth(z, density=problem.density) for z in depths]
    if any(z > zeta for z in (*places, *(bottom for _, bottom in ends))):
        raise InputError("the theorem assumes depths and slices from 0 to zeta")
    check_cost(system)
    response, (rate_errors, statistical) = respond(system), _rate_errors(problem, level)
    with working(response.bits):
        # A heuristic: the sum over the measurements cancels by this many bits in the profile,
        # and by about twice as many in the Peano kernel of the total.
        cancellation = max(int(log2(response.shift([row[0] for row in system.rows()]))), 0)
        notices = [*support(response).notices(), *system.notices("error")]
        notices += confidence_notices(confidence, statistical=statistical)
        notices += limit_notices(problem.measurements)
        if any(setting.window for setting in system.data.settings):
            message = "These bounds take the valley's kernel as exact, but it is an approximation."
            notices.append(Notice("assumption", message))
    first = response.bits + 2 * cancellation + 32

    def attempt() -> ErrorBounds:
        bits = cancellation + size + 24 + (precision() - first) // 2
        inverse = system.inverse()
        known = None if problem.profile is None else Known(system, inverse, order)
        assumptions = _assume(given, known)
        surface = known.surface_errors if known else [arb(0)] * len(system.basis.known())
        errors, columns = [*map(ball, rate_errors), *surface], list(zip(*inverse, strict=True))
        cardinals = [arb_poly(list(column)) for column in columns]  # rho* for a unit of each datum
        peano = Peano(system, cardinals, order, bits + cancellation + size)
        factors = Factors(system, cardinals, bits, None if known is None else known.tail)
        integrals = []
        for top, bottom in ends:
            weights = [integral(system.basis, column, top, bottom) for column in columns]
            found = factors.of_functional(weights, errors)
            found["derivative"] = peano.over(top, bottom, weights)
            causes = known.in_slice(top, bottom, found["derivative"]) if known else None
            integrals.append(
                SliceBound(**vars(_bound(found, assumptions, causes)), top=top, bottom=bottom)
            )
        found = factors.of_profile(errors) | {"derivative": peano.largest(grid)}
        return ErrorBounds(
            **vars(_bound(found, assumptions, known.in_profile() if known else None)),
            order=order,
            degree=size - 1,
            analytic=analytic_bounds(system, order),
            assumptions=assumptions,
            confidence=level if statistical else None,
            depths=tuple(DepthBound(z, upper_bound(peano.at(z), _DIGITS)) for z in places),
            total=integrals[0],
            slices=tuple(integrals[1:]),
            warnings=(*notices, *(known.notices(errors) if known else ())),
            _system=system,
        )

    return refine(attempt, first, "bound the error")


def _read_assumptions(*values: Quantity | None) -> dict[str, Fraction]:
    given = {}
    for name, value in zip(SYMBOLS, values, strict=True):
        if value is not None:
            given[name] = read_size(value, name)
    return given


def _rate_errors(problem: Problem, confidence: Fraction) -> tuple[list[Fraction], bool]:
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


def _assume(given: Mapping[str, Fraction], known: Known | None) -> dict[str, Decimal | None]:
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
    found: Mapping[str, arb],
    assumptions: Mapping[str, Decimal | None],
    causes: Mapping[str, Enclosure] | None,
) -> Bound:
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
    actual, split = (
        (causes["all"], {name: causes[name] for name in parts}) if causes else (None, None)
    )
    return Bound(factors["derivative"], bound, parts, factors, actual, split)
