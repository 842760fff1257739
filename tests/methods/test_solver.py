import dataclasses
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb
from oracles import (
    CURVES,
    as_ball,
    codes,
    curve_problem,
    exact,
    log_uniform,
    polynomial_solution,
    problem,
    relative_error,
)

from exactprofile import InputError, SingularError, formula, simulate, solve
from exactprofile.arithmetic.precision import Shortfall, precision, refine, working
from exactprofile.runtime.errors import PrecisionError

PROVED = ["mpmath", "rational", "ball"]


@pytest.mark.parametrize("arithmetic", PROVED)
def test_the_28_curves_of_the_paper(arithmetic):
    assert len(CURVES) == 28
    for curve in CURVES:
        found = solve(curve_problem(curve), arithmetic=arithmetic)
        ours = [*found.coefficients, *found.rates, found.total]
        theirs = [*curve["coefficients"], *curve["rates"], curve["total"]]
        assert all(relative_error(*pair) < 1e-28 for pair in zip(ours, theirs, strict=True))
        assert all(number.digits >= 30 for number in ours)


def test_the_shapes_of_figures_1_to_3():
    shapes = [solve(curve_problem(curve)).shape for curve in CURVES if curve["figure"] <= 3]
    verdicts = ["hump", "physical", "physical", "negative"] + ["hump"] * 3 + ["physical"] * 3
    assert [shape.verdict for shape in shapes] == verdicts
    assert shapes[3].negative[0].size == pytest.approx(-0.0013, abs=5e-5)


def random_problem(r):
    count = r.randint(1, 5)
    angles = r.sample([*range(0, 90, 3), 89.9], count)
    mu = log_uniform(r, -6, 4)
    measurements = [
        {
            "angle": f"{angle} deg",
            "rate": f"{r.uniform(-1, 9):.{r.randint(3, 40)}f}e{r.randint(-9, -6)}",
            "mu": r.choice([mu, mu, f"1.37*{mu}"]),
            "height": [log_uniform(r, -3, 1) for _ in range(r.randint(1, 2))],
            "efficiency": r.choice(["1", "0.35"]),
        }
        for angle in angles
    ]
    surface = {key: r.choice([None, None, "0.7"]) for key in ("surface_value", "surface_slope")}
    return problem(measurements=measurements, depth=log_uniform(r, -4, 0), **surface)


@pytest.mark.parametrize("seed", range(24))
def test_enclosures_contain_an_independent_answer(seed):
    r = random.Random(seed)
    given, digits = random_problem(r), r.choice([3, 12, 30, 45])
    part = (given.depth / 7, given.depth / 2)
    with working(520):
        truth = polynomial_solution(given, [exact(m.rate) for m in given.measurements])

        def integral(top, bottom):
            return sum(c * exact((bottom**j - top**j) / j) for j, c in enumerate(truth, 1))

        total = integral(Fraction(0), given.depth)
        middle = sum(c * exact(part[1] ** j) for j, c in enumerate(truth))
        expected = [*truth, total, total * exact(given.area), integral(*part), middle]
        assert all(x.rel_accuracy_bits() > 4 * digits + 20 for x in expected)
    for choice in [*({"arithmetic": name} for name in PROVED), {"precision": 50}]:
        found = solve(given, digits, slices=[part], **choice)
        ours = [*found.coefficients, found.total, found.activity, found.slices[0].total]
        with working(520):
            for number, value in zip([*ours, found.at(part[1])], expected, strict=True):
                assert as_ball(number).overlaps(value)
                assert number.digits >= digits or "precision" in choice


@pytest.mark.parametrize("seed", range(12))
def test_a_polynomial_with_a_double_root_is_recovered_with_its_zeros(seed):
    r, z = random.Random(seed), sympy.Symbol("z")
    depth, count = sympy.Rational(r.randint(1, 90), 1000), r.randint(2, 7)
    factor = sum(r.choice([0, 0, r.randint(-9, 9)]) * (z / depth) ** j for j in range(count - 1))
    truth = sympy.expand((z - depth) ** 2 * (factor or z))
    angles = [f"{angle} deg" for angle in r.sample(range(1, 89), count)]
    geometry = r.choice(["pencil", "ring"])
    given = problem(profile=truth, cutoff=depth, depth=depth, angles=angles, geometry=geometry)
    found = solve(given, arithmetic=PROVED[seed % 3])
    peak = max(abs(found(np.linspace(0, float(depth), 50))))
    for j, c in enumerate(found.coefficients):
        value = Fraction(str(truth.coeff(z, j)))
        assert value in c
        assert c.radius <= 1e-30 * (float(abs(value)) or peak / float(depth) ** j)


def test_no_activity_at_all():
    found = solve(problem(profile="0"))
    assert {(c.value, c.radius) for c in found.coefficients} == {(0, 0)}
    assert found.warnings == ()


def test_known_surface_conditions_raise_the_degree_and_stay_exact():
    found = solve(problem(surface_value=1, surface_slope="-333.3"))
    assert found.degree == 7
    assert [str(c) for c in found.coefficients[:2]] == ["1 +/- 0", "-333.3 +/- 0"]


def test_slices_add_up_and_end_at_the_depth():
    found = solve(problem(), slices=["0:3mm", ("3 mm", 1), "1:2"])
    first, second, below = (Fraction(part.total.value) for part in found.slices)
    assert abs(first + second - Fraction(found.total.value)) < 1e-32
    assert below == 0


@pytest.mark.parametrize(("index", "damage"), [(19, 1.3), (20, 0.027), (21, 0.0004)])
def test_float64_shows_its_damage_with_true_radii(index, damage):
    given = curve_problem(CURVES[index])
    found = solve(given, arithmetic="float64")
    assert found.damage == pytest.approx(damage, rel=0.1)
    assert ("insufficient-precision" in codes(found)) == (damage > 0.01)
    for c, truth in zip(found.coefficients, solve(given, 50).coefficients, strict=True):
        assert truth.value in c
        assert c.radius < 1.2 * float(abs(c.value - truth.value))


@pytest.mark.parametrize("arithmetic", PROVED)
def test_a_low_precision_still_gives_true_radii(arithmetic):
    found = solve(problem(), arithmetic=arithmetic, precision=8).coefficients
    for c, truth in zip(found, solve(problem()).coefficients, strict=True):
        assert truth.value in c
        assert c.digits < 8


def test_precision_rounds_the_entries_to_decimal_digits():
    given = problem(angles=["0", "45 deg"])

    def six(x):
        return sympy.Rational(f"{float(x):.5e}")

    forms, zeta = formula(given), sympy.Rational(1, 50)
    rows = [[six(forms.entry(i, j).evalf(30)) for j in range(4)] for i in range(2)]
    rows += [[zeta**j for j in range(4)], [j * zeta ** (j - 1) for j in range(4)]]
    rhs = [*(six(forms.rate(i).evalf(30)) for i in range(2)), 0, 0]
    found = solve(given, arithmetic="rational", precision=6).coefficients
    expected = sympy.Matrix(rows).solve(sympy.Matrix(rhs))
    assert [float(c) for c in found] == [float(f"{float(c):.6e}") for c in expected]


@pytest.mark.parametrize(
    "keys",
    [
        {"angles": ["0", "30 deg", "pi/6"]},
        {"measurements": [{"angle": "60 deg"}, {"angle": 0, "mu": 36}], "profile": "1"},
        {
            "geometry": "ring",
            "profile": "1",
            "measurements": [{"angle": 30}, {"angle": 60}, {"inner_angle": 30, "angle": 60}],
        },
    ],
)
def test_a_singular_design_is_named(keys):
    with pytest.raises(SingularError, match="measurement"):
        solve(problem(**keys))


def test_a_nearly_singular_design_only_needs_more_digits():
    assert solve(problem(angles=["0", "30 deg", "30 + 1e-80 deg"])).total.digits >= 30


def test_extreme_attenuation_leaves_the_range_of_compiled_floats():
    given = problem(mu="1e9", height=10, angles=["0", "60 deg"], rates=["2", "1"])
    assert solve(given).coefficients[0].value == solve(given, 30, "ball").coefficients[0].value


def test_the_precision_loop_has_a_cap():
    tried = []

    def attempt():
        tried.append(precision())
        raise Shortfall

    with pytest.raises(PrecisionError, match="could not finish"):
        refine(attempt, 100, "finish")
    assert tried == sorted(set(tried))


def test_insufficient_data_comes_first_with_both_digit_counts():
    design = curve_problem(CURVES[8])
    short, long = (solve(simulate(design, digits).measured()) for digits in (4, 14))
    assert codes(short)[0] == "insufficient-data"
    assert short.support.digits == 5
    # The noise must not flatter the data: the need is close to that of the true profile.
    assert long.support.digits_needed - 1 <= short.support.digits_needed <= 11
    assert codes(long) == []


def test_the_stated_error_overrides_the_typed_digits():
    measured = simulate(problem()).measured()
    assert codes(solve(measured.replace(sigma="1%")))[0] == "insufficient-data"
    assert codes(solve(measured.replace(max_error="1%")))[0] == "insufficient-data"
    assert "insufficient-data" not in codes(solve(measured.replace(sigma="1e-12 %")))


def test_a_dip_too_narrow_for_any_grid_is_found():
    text = "(z - 0.02)^2 * ((z - 0.007123)^2 - 1e-18)"
    (dip,) = solve(problem(profile=text, cutoff="0.02")).shape.negative
    assert (dip.top, dip.bottom) == pytest.approx((0.007122999, 0.007123001), abs=1e-12)


def test_touching_zero_is_not_negative_and_a_buried_peak_is_no_hump():
    def shape(text):
        return solve(problem(profile=f"(z - 0.02)^2 * {text}", cutoff="0.02")).shape

    assert shape("z^2").verdict == "physical"
    assert shape("(z - 0.007)^2").verdict == "hump"


def test_the_solution_is_a_function_and_a_sympy_polynomial():
    found, z = solve(problem()), sympy.Symbol("z")
    depths = np.array([[0, 0.004], [0.019, 0.5]])
    expected = [[float(found.to_sympy().subs(z, x)) * (x < 0.02) for x in row] for row in depths]
    np.testing.assert_allclose(found(depths), expected, rtol=1e-9)
    assert found("4 mm") == found(0.004) == pytest.approx(float(found.at("4 mm")))
    assert sympy.degree(found.to_sympy()) == found.degree
    with pytest.raises(InputError):
        found(-1)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.total = None


def test_evaluation_survives_the_cancellation_of_a_high_degree():
    text = "(1 - z/0.02)^40"
    found = solve(problem(profile=text, cutoff="0.02", angles=[f"{2 * i} deg" for i in range(39)]))
    assert found(0.005) == pytest.approx(0.75**40, rel=1e-12)
    with working(200):
        assert as_ball(found.at(0.005)).contains((arb(3) / 4) ** 40)
