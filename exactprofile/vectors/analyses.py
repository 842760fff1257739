"""For each kind of case, its outputs and their sensitivities.

An output's sensitivity is its absolute condition number: the sum of |x dy/dx| over every input and
every matrix entry x, plus |y|.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from typing import Any

from flint import arb, arb_mat, arb_poly

from exactprofile.api.problem import Problem
from exactprofile.arithmetic.balls import Entry, ball, largest
from exactprofile.arithmetic.exact import ZERO, Angle
from exactprofile.arithmetic.fields import BALL, MPMATH, Analytic, Number
from exactprofile.arithmetic.precision import Shortfall
from exactprofile.elimination import exact_pivots, solve_in, stages_of
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.moments import cancellation, inverse_square_moments, power_moments
from exactprofile.methods.basis import Basis, Choice
from exactprofile.methods.least_squares import Matrix, dot
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import respond
from exactprofile.methods.system import inverse_of, solve_balls
from exactprofile.runtime import limits
from exactprofile.runtime.errors import PrecisionError
from exactprofile.vectors import rings
from exactprofile.vectors.precisions import SLACK

_MAX_ORDER = 10 * limits.DEGREE
_PER_RATE, _PER_PART = 2.5, 1.25  # With SLACK, a rate may be off by 80 roundings.
_RESPONSE_BITS = 30


@dataclass(frozen=True)
class Analysis:
    """A case's outputs from Arb, their sensitivities, and a way to ask mpmath for them too.

    A relative error e in each entry of `matrix` may change the unknowns by `growth` times e of the
    largest. `from_inputs` is added to the sensitivities where a precision rounds the inputs.
    """

    truths: Sequence[Entry]
    sensitivities: Sequence[arb]
    second_opinion: Callable[[], Sequence[arb]]
    matrix: Sequence[Sequence[Entry]] = ()
    growth: arb = field(default_factory=arb)
    from_inputs: Sequence[arb] = ()

    def is_hopeless(self, bits: int) -> bool:
        """Whether merely rounding the matrix to `bits` could swamp the unknowns."""
        return bool(self.growth > arb(2) ** bits)


def _from_mpmath(outputs: Callable[[Analytic], list[Number]]) -> Callable[[], list[arb]]:
    def opinion() -> list[arb]:
        with MPMATH.scope():
            return list(map(MPMATH.ball, outputs(MPMATH)))

    return opinion


def _moments(ar: Analytic, count: int, a: float, height: float, depth: float) -> list[arb]:
    with ar.scope(), ar.guard(cancellation(count, a, height, depth)):
        x, y, z = (ar.number(Fraction(value)) for value in (a, height, depth))
        found = inverse_square_moments(ar, x, y, z, power_moments(ar, count - 2, x, z))
        return [ar.ball(value) for value in found]


def _moment(inputs: Mapping[str, Any]) -> Analysis:
    """a dI/da is -a I_(j+1), zeta dI/dzeta is zeta times the integrand, and |R dI/dR| <= 2 I."""
    j = limits.whole_number("j", inputs["j"], 0, _MAX_ORDER)
    given = inputs["a"], inputs["height"], inputs["depth"]
    *_, truth, following = _moments(BALL, j + 2, *given)
    a, height, depth = map(arb, given)
    edge = depth ** (j + 1) * (-a * depth).exp() / (depth + height) ** 2
    sensitivity = a * following + edge + 3 * truth
    return Analysis([truth], [sensitivity], lambda: [_moments(MPMATH, j + 2, *given)[j]])


def problem_of(inputs: Mapping[str, Any]) -> Problem:
    """The exact problem of a kernel, a profile or a Laguerre case."""
    columns = inputs["angles"], inputs["mu"], inputs["efficiency"], inputs["heights"]
    rows = [
        {
            "angle": Angle(ZERO, Fraction(angle)),
            "mu": Fraction(mu),
            "efficiency": Fraction(efficiency),
            "height": list(map(Fraction, heights)),
            "rate": Fraction(inputs["rates"][i]) if "rates" in inputs else ZERO,
        }
        for i, (angle, mu, efficiency, heights) in enumerate(zip(*columns, strict=True))
    ]
    names = "area", "depth", "surface_value", "surface_slope"
    keys = {name: Fraction(inputs[name]) for name in names if inputs.get(name) is not None}
    return Problem(measurements=rows, **keys)


def _row(
    kernel: Kernel, size: int, depth: Fraction | None, length: Fraction | None = None
) -> tuple[list[arb], list[arb]]:
    """A row of K, and its sensitivity. The angle acts through a and through the factor."""
    decay = 1 / length if length else ZERO
    row = kernel.moments(BALL, size + 1, ZERO, depth, decay)
    angle = ball(kernel.setting.angle.radians)
    lever, end = angle * angle.tan(), ball(depth or ZERO)
    slope, edge = (1 + lever) * kernel.decay() + ball(decay), kernel.function()(end)
    return row[:-1], [
        slope * row[j + 1] + edge * end ** (j + 1) + (6 + lever) * row[j] for j in range(size)
    ]


def _kernel(inputs: Mapping[str, Any]) -> Analysis:
    problem = problem_of(inputs)
    size = limits.whole_number("degree", inputs["degree"], 0, limits.DEGREE) + 1
    kernels, depth = kernels_of(problem), problem.zeta
    rows = [_row(kernel, size, depth) for kernel in kernels]
    return Analysis(
        [x for row, _ in rows for x in row],
        [x for _, sensitivities in rows for x in sensitivities],
        _from_mpmath(lambda ar: [x for k in kernels for x in k.moments(ar, size, ZERO, depth)]),
    )


def _ring(inputs: Mapping[str, Any]) -> Analysis:
    opinion = _from_mpmath(lambda ar: rings.row(ar, inputs))
    return Analysis(rings.row(BALL, inputs), rings.sensitivities(inputs), opinion)


def _sensitivities(
    matrix: Sequence[Sequence[Entry]],
    row_errors: Sequence[arb],
    unknowns: Sequence[arb],
    functionals: Matrix,
    scales: Sequence[arb],
) -> tuple[list[arb], arb]:
    """For each functional w of the unknowns, |w A^-1| times the `row_errors`, plus |w| |x|.

    With them comes the growth of the unknowns' error, whose sizes `scales` makes comparable.
    """
    inverse = inverse_of(matrix)
    rows, sizes = (arb_mat(functionals) * inverse).tolist(), [abs(x) for x in unknowns]
    found = [
        dot(map(abs, row), row_errors) + dot(map(abs, weights), sizes)
        for row, weights in zip(rows, functionals, strict=True)
    ]
    roundings = [dot((abs(ball(x)) for x in row), sizes) for row in matrix]
    changes = [dot(map(abs, row), roundings) for row in inverse.tolist()]
    worst, peak = (largest(map(mul, xs, scales)) for xs in (changes, sizes))
    return found, worst / peak


def _solve(inputs: Mapping[str, Any]) -> Analysis:
    """Elimination fills in zeros, so each entry may err as the largest in its scaled row does."""
    matrix = [list(map(Fraction, row)) for row in inputs["matrix"]]
    rhs = list(map(Fraction, inputs["rhs"]))
    solution = stages_of(matrix, rhs, "rational", None).solution
    exact = [Fraction(*map(int, x.as_integer_ratio())) for x in solution]
    unknowns = solve_balls(matrix, [[value] for value in rhs]).entries()
    if not all(x.overlaps(ball(y)) for x, y in zip(unknowns, exact, strict=True)):
        raise ArithmeticError("Arb and exact elimination disagree")
    rows = [[abs(ball(x)) for x in row] for row in matrix]
    scaled = [[x / largest(row) for x in row] for row in rows]
    scales = [largest(column) for column in zip(*scaled, strict=True)]
    size = dot(scales, map(abs, unknowns))
    row_errors = [
        largest(x / scale for x, scale in zip(row, scales, strict=True)) * size + abs(ball(b))
        for row, b in zip(rows, rhs, strict=True)
    ]
    unit = arb_mat(len(rhs), len(rhs), 1).tolist()
    found, growth = _sensitivities(matrix, row_errors, unknowns, unit, scales)
    return Analysis(
        exact, found, lambda: solve_in(MPMATH, matrix, rhs, exact_pivots(matrix)), matrix, growth
    )


def _from_edge(basis: Basis, sizes: Sequence[arb], z: Fraction | None) -> arb:
    """What an edge at z adds to a slice's sensitivity, for unknowns of these sizes.

    It is z times the integrand. With a length, the integral from z down also depends on L: for the
    power j, L d/dL gives j + 1 times that integral, and z times the integrand again.
    """
    if z is None:
        return arb(0)
    if basis.length is None:
        return dot(sizes, (ball(min(z, basis.reach)) ** (j + 1) for j in range(basis.size)))
    tails = ((j + 1) * tail for j, tail in enumerate(basis.integrals(z, None)))
    return 2 * ball(z) * basis.value(sizes, z) + dot(sizes, tails)


def _entry_errors(kernels: Sequence[Kernel], basis: Basis, scales: Sequence[arb]) -> Matrix:
    """The sensitivity of each entry of the system: the rows of K, and then the conditions."""
    errors = [_row(x, basis.size, basis.end, basis.length)[1] for x in kernels]
    for condition in basis.conditions:
        # A zero in such a row may be filled in, as in `_solve`.
        size = largest(ball(x) / scale for x, scale in zip(condition.row, scales, strict=True))
        errors.append([(j + 1) * size * scale for j, scale in enumerate(scales)])
    return errors


def _profile(inputs: Mapping[str, Any]) -> Analysis:
    """The whole method: Laguerre's if there is a length, and the polynomial one if not."""
    choice = Choice()
    if "length" in inputs:
        if not inputs["length"] > 0:
            raise ValueError("the length is not above zero")
        choice = Choice("laguerre", length=Fraction(inputs["length"]))
    system = system_of(problem_of(inputs), choice)
    basis, unknowns = system.basis, system.unknowns()
    slices = [(ZERO, basis.end), *((Fraction(x), Fraction(y)) for x, y in inputs["slices"])]
    functionals = arb_mat(basis.size, basis.size, 1).tolist()
    functionals += [basis.integrals(top, bottom) for top, bottom in slices]
    matrix, rhs = system.stacked()
    scales, sizes = [ball(basis.scale(j)) for j in range(basis.size)], [abs(x) for x in unknowns]
    errors = _entry_errors(system.data.kernels, basis, scales)
    row_errors = [dot(row, sizes) + abs(ball(b)) for row, b in zip(errors, rhs, strict=True)]
    found, growth = _sensitivities(matrix, row_errors, unknowns, functionals, scales)
    edges = [arb(0)] * basis.size
    edges += [_from_edge(basis, sizes, x) + _from_edge(basis, sizes, y) for x, y in slices]
    if basis.length:
        found, edges = [x + y for x, y in zip(found, edges, strict=True)], []
    known = basis.known()
    truths = [known.get(i, dot(weights, unknowns)) for i, weights in enumerate(functionals)]

    def opinion() -> list[arb]:
        others = system.eliminated(MPMATH, MPMATH)
        return [dot(weights, others) for weights in functionals]

    return Analysis(truths, found, opinion, matrix=matrix, growth=growth, from_inputs=edges)


def _curve(inputs: Mapping[str, Any]) -> Analysis:
    """rho* at some depths. Every one has the same sensitivity, which no basis enters.

    It is what an error of 2.5 times each rate can do anywhere: 2.5 times the amplification times
    the peak. Where rho* changes sign, a rate is a difference of larger parts, which are rounded
    too; their size is at most the root of (integral of k) (integral of k rho*^2).
    """
    system = system_of(problem_of(inputs))
    basis, depths = system.basis, list(map(Fraction, inputs["depths"]))
    if min(depths, default=-1) < 0:
        raise ValueError("there is no depth, or a negative one")
    unknowns, response = system.unknowns(), respond(system, _RESPONSE_BITS)
    square = (arb_poly(unknowns) ** 2).coeffs()
    loads, levers = [], []
    for kernel, rate in zip(system.data.kernels, response.rates, strict=True):
        moments = kernel.moments(BALL, len(square) + 1, ZERO, basis.end)
        parts = (moments[0] * dot(square, moments[: len(square)])).sqrt()
        loads.append((_PER_RATE * abs(rate)).max(_PER_PART * parts))
        angle = ball(kernel.setting.angle.radians)
        levers.append(loads[-1] * angle * angle.tan())
    loads += [abs(ball(condition.value)) for condition in basis.conditions]
    sensitivity = response.shift(loads).max(_PER_RATE * response.peak)
    # Another precision rounds the angles and the depths too.
    from_inputs = response.shift(levers) + basis.size * response.peak
    exact = {ZERO: basis.known().get(0)} | {z: ZERO for z in depths if z >= basis.reach}

    def opinion() -> list[arb]:
        others = system.eliminated(MPMATH, MPMATH)
        return [basis.value(others, z) for z in depths]

    return Analysis(
        truths=[basis.value(unknowns, z) if exact.get(z) is None else exact[z] for z in depths],
        sensitivities=[sensitivity] * len(depths),
        second_opinion=opinion,
        growth=SLACK * sensitivity / response.peak if response.peak > 0 else arb(0),
        from_inputs=[from_inputs] * len(depths),
    )


_KINDS = {
    "curve": _curve,
    "moment": _moment,
    "kernel": _kernel,
    "solve": _solve,
    "profile": _profile,
    "ring": _ring,
    "valley": _ring,
    "laguerre": _profile,
}


def analysed(kind: str, inputs: Mapping[str, Any]) -> Analysis:
    """The case at the present precision, or a `Shortfall`."""
    try:
        return _KINDS[kind](inputs)
    except PrecisionError:
        raise Shortfall from None
