"""The bounds for any angles, against proved solutions and the sharp Peano constants."""

import math
import random
import subprocess
import sys
from dataclasses import astuple
from fractions import Fraction

import pytest
from generators import GRID, exponential, power, random_design, rings
from oracles import FIG3, grid_errors, problem

from exactprofile import error, solve
from exactprofile.error_bounds.analytic import analytic_bounds
from exactprofile.methods.basis import Choice
from exactprofile.methods.registry import system_of


def analytic(design, lower=0, **choice):
    system = system_of(design, Choice(**choice))
    return analytic_bounds(system, system.basis.size - lower)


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
        gaps, whole = grid_errors(design, GRID, values, total)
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
    near, _ = grid_errors(thin, GRID, values, total)
    far, whole = grid_errors(thick, GRID, values, total)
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
    worst = max(designs, key=lambda design: abs(grid_errors(design, GRID, values, total)[0][0]))
    assert abs(grid_errors(worst, GRID, values, total)[0][0]) > 1 / 15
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
        "from exactprofile.methods.registry import system_of\n"
        "print(analytic_bounds(system_of(exactprofile.load(sys.argv[1])), 6).surface)\n"
        "print('sympy' in sys.modules)"
    )
    shown = subprocess.check_output([sys.executable, "-c", script, FIG3], text=True).split()
    assert float(shown[0]) == pytest.approx(0.02**6 / 720 / 210, rel=1e-3, abs=0)
    assert shown[1] == "False"
