"""The expected outputs of a case: from mpmath and from Arb, which must agree.

The allowed error is SLACK * 2^-53 times the output's absolute condition number: the sum of
|x dy/dx| over every input and every matrix entry x, plus |y|.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any

from flint import arb, arb_mat

from exactprofile.arithmetic.balls import Entry, ball, largest, midpoint
from exactprofile.arithmetic.exact import ZERO, Angle, rounded
from exactprofile.arithmetic.fields import BALL, MPMATH, Analytic
from exactprofile.arithmetic.precision import Shortfall, bits_for, refine
from exactprofile.arithmetic.printing import upper_bound
from exactprofile.elimination import exact_pivots, solve_in, stages_of
from exactprofile.inputs.problem import Problem
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.moments import cancellation, inverse_square_moments, power_moments
from exactprofile.methods.choice import system_of
from exactprofile.methods.least_squares import Matrix, dot
from exactprofile.methods.system import inverse_of, solve_balls
from exactprofile.runtime import limits
from exactprofile.runtime.errors import PrecisionError
from exactprofile.vectors.cases import BEYOND, Case, Expected, case_id, nearest_double

SLACK = 32
_HOPELESS = 1  # times the largest unknown
_MAX_ORDER = 10 * limits.DEGREE


@dataclass(frozen=True)
class _Output:
    truth: Entry
    second_opinion: arb  # mpmath's
    sensitivity: arb  # the absolute condition number; infinite if binary64 has no hope


def answered(kind: str, flags: Sequence[str], inputs: Mapping[str, Any], digits: int) -> Case:
    """The case with these inputs, its outputs proved to `digits` digits."""
    outputs = {"moment": _moment, "kernel": _kernel, "solve": _solve, "profile": _profile}[kind]

    def attempt() -> tuple[Expected, ...]:
        try:
            found = outputs(inputs)
        except PrecisionError:
            raise Shortfall from None
        return tuple(_expected(output, digits) for output in found)

    size = len(inputs.get("rhs", inputs.get("rates", ())))
    expected = refine(attempt, bits_for(max(digits, 20) + 15) + 32 * size, "prove a case")
    hopeless = any(
        x.allowed_error.is_infinite() or (x.value and abs(x.float64) in (0, float("inf")))
        for x in expected
    )
    flags = [*(flag for flag in flags if flag != BEYOND), *([BEYOND] if hopeless else [])]
    return Case(case_id(kind, inputs), kind, tuple(flags), inputs, expected)


def _expected(output: _Output, digits: int) -> Expected:
    """Both roundings are correct ones, so the file does not depend on the precision used."""
    truth, sensitivity = output.truth, output.sensitivity
    if not ball(truth).is_finite():
        raise Shortfall
    ends = [truth] if isinstance(truth, Fraction) else [truth.lower(), truth.upper()]
    values = {rounded(midpoint(end), digits + 1) for end in ends}
    doubles = {nearest_double(midpoint(end)) for end in ends}
    if len(values) > 1 or len(doubles) > 1:
        raise Shortfall
    (value,), (double,) = values, doubles
    if value and not abs(output.second_opinion / ball(truth) - 1) < arb(10) ** -(digits + 1):
        raise Shortfall
    is_exact = all(midpoint(end) == value for end in ends)
    radius = Decimal(0 if is_exact else f"5e{value.adjusted() - digits - 1}")
    allowed = SLACK * (sensitivity / arb(2) ** 53 + arb(2) ** -1074)
    condition = float(upper_bound(sensitivity / abs(ball(truth)), 2)) if value else None
    return Expected(
        value,
        radius,
        double,
        upper_bound(allowed, 2) if abs(double) < float("inf") else Decimal("inf"),
        condition if condition != float("inf") else None,
    )


def _moments(ar: Analytic, count: int, a: float, height: float, depth: float) -> list[arb]:
    with ar.scope(), ar.guard(cancellation(count, a, height, depth)):
        x, y, z = (ar.number(Fraction(value)) for value in (a, height, depth))
        found = inverse_square_moments(ar, x, y, z, power_moments(ar, count - 2, x, z))
        return [ar.ball(value) for value in found]


def _moment(inputs: Mapping[str, Any]) -> list[_Output]:
    """a dI/da is -a I_(j+1), zeta dI/dzeta is zeta times the integrand, and |R dI/dR| <= 2 I."""
    j = limits.whole_number("j", inputs["j"], 0, _MAX_ORDER)
    given = inputs["a"], inputs["height"], inputs["depth"]
    *_, truth, following = _moments(BALL, j + 2, *given)
    a, height, depth = map(arb, given)
    edge = depth ** (j + 1) * (-a * depth).exp() / (depth + height) ** 2
    return [_Output(truth, _moments(MPMATH, j + 2, *given)[j], a * following + edge + 3 * truth)]


def problem_of(inputs: Mapping[str, Any]) -> Problem:
    """The exact problem of a kernel or a profile case."""
    settings = zip(
        inputs["angles"], inputs["mu"], inputs["efficiency"], inputs["heights"], strict=True
    )
    rows = [
        {
            "angle": Angle(ZERO, Fraction(angle)),
            "mu": Fraction(mu),
            "efficiency": Fraction(efficiency),
            "height": list(map(Fraction, heights)),
            "rate": Fraction(inputs["rates"][i]) if "rates" in inputs else ZERO,
        }
        for i, (angle, mu, efficiency, heights) in enumerate(settings)
    ]
    names = "area", "depth", "surface_value", "surface_slope"
    keys = {name: Fraction(inputs[name]) for name in names if inputs.get(name) is not None}
    return Problem(measurements=rows, **keys)


def _row(kernel: Kernel, size: int, depth: Fraction) -> tuple[list[arb], list[arb]]:
    """A row of K, and its sensitivity. The angle acts through a and through the factor."""
    row = kernel.moments(BALL, size + 1, ZERO, depth)
    angle, edge = ball(kernel.setting.angle.radians), kernel.function()(ball(depth))
    lever, a = angle * angle.tan(), kernel.decay()
    return row[:-1], [
        (1 + lever) * a * row[j + 1] + edge * ball(depth) ** (j + 1) + (6 + lever) * row[j]
        for j in range(size)
    ]


def _kernel(inputs: Mapping[str, Any]) -> list[_Output]:
    problem = problem_of(inputs)
    size = limits.whole_number("degree", inputs["degree"], 0, limits.DEGREE) + 1
    outputs: list[_Output] = []
    for kernel in kernels_of(problem):
        row, sensitivities = _row(kernel, size, problem.zeta)
        with MPMATH.scope():
            others = list(map(MPMATH.ball, kernel.moments(MPMATH, size, ZERO, problem.zeta)))
        outputs += map(_Output, row, others, sensitivities)
    return outputs


def _sensitivities(
    matrix: Sequence[Sequence[Entry]],
    loads: Sequence[arb],
    unknowns: Sequence[arb],
    functionals: Matrix,
    scales: Sequence[arb],
) -> list[arb]:
    """For each functional w of the unknowns, |w A^-1| times the rows' `loads`, plus |w| |x|.

    All are infinite if merely rounding the matrix could swamp the unknowns, whose sizes `scales`
    makes comparable.
    """
    inverse = inverse_of(matrix)
    rows, sizes = (arb_mat(functionals) * inverse).tolist(), [abs(x) for x in unknowns]
    found = [
        dot(map(abs, row), loads) + dot(map(abs, weights), sizes)
        for row, weights in zip(rows, functionals, strict=True)
    ]
    roundings = [dot((abs(ball(x)) for x in row), sizes) / 2**53 for row in matrix]
    spoilt = [dot(map(abs, row), roundings) for row in inverse.tolist()]
    worst, peak = (largest(map(mul, xs, scales)) for xs in (spoilt, sizes))
    return [arb.pos_inf()] * len(found) if worst > _HOPELESS * peak else found


def _solve(inputs: Mapping[str, Any]) -> list[_Output]:
    """Elimination fills in zeros, so each entry may err as the largest in its scaled row does."""
    matrix = [list(map(Fraction, row)) for row in inputs["matrix"]]
    rhs = list(map(Fraction, inputs["rhs"]))
    exact = [
        Fraction(*map(int, x.as_integer_ratio()))
        for x in stages_of(matrix, rhs, "rational", None).solution
    ]
    unknowns = solve_balls(matrix, [[value] for value in rhs]).entries()
    if not all(x.overlaps(ball(y)) for x, y in zip(unknowns, exact, strict=True)):
        raise ArithmeticError("Arb and exact elimination disagree")
    rows = [[abs(ball(x)) for x in row] for row in matrix]
    scales = [
        largest(column)
        for column in zip(*([x / largest(row) for x in row] for row in rows), strict=True)
    ]
    size = dot(scales, map(abs, unknowns))
    loads = [
        largest(x / scale for x, scale in zip(row, scales, strict=True)) * size + abs(ball(b))
        for row, b in zip(rows, rhs, strict=True)
    ]
    unit = arb_mat(len(rhs), len(rhs), 1).tolist()
    others = solve_in(MPMATH, matrix, rhs, exact_pivots(matrix))
    return list(map(_Output, exact, others, _sensitivities(matrix, loads, unknowns, unit, scales)))


def _profile(inputs: Mapping[str, Any]) -> list[_Output]:
    system = system_of(problem_of(inputs))
    basis, unknowns = system.basis, system.unknowns()
    slices = [(ZERO, basis.reach), *(tuple(map(Fraction, ends)) for ends in inputs["slices"])]
    functionals = arb_mat(basis.size, basis.size, 1).tolist()
    functionals += [basis.integrals(top, bottom) for top, bottom in slices]
    matrix, rhs = system.stacked()
    errors = [_row(kernel, basis.size, basis.reach)[1] for kernel in system.data.kernels]
    scales = [ball(basis.scale(j)) for j in range(basis.size)]
    for condition in basis.conditions:
        # A zero in such a row may be filled in, as in `_solve`.
        size = largest(ball(x) / scale for x, scale in zip(condition.row, scales, strict=True))
        errors.append([(j + 1) * size * scale for j, scale in enumerate(scales)])
    loads = [
        dot(row, map(abs, unknowns)) + abs(ball(b)) for row, b in zip(errors, rhs, strict=True)
    ]
    others, known = system.eliminated(MPMATH, MPMATH), basis.known()
    found = _sensitivities(matrix, loads, unknowns, functionals, scales)
    return [
        _Output(known.get(i, dot(weights, unknowns)), dot(weights, others), found[i])
        for i, weights in enumerate(functionals)
    ]
