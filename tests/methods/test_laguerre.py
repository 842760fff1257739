import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb_mat
from oracles import FIG7, as_ball, codes, counted, exact, integrate, pencil, problem

from exactprofile import compare, digits, formula, simulate, solve
from exactprofile.arithmetic.precision import working

BURIED = {"profile": "z*exp(-z/0.003)", "depth": None}


def even(count):
    return [f"{60 * i}/{count - 1} deg" for i in range(count)]


def laguerre(given, *arguments, length="0.004", **options):
    return solve(given, *arguments, method="laguerre", length=length, **options)


@pytest.mark.parametrize("geometry", ["pencil", "ring"])
@pytest.mark.parametrize("arithmetic", ["mpmath", "rational", "ball"])
@pytest.mark.parametrize("surface", [{}, {"surface_value": 2}, {"surface_slope": -200}])
def test_a_profile_of_its_own_form_is_recovered(geometry, arithmetic, surface):
    text = "(2 + 300*z + 70000*z^2)*exp(-z/0.004)"
    given = problem(profile=text, geometry=geometry, angles=[20, 50, 70], depth=None, **surface)
    found = laguerre(given, 30, arithmetic, slices=["0:4mm"])
    assert all(c in x for c, x in zip([2, 300, 70000, 0], found.coefficients, strict=False))
    assert Fraction("0.02176") in found.total
    assert float(found.slices[0].total) == pytest.approx(0.02176 - 0.04 / math.e)
    assert (found.degree, found.true_error, codes(found)) == (2 + len(surface), 0, [])
    assert found(0.5) == pytest.approx(float(found.to_sympy().subs("z", sympy.S.Half)), rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_enclosures_hold_an_answer_from_quadrature(seed):
    r = random.Random(seed)
    rates = [f"{r.uniform(1, 9):.6f}" for _ in range(3)]
    given, length = (
        problem(angles=r.sample(range(5, 80), 3), rates=rates),
        Fraction(r.randint(2, 9), 1000),
    )
    with working(200):
        rows = [
            [
                integrate(lambda z, j=j, k=k: z**j * (-z / exact(length)).exp() * k(z), 0, 2)
                for j in range(3)
            ]
            for k in (pencil(m, given.area) for m in given.measurements)
        ]
        truth = arb_mat(rows).solve(arb_mat([[exact(x)] for x in rates])).entries()
        found = laguerre(given, length=length).coefficients
        assert all(as_ball(x).contains(y) for x, y in zip(found, truth, strict=True))


@pytest.mark.parametrize(
    ("length", "errors"),
    [("0.004", [0.2, 0.015, 1.5e-5, 9e-17]), ("0.01", [0.89, 0.52, 0.092, 7e-5])],
)
def test_it_converges_where_the_polynomial_diverges(length, errors):
    designs = (problem(**BURIED, angles=even(count)) for count in (3, 5, 10, 28))
    found = [laguerre(design, 10, "ball", length=length).true_error for design in designs]
    assert found == pytest.approx(errors, rel=0.08)


def test_outside_its_range_of_lengths_it_says_so():
    design = problem(**BURIED, angles=even(12))
    assert laguerre(design, length="1 mm").true_error > 10
    assert "extrapolation" in codes(laguerre(design, length="20 cm"))


def test_shapes():
    def shape(text):
        return laguerre(problem(profile=f"{text}*exp(-z/0.004)")).shape

    assert shape("z").verdict == "physical"
    assert shape("(z - 0.007)^2").verdict == "hump"
    (dip,) = shape("(0.01 - z)").negative
    assert (dip.top, dip.bottom, dip.size) == pytest.approx((0.01, math.inf, -0.4 * math.exp(-3.5)))


def test_least_squares_the_data_warning_and_limited_precision():
    noisy = counted(1e6, 1, profile="exp(-z/0.004)")
    assert codes(laguerre(noisy))[0] == "insufficient-data"
    low = laguerre(noisy, degree=0)
    assert (float(low.total), codes(low)) == (pytest.approx(0.004, rel=0.003), [])
    design = problem(**BURIED)
    report = digits(design, method="laguerre", length="4mm")
    assert 0 < laguerre(design, precision=report.working_digits).damage <= 0.01
    damage = laguerre(design, arithmetic="float32").damage
    assert damage == pytest.approx(report.formats["float32"].error, rel=0.03)


@pytest.mark.parametrize("geometry", ["pencil", "ring"])
def test_its_formula_and_its_place_in_compare(geometry):
    given = problem(profile="z^2*exp(-z/0.004)", geometry=geometry, angles=[40])
    entry = formula(given, method="laguerre", length="4mm").entry(0, 2)
    assert str(entry.evalf(45)) in simulate(given).rates[0]
    last = compare(given.replace(angles=[20, 50, 70], depth=None), length="4mm").methods[-1]
    assert last.method.startswith("laguerre, degree 2") and last.profile_error < 1e-12


def test_the_commands(cli, refused):
    flags = "--method", "laguerre", "--length"
    data = cli("solve", FIG7, *flags, "3mm", "--json", "--plot", "a.svg", "--csv", "a.csv").json
    assert np.allclose([float(x["value"]) for x in data["coefficients"]], [0, 1, 0, 0, 0, 0])
    assert "off by up to about 0.16" in cli("solve", FIG7).out
    assert "length is missing" in refused("solve", FIG7, *flags[:2])
    for length in ("0", "-1mm"):
        assert "length: must be positive" in refused("solve", FIG7, *flags, length)
    assert "does not apply" in refused("solve", FIG7, "--length", "3mm")
    theory = cli("formula", "--theory", "--json").json
    assert {note["status"] for note in theory["notes"].values()} >= {"theorem", "estimate"}
    assert r"\zeta" in cli("formula", "--theory", "--latex").out
