"""The bounds for any angles, against proved solutions and the sharp Peano constants."""

import math
import random
import subprocess
import sys
from dataclasses import astuple
from fractions import Fraction

import pytest
from oracles import FIG3, problem

from exactprofile import error, solve
from exactprofile.error_bounds.analytic import analytic_bounds
from exactprofile.methods.basis import Choice
from exactprofile.methods.choice import system_of

GRID = [Fraction(i, 24) for i in range(25)]


def analytic(design, lower=0, **choice):
    system = system_of(design, Choice(**choice))
    return analytic_bounds(system, system.basis.size - lower)


def rings(*edges, **keys):
    rows = [{"inner_angle": f"{inner} deg", "angle": f"{outer} deg"} for inner, outer in edges]
    return {"geometry": "ring", "measurements": rows, "profile": "1", **keys}


def random_design(rng, kind, n):
    """Keys for n ordered kernels, over decades of mu zeta and of zeta / R. zeta is 1."""

    def scale():
        return f"{10 ** rng.uniform(-2, 2):.3g}"

    keys = {"depth": 1, "cutoff": 1, "mu": scale(), "height": [scale() for _ in range(n % 2 + 1)]}
    edges = sorted(rng.sample(range(85), 2 * n))
    if kind == "pencil":
        return keys | {"angles": [f"{x} deg" for x in edges[:n]]}
    if kind == "lines":
        return keys | {"measurements": [{"angle": f"{x} deg", "mu": scale()} for x in edges[:n]]}
    if kind == "cones":
        return keys | rings(*((0, x) for x in [*edges[1:n], 90]), air_mu=rng.choice([0, "0.01"]))
    keys |= rings(*zip(edges[::2], edges[1::2], strict=True), air_mu="0.01")
    return keys | {"measurements": [row | {"height": scale()} for row in keys["measurements"]]}


def power(degree):
    """z^(N-1) (1 - z)^2: its formula, values, total, surface data and B for M = N + 1 and N."""
    total = Fraction(2, degree * (degree + 1) * (degree + 2))
    # The derivative of order N is linear, and largest in size at an end.
    sizes = math.factorial(degree + 1), max(degree - 1, 2) * math.factorial(degree)
    values = [z ** (degree - 1) * (1 - z) ** 2 for z in GRID]
    return f"z^{degree - 1}*(1 - z)^2", values, total, (0, 0), sizes


def exponential(degree, c):
    """The same for exp(c (1 - z)) less its tangent at 1, with c > 0. Its numbers are floats."""
    values = [math.exp(c * (1 - z)) - 1 - c * (1 - z) for z in GRID]
    sizes = [c**order * math.exp(c) for order in (degree + 1, degree)]
    surface = values[0], c - c * math.exp(c)
    total = math.expm1(c) / c - 1 - c / 2
    return f"exp({c}*(1 - z)) - 1 - {c}*(1 - z)", values, total, surface, sizes


def errors(design, values, total):
    """rho* - rho on the grid, and its integral."""
    solution = solve(design, 18, "ball")
    found = [Fraction(x.value) for x in solution.tabulate(GRID)]
    gaps = [float(x - value) for x, value in zip(found, values, strict=True)]
    return gaps, float(Fraction(solution.total.value) - total)


@pytest.mark.parametrize(
    ("kind", "designs"), [("pencil", 90), ("lines", 70), ("cones", 20), ("rings", 20)]
)
def test_the_bounds_hold_on_random_designs(kind, designs):
    rng, nearest = random.Random(kind), 0
    for _ in range(designs):
        n, known = rng.randint(1, 6), rng.choice([0, 0, 0, 1, 2])
        degree = n + known + 1
        formula, values, total, surface, sizes = rng.choice(
            [power(degree), exponential(degree, rng.choice([1, 2, 5]))]
        )
        conditions = dict(zip(("surface_value", "surface_slope"), surface[:known], strict=False))
        design = problem(**random_design(rng, kind, n) | conditions | {"profile": formula})
        gaps, whole = errors(design, values, total)
        for lower, size in enumerate(sizes):
            everywhere, at_surface, in_total = (
                size * float(bound) for bound in astuple(analytic(design, lower))
            )
            assert max(map(abs, gaps)) <= everywhere
            assert abs(gaps[0]) <= at_surface + 1e-13
            assert abs(whole) <= in_total
            nearest = max(nearest, max(map(abs, gaps)) / everywhere)
    assert nearest > 0.5  # The check has teeth.


@pytest.mark.parametrize(
    ("keys", "lower"),
    [
        ({"angles": [0, 50], "mu": 400}, 0),
        ({"angles": [0, 60]}, 1),
        ({"angles": [20], "surface_value": 1}, 0),
        (rings((10, 40)), 0),
    ],
)
def test_the_bounds_are_above_the_sharp_constants(keys, lower):
    design = problem(**keys | {"profile": "1"})
    sharp = error(design, system_of(design).basis.size - lower, depths=[0])
    found = analytic(design, lower)
    # `error` may overstate a sharp constant by 5%.
    assert sharp.constant / 105 * 100 <= found.everywhere
    assert sharp.total.constant <= found.total
    if found.surface:
        assert sharp.depths[0].constant <= found.surface


@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_the_bounds_are_attained_in_their_limits(n):
    formula, values, total, _, (size, _) = power(n + 1)
    keys = {"depth": 1, "cutoff": 1, "profile": formula, "angles": [10 * i for i in range(n)]}
    thin, thick = problem(mu="1e-5", height="1e5", **keys), problem(mu="1e5", **keys)
    bounds = analytic(thin)
    near, _ = errors(thin, values, total)
    far, whole = errors(thick, values, total)
    assert abs(near[0]) == pytest.approx(size * float(bounds.surface), rel=1e-3)
    largest = max(map(abs, near + far))
    assert largest == pytest.approx(size * float(bounds.everywhere), rel=5e-3)
    assert whole == pytest.approx(-total, rel=2e-3)


@pytest.mark.parametrize("n", [1, 2, 4, 7])
def test_the_error_changes_sign_once_for_each_measurement(n):
    rng = random.Random(n)
    depths = [Fraction(i, 150) ** 2 for i in range(150)]
    for kind in ("pencil", "cones", "rings"):
        design = problem(**random_design(rng, kind, n) | {"mu": 2, "profile": "exp(-5*z)"})
        found = solve(design, 18, "ball").tabulate(depths)
        signs = [float(x) > math.exp(-5 * z) for x, z in zip(found, depths, strict=True)]
        assert sum(map(bool.__ne__, signs, signs[1:])) >= n


def test_pencils_at_different_heights_can_break_the_bound_and_get_none():
    rows = [{"angle": 0, "mu": 1, "height": "0.5"}, {"angle": 0, "mu": "3.1", "height": 100}]
    formula, values, total, _, _ = power(3)
    designs = (
        problem(depth=1, cutoff=1, profile=formula, measurements=[rows[0], rows[1] | {"mu": mu}])
        for mu in (Fraction(i, 20) for i in range(70, 85))
    )
    worst = max(designs, key=lambda design: abs(errors(design, values, total)[0][0]))
    assert abs(errors(worst, values, total)[0][0]) > 1 / 15
    assert analytic(worst) is None


def test_the_scope():
    assert analytic(problem(), lower=2) is None
    assert analytic(problem(), degree=4) is None
    assert analytic(problem(), method="voxel") is None
    assert analytic(problem(surface_slope=0)) is None
    assert analytic(problem(surface_value=1)).surface == 0
    assert analytic(problem(**rings((0, 50), (20, 30)))) is None
    assert analytic(problem(**rings((0, 90), (20, 90), (50, 90)))) is not None
    cones, touching = rings((0, 30), (0, 60)), rings((0, 60), (0, 30))
    cones["measurements"][1] |= {"height": 1}
    assert analytic(problem(**cones, air_mu="0.01")) is None
    for mu, inside in (("36", True), ("35.999", False)):
        touching["measurements"][1] |= {"mu": mu}
        assert (analytic(problem(**touching)) is not None) == inside


def test_the_numbers_need_no_sympy():
    script = (
        "import sys, exactprofile, exactprofile.accuracy.law\n"
        "from exactprofile.error_bounds.analytic import analytic_bounds\n"
        "from exactprofile.methods.choice import system_of\n"
        "print(analytic_bounds(system_of(exactprofile.load(sys.argv[1])), 6).surface)\n"
        "print('sympy' in sys.modules)"
    )
    shown = subprocess.check_output([sys.executable, "-c", script, FIG3], text=True).split()
    assert float(shown[0]) == pytest.approx(0.02**6 / 720 / 210, rel=1e-3, abs=0)
    assert shown[1] == "False"
