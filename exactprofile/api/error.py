"""How far rho* can be from the true profile, and how far it is from a known one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.arithmetic.precision import working
from exactprofile.error_bounds.analytic import Analytic, analytic_bounds
from exactprofile.error_bounds.bounds import Bound, DepthBound, SliceBound, error_bounds
from exactprofile.error_bounds.factors import SYMBOLS
from exactprofile.methods.basis import Choice
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import respond
from exactprofile.methods.system import System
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
from exactprofile.runtime.errors import Notice, located
from exactprofile.statistics.rate_limits import confidence_notices, limit_notices

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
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

    def latex(self) -> str:
        """The bounds with their hypotheses, as text to paste into a paper that uses amsmath."""
        return report.latex(self)

    def resolution(self, depth: Quantity, sources: "Quantity | Depths") -> "float | Array":
        """G(z, s) as floats: the weight of activity at the depths `sources` in rho*(`depth`)."""
        z = read_depth(depth)
        response = respond(self._system)
        with working(response.bits):
            return at_depths(response.resolution(z), sources, self._system.problem.density)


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
    size = system.basis.size
    with located("the theorem assumes 2 <= M <= degree + 1"):
        order = limits.whole_number("the order M", size if order is None else order, 2, size)
    sizes = zip(SYMBOLS, (derivative, value, slope, tail_activity, tail_peak), strict=True)
    given = {name: read_size(x, name) for name, x in sizes if x is not None}
    ranges = read_slices(slices, problem.density)
    chance = read_confidence(confidence)
    places = None if depths is None else [read_depth(z, density=problem.density) for z in depths]
    proved = error_bounds(system, order, given, chance, ranges, places)
    notices = [
        *proved.support.notices(),
        *system.notices("error"),
        *confidence_notices(confidence, statistical=proved.statistical),
        *limit_notices(problem.measurements, chance),
    ]
    if any(setting.window for setting in system.data.settings):
        message = "These bounds take the valley's kernel as exact, but it is an approximation."
        notices.append(Notice("assumption", message))
    return ErrorBounds(
        constant=proved.profile.constant,
        bound=proved.profile.bound,
        parts=proved.profile.parts,
        factors=proved.profile.factors,
        actual=proved.profile.actual,
        causes=proved.profile.causes,
        order=order,
        degree=size - 1,
        analytic=analytic_bounds(system, order),
        assumptions=proved.assumptions,
        confidence=chance if proved.statistical else None,
        depths=proved.depths,
        total=proved.integrals[0],
        slices=proved.integrals[1:],
        warnings=(*notices, *proved.warnings),
        _system=system,
    )
