import math
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from oracles import CURVES, FIELD, FIG3, codes, curve_problem, problem
from scipy.optimize import brentq

from exactprofile import InputError, error, simulate, solve
from exactprofile.error_bounds.bounds import check_cost
from exactprofile.methods.registry import system_of
from exactprofile.runtime.errors import LimitError

ZETA = 0.02
PART = (0.003, 0.011)


def hinge_error(keys, place, power, functional):
    """The method's error, by really solving, for the profile max(place - z, 0)^power / power!."""
    place = float(place)
    degree = keys.get("degree")
    given = {key: value for key, value in keys.items() if key != "degree"}
    truths = {"surface_value": (1, power), "surface_slope": (-1, power - 1)}
    for key, (sign, n) in truths.items():
        if key in given:
            given[key] = sign * Fraction(repr(place)) ** n / math.factorial(n)
    profile = f"({place!r} - z)^{power} / {math.factorial(power)}"
    given = problem(**given, profile=profile, cutoff=place)
    found = solve(given, 20, "ball", slices=[PART], degree=degree)

    def hinge(z, n):
        return max(place - z, 0) ** n / math.factorial(n)

    if functional == "slice":
        return float(found.slices[0].total) - hinge(PART[0], power + 1) + hinge(PART[1], power + 1)
    if functional == "total":
        return float(found.total) - hinge(0, power + 1)
    return float(found.at(functional)) - hinge(functional, power)


def worst_profile_error(keys, order, functional):
    """The error of the profile whose M-th derivative is 1 or -1, changing at the kernel's roots."""

    def kernel(t):
        return hinge_error(keys, t, order - 1, functional)

    grid = ZETA * (1 - np.cos(np.linspace(0.02, np.pi, 45))) / 2
    values = [kernel(t) for t in grid]
    crossings = [i for i in range(44) if values[i] * values[i + 1] < 0]
    knots = [*(brentq(kernel, grid[i], grid[i + 1], xtol=1e-7) for i in crossings), ZETA]
    sums = [0, *(hinge_error(keys, t, order, functional) for t in knots)]
    return np.abs(np.diff(sums)).sum()


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        ({}, 2),
        ({}, 6),
        ({"angles": [0, 20, 40, 60, 80], "height": [0.02, 0.5]}, 4),
        ({"angles": [0, 60], "surface_value": 0, "surface_slope": 0}, 3),
        ({"angles": [0, 60], "surface_slope": 0}, 2),
        ({"geometry": "ring", "angles": [30, 60, 90]}, 3),
        ({"degree": 4, "sigma": "1e-30"}, 5),
    ],
)
def test_a_profile_nearly_attains_each_constant(keys, order):
    design = {key: value for key, value in keys.items() if key != "degree"}
    result = error(problem(**design), order, slices=[PART], degree=keys.get("degree"))
    worst = max(result.depths, key=lambda x: x.constant)
    constants = {
        "total": result.total.constant,
        "slice": result.slices[0].constant,
        float(worst.depth): worst.constant,
        0.013: result.depths[13].constant,
    }
    for functional, constant in constants.items():
        attained = worst_profile_error(keys, order, functional)
        assert attained <= constant <= 1.05 * attained
    between = error(
        problem(**design), order, degree=keys.get("degree"), depths=np.linspace(0, ZETA, 47)
    )
    highest = max(x.constant for x in between.depths)
    assert highest / Decimal("1.01") <= result.constant <= highest * Decimal("1.05")


def test_the_constant_is_sharp_where_the_sums_cancel_by_many_digits():
    """At the surface the kernel of the highest order has one sign, so one power attains it."""
    keys = {"angles": [f"{5 * i} deg" for i in range(13)]}
    result = error(problem(**keys), depths=[0])
    attained = abs(hinge_error(keys, ZETA, 15, 0))
    assert attained <= result.depths[0].constant <= 1.01 * attained
    assert attained <= result.constant <= 1.05 * attained


def test_the_time_limit_allows_degree_50_and_refuses_degree_150():
    def design(degree):
        return problem(angles=[f"{60 * i}/{degree - 2} deg" for i in range(degree - 1)])

    check_cost(system_of(design(50)))
    with pytest.raises(LimitError, match="the limit is 30 minutes"):
        error(design(150))


@pytest.mark.parametrize("seed", range(8))
def test_the_actual_error_is_right_and_within_the_bound(seed):
    r = random.Random(seed)
    length = r.randint(2, 8) / 1000
    text, truth = r.choice(
        [
            (f"z*exp(-z/{length})", lambda z: z * np.exp(-z / length)),
            (f"exp(-(z/{length}-1)^2)", lambda z: np.exp(-((z / length - 1) ** 2))),
            (f"1/(1+(z/{length})^2)", lambda z: 1 / (1 + (z / length) ** 2)),
        ]
    )
    angles = [f"{a} deg" for a in r.sample(range(5, 85, 5), r.randint(1, 4))]
    given = problem(profile=text, angles=angles, surface_value=r.choice([None, "0.001"]))
    result = error(given, r.randint(2, len(angles) + 2), slices=[PART])
    depths = np.linspace(0, ZETA, 2001)
    gaps = solve(given)(depths) - truth(depths)
    assert float(result.actual) == pytest.approx(abs(gaps).max(), rel=1e-4)
    assert float(result.total.actual) == pytest.approx(abs(np.trapezoid(gaps, depths)), rel=0.02)
    for quantity in (result, result.total, result.slices[0]):
        assert quantity.actual.value <= quantity.bound
        for name, cause in quantity.causes.items():
            assert cause.value - cause.radius <= quantity.parts[name]
        least = quantity.actual.value - quantity.actual.radius
        assert sum(c.value + c.radius for c in quantity.causes.values()) >= least


def test_the_tail_is_the_cause_in_figure_8():
    given, peak = curve_problem(CURVES[22]), 0.003 / math.e
    whole, cut = error(given), error(given.replace(cutoff=given.depth))
    assert float(whole.actual) / peak == pytest.approx(0.56, abs=0.01)
    assert whole.causes["tail"].value > Decimal("0.9") * whole.actual.value
    assert float(cut.actual) / peak == pytest.approx(0.025, abs=0.002)
    assert cut.parts["tail"] == 0


def test_the_factors_of_the_tail_against_the_resolution_kernel():
    result = error(problem(), 2)
    sources = ZETA + np.geomspace(1e-9, 3, 3000)
    kernels = np.abs([result.resolution(z, sources) for z in (0, 0.004, 0.01)])
    assert kernels.max() <= result.factors["tail_activity"] <= 1.1 * kernels.max()
    mass = np.trapezoid(kernels, sources).max()
    assert mass <= result.factors["tail_peak"] <= 1.1 * mass
    spike = solve(problem(profile=[("0.005", "0.005000001", "1e9")]))
    assert result.resolution(0.01, 0.005) == pytest.approx(spike(0.01), rel=1e-5)


def test_errors_in_the_rates_are_bounded_sharply():
    design, size = problem(), Fraction(1, 10**18)
    rates = [
        Fraction(rate.value) + (-1) ** i * size for i, rate in enumerate(simulate(design).rates)
    ]
    result = error(design.replace(angles=[0, 30, 50, 70], rates=rates, max_error=2 * size))
    assert float(result.parts["rates"]) == pytest.approx(
        2 * float(result.causes["rates"]), rel=0.05
    )
    assert "assumption" not in codes(result)
    assert "assumption" in codes(error(design.replace(angles=[0, 30, 50, 70], rates=rates)))


def test_the_bound_as_an_expression():
    measured = simulate(problem()).measured().replace(profile=None)
    assert error(measured).bound is None
    result = error(measured, 3, derivative="4e7", value="0.002", slope="0.5", tail_peak="0.002")
    expression = result.expression()
    values = {"B": 4e7, "V": 0.002, "S": 0.5, "T": sympy.oo, "H": 0.002}
    found = expression.subs({symbol: values[symbol.name] for symbol in expression.free_symbols})
    assert float(found) == pytest.approx(float(result.bound), rel=2e-3)
    assert result.bound > error(problem(), 3).actual.value


@pytest.mark.parametrize(
    ("keys", "options", "assumption"),
    [
        ({}, {"order": 1}, "2 <= M <= degree"),
        ({}, {"order": 7}, "2 <= M <= degree"),
        ({"profile": [(0, "0.01", 1)]}, {}, "bounded derivatives"),
        ({"profile": "abs(z - 0.007)"}, {}, "bounded derivatives"),
        ({"profile": "sqrt(z)"}, {}, "bounded derivatives"),
        ({"cutoff": "0.01"}, {}, "bounded derivatives"),
        ({}, {"derivative": 1}, "is false for this profile"),
        ({}, {"depths": [1]}, "from 0 to zeta"),
        ({}, {"slices": ["1cm:3cm"]}, "from 0 to zeta"),
        ({"mu_error": "1%"}, {}, "are exact"),
    ],
)
def test_input_outside_the_theorem_names_the_assumption(keys, options, assumption):
    with pytest.raises(InputError, match=assumption):
        error(problem(**keys), **options)


def test_the_command(cli):
    data = cli("error", FIG3, "--order", "4", "--json", "--plot", "a.svg").json
    assert Decimal(data["actual"]["value"]) < Decimal(data["bound"])
    assert list(data["parts"]) == ["smoothness", "value", "slope", "tail", "rates"]
    assert "Resolution kernel" in Path("a.svg").read_text()
    assert "needs B" in cli("error", FIELD).out
