import itertools
import random
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from oracles import CURVES, FIG3, codes, curve_problem, log_uniform, problem

from exactprofile import (
    InputError,
    PrecisionError,
    SingularError,
    digits,
    generate_vectors,
    simulate,
    solve,
    system_digits,
)
from exactprofile.elimination import eliminate


def curve_of(solution):
    """rho* from its printed coefficients, on a grid of our own."""
    return coefficients_curve([c.value for c in solution.coefficients], solution.problem.depth)


def coefficients_curve(coefficients, depth):

    polynomial = fmpq_poly([fmpq(*Fraction(c).as_integer_ratio()) for c in coefficients])
    grid = (depth * Fraction(i * i * (180 - 2 * i), 60**3) for i in range(61))
    return np.array([polynomial(fmpq(*z.as_integer_ratio())) for z in grid])


def distance(found, truth):
    return float(max(abs(found - truth)) / max(abs(truth)))


def varied_problem(r):
    depth = log_uniform(r, -2.3, -0.7)
    length = f"{float(depth) / r.uniform(3, 9):.3g}"
    keys = {
        "mu": log_uniform(r, 0.5, 2),
        "height": [log_uniform(r, -2, 0) for _ in range(r.randint(1, 2))],
        "depth": depth,
        "profile": r.choice(["exp(-z/{})", "z*exp(-z/{})", "z^2*exp(-z/{})"]).format(length),
        "angles": [f"{angle} deg" for angle in r.sample(range(0, 86, 5), r.randint(1, 5))],
        "surface_value": r.choice([None, None, None, 0]),
    }
    if r.random() < 0.2:
        keys |= {"geometry": "ring", "angles": [f"5 + {angle}" for angle in keys["angles"]]}
    return problem(**keys), r.choice([0.1, 0.01, 0.01, 1e-3, 1e-6])


@pytest.mark.parametrize("seed", range(100))
def test_the_promised_digits_by_really_rounding_and_really_solving(seed):
    design, tolerance = varied_problem(random.Random(seed))
    report, truth = digits(design, tolerance), curve_of(solve(design, 40, "ball"))
    rates = [rate.value for rate in simulate(design, 50).rates]
    angles = [m.angle for m in design.measurements]

    def worst_rounding(count):
        ways = [
            {str(Context(count, way).plus(rate)) for way in (ROUND_FLOOR, ROUND_CEILING)}
            for rate in rates
        ]
        rounded = (design.replace(angles=angles, rates=list(x)) for x in itertools.product(*ways))
        return max(distance(curve_of(solve(p, 25, "ball")), truth) for p in rounded)

    assert worst_rounding(report.data_digits) <= tolerance
    assert report.data_digits <= 2 or worst_rounding(report.data_digits - 2) > tolerance

    def enough(precision):
        try:
            return distance(curve_of(solve(design, precision=precision)), truth) <= tolerance
        except PrecisionError:
            return False

    assert enough(report.working_digits)
    assert not any(map(enough, range(1, report.working_digits - 4)))


def test_the_counts_by_monte_carlo():
    design = problem(angles=[0, 45, 70])
    report, truth = digits(design, 0.01), solve(design)
    depths = np.linspace(0, 0.02, 11)
    draws = (simulate(design, 20, counts=report.counts, seed=s).measured() for s in range(400))
    curves = np.array([solve(draw, 8, "ball")(depths) for draw in draws])
    assert curves.std(axis=0).max() / truth(depths).max() == pytest.approx(0.01, rel=0.1)
    times = simulate(design, counts=report.counts, seed=0).live_times
    assert report.counting_time == pytest.approx(float(sum(times)), rel=1e-6)


def test_the_amplifications_of_the_28_curves():
    for curve in CURVES:
        report = digits(curve_problem(curve))
        assert report.amplification == pytest.approx(float(curve["amplification"]), rel=0.02)
        condition = report.condition
        assert report.amplification <= condition.componentwise < condition.raw


@pytest.mark.parametrize("geometry", ["pencil", "ring"])
def test_an_error_of_the_stated_size_in_an_input_costs_the_tolerance(geometry):
    angles = [0, 40, 70] if geometry == "pencil" else [20, 40, 70]
    keys = {"geometry": geometry, "air_mu": "0.05" if geometry == "ring" else None}
    design = problem(angles=angles, **keys)
    leeway, measured = digits(design, 1e-4).leeway, simulate(design).measured()
    rates, truth = [m.rate for m in measured.measurements], curve_of(solve(design))
    changes = [{"mu": 18 * (1 + leeway.mu)}, {"height": 0.02 + leeway.height}]
    for i, step in enumerate(leeway.angles):
        changes.append({"angles": [a + step * (i == k) for k, a in enumerate(angles)]})
    for change in changes:
        moved = solve(problem(**{"angles": angles, "rates": rates} | keys | change))
        assert distance(curve_of(moved), truth) == pytest.approx(1e-4, rel=0.03)


def test_the_leeway_of_the_horizon_under_air_is_a_real_step():
    keys = {"geometry": "ring", "air_mu": "0.01", "height": 1}
    design = problem(angles=[40, 90], **keys)
    step, truth = digits(design).leeway.angles[1], curve_of(solve(design))
    rates = [str(rate.value) for rate in simulate(design).rates]
    near, far = (solve(problem(angles=[40, 90 - x * step], rates=rates, **keys)) for x in (1, 2))
    assert distance(curve_of(near), truth) <= 0.01 < distance(curve_of(far), truth)


def test_the_formats_report_the_error_of_a_real_run():
    design = curve_problem(CURVES[20])
    report, truth = digits(design), curve_of(solve(design, 60))
    for name, run in report.formats.items():
        found = distance(curve_of(solve(design, arithmetic=name)), truth)
        assert run.error == pytest.approx(found, rel=0.03)
    assert [run.enough for run in report.formats.values()] == [False, False, True, True]
    # numpy's error depends on the processor's BLAS, so it is measured here and not quoted.
    (case,) = generate_vectors([design], kinds="solve").cases
    theirs = np.linalg.solve(case.inputs["matrix"], case.inputs["rhs"])
    found = distance(coefficients_curve(theirs, design.depth), truth)
    assert report.formats["float64"].numpy_error == pytest.approx(found, rel=0.03)


def test_the_losses_point_at_their_causes():
    near, far = digits(problem()).losses, digits(problem(height=20)).losses
    assert far.cancellation > near.cancellation + 10
    assert far.conditioning < near.conditioning + 2
    assert near.elimination < 1
    assert system_digits([[1, 1], [1, "1.2345e-12"]], ["2.3", "1.1"]).growth > 10


def test_any_square_system():
    hilbert = [[Fraction(1, i + j + 1) for j in range(8)] for i in range(8)]
    report = system_digits(hilbert, [1] * 8, "1e-6")
    assert report.condition.raw == pytest.approx(33872791095)
    exact = eliminate(hilbert, [1] * 8).solution
    found = eliminate(hilbert, [1] * 8, "mpmath", report.working_digits).solution
    errors = [abs(float(x) - float(c)) for x, c in zip(found, exact, strict=True)]
    assert max(errors) <= 1e-6 * max(map(abs, exact))
    scaled = [[x * 10 ** (3 * j) for j, x in enumerate(row)] for row in hilbert]
    condition = system_digits(scaled, [1] * 8).condition
    assert condition.equilibrated < 1e14 < 1e24 < condition.raw
    with pytest.raises(SingularError):
        system_digits([[1, 2], [2, 4]], [1, 1])
    with pytest.raises(InputError, match="zero"):
        system_digits([[1]], [0])


def test_noisy_rates_are_flagged():
    assert codes(digits(simulate(problem(), counts=1e4, seed=1).measured())) == [
        "insufficient-data"
    ]


def test_the_command(cli, refused):
    data = cli("digits", FIG3, "--json").json
    assert {"amplification", "data_digits", "working_digits", "counts", "condition"} < set(data)
    assert list(data["formats"]) == ["float32", "float64", "float80", "float128"]
    text = " ".join(cli("digits", FIG3, "--plot", "a.svg").out.split())
    assert "artefact of units" in text
    assert "observed" in Path("a.svg").read_text()
    assert "tolerance: must be positive" in refused("digits", FIG3, "--tolerance", "0")
    assert "tolerance: must be positive" in refused("digits", FIG3, "--tolerance", "-1")
    assert "singular" in refused("digits", FIG3, "--angles", "0,30,30")
