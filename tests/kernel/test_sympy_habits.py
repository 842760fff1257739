"""The closed forms under what a user of sympy does with any expression."""

import pickle
import re
import shutil
import subprocess

import mpmath
import pytest
import sympy
from oracles import ROOT, problem
from scipy.special import expn
from sympy import Rational, Symbol, oo

import exactprofile
from exactprofile import InputError, theory
from exactprofile.arithmetic.precision import working
from exactprofile.kernel import closed_forms as f
from exactprofile.kernel.closed_forms import L, R, a, j, z, zeta
from exactprofile.kernel.geometries import kernels_of
from exactprofile.symbolic.entries import ball_value, kernel_expression

POINT = {a: 20, R: Rational(1, 50), zeta: Rational(1, 8), L: Rational(1, 30)}
FORMS = {
    "power": f.power_moment(2),
    "inverse": f.inverse_moment(2),
    "gamma": f.moment_gamma(2),
    "endless": f.term_moment(2),
    "damped": f.damped_e1_moment(1, 1 / L, zeta),
    "airless": f.airless_e1_moment(1),
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def near(value, tolerance=1e-14):
    return pytest.approx(float(value), rel=tolerance, abs=0)


def test_the_package_has_one_set_of_symbols():
    given = problem(angles=[0])
    rho = exactprofile.solve(given).to_sympy()
    assert rho.diff(theory.z) == rho.diff(f.z) == rho.diff(Symbol("z")) != 0
    assert (Symbol("a", positive=True) * Symbol("z")).subs({a: 2, theory.z: 3}) == 6
    bound, own = exactprofile.error(given), Symbol("B", nonnegative=True)
    rest = dict.fromkeys("VSTH", 0)
    for key in ("B", theory.B, own):
        assert bound.expression().subs({key: 1} | rest) == Rational(str(bound.constant))
    assert bound.expression().diff(own) == Rational(str(bound.constant))
    assert theory.surface_bound(4).subs({"B": 1, "zeta": 1}) == Rational(1, 6720)
    assert theory.hidden_profiles(2)[0].subs(Symbol("z", positive=True), 0) == 2 * R**2
    assert (a * R).subs(sympy.Dummy("a"), 1) == a * R


@each_form
def test_each_derivative_is_that_of_the_plain_formula(form):
    plain = f.plain(form)
    for order in (*((x,) for x in form.free_symbols), (R, a)):
        slope = sympy.lambdify(list(POINT), plain.diff(*order, simplify=False), "mpmath")
        truth = slope(*map(mpmath.mpf, POINT.values()))
        assert float(form.diff(*order).subs(POINT)) == near(truth, 1e-11)


@pytest.mark.parametrize("growth", [0, 20, 50])
def test_lambdified_forms_are_right_where_terms_cancel(growth):
    d, point = Symbol("d"), (30, 20, 8, mpmath.ldexp(1, -10), -growth)
    form, variables = f.term_moment(j, d, zeta), (j, a, R, zeta, d)
    with mpmath.workdps(30):
        for found, weight in ((form, 1), (form.diff(a), -z), (form.diff(R), -2 / (z + 8))):
            rest = sympy.lambdify(z, weight * sympy.exp((growth - 20) * z) / (z + 8) ** 2, "mpmath")
            depth = point[3]
            truth = depth**31 * mpmath.quad(lambda t, g=rest, s=depth: t**30 * g(s * t), [0, 1])
            assert abs(sympy.lambdify(variables, found, "mpmath")(*point) / truth - 1) < 1e-25


def test_a_lambdified_form_keeps_its_domain():
    moment = sympy.lambdify((j, a, R), f.moment_e1(j, oo), "mpmath")
    assert moment(0, 0, 4) == 0.25
    for point, cause in [((1, -1, 1), "diverges"), ((0.5, 1, 1), "whole"), ((1, 1, -1), "R must")]:
        with pytest.raises(InputError, match=cause):
            moment(*point)


def test_solve_finds_the_roots_of_a_guarded_form():
    (root,) = sympy.solve(f.power_moment(0).subs(a, 3) - Rational(1, 6), zeta)
    assert float(root) == near(mpmath.log(2) / 3)
    assert sympy.solve(f.power_moment(2, oo) - 16, a) == [Rational(1, 2)]


def test_a_matrix_of_forms_has_an_inverse():
    entries = sympy.Matrix(3, 3, exactprofile.formula(problem()).entry)
    assert float(f.guarded(entries.inv()[2, 0])) == near(entries.evalf(50).inv()[2, 0])
    moments = sympy.Matrix([[f.inverse_moment(0), 1], [1, f.power_moment(0)]])
    truth = moments.subs(POINT).evalf(30).inv()[0, 0]
    assert float(f.guarded(moments.inv()[0, 0]).subs(POINT)) == near(truth)


@pytest.mark.parametrize(("name", "x"), [("gamma", a), ("gamma", R), ("airless", zeta)])
def test_a_series_is_real_and_has_its_order(name, x):
    series = FORMS[name].series(x, 0, 3).removeO()
    assert not series.has(sympy.exp_polar, sympy.I)
    point = POINT | {x: Rational(1, 10**12)}
    assert abs(f.guarded(series - FORMS[name]).subs(point).evalf()) < 1e-32


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_plain_forms_run_in_scipy_and_in_c_as_the_manual_says(tmp_path):
    forms = [*FORMS.values(), f.term_moment(1, -60, zeta).subs(a, 20)]
    truths = [near(form.subs(POINT), 1e-11) for form in forms]
    plains, values = [f.plain(form) for form in forms], list(map(float, POINT.values()))
    assert sympy.lambdify(list(POINT), plains, [{"expint": expn}, "scipy"])(*values) == truths
    manual = (ROOT / "docs" / "closed-forms.md").read_text()
    codes = (sympy.ccode(x, user_functions={"expint": "expint", "Ei": "Ei"}) for x in plains)
    (tmp_path / "a.c").write_text(
        "#include <math.h>\n#include <stdio.h>\n"
        + re.search(r"```c\n(.*?)```", manual, re.DOTALL)[1]
        + "int main(void) {"
        + "".join(f"double {x} = {float(value)};" for x, value in POINT.items())
        + "".join(f'printf("%.17g ", {code});' for code in codes)
        + "}"
    )
    subprocess.run(["gcc", "a.c", "-o", "a", "-lm"], cwd=tmp_path, check=True)
    assert list(map(float, subprocess.check_output(tmp_path / "a").split())) == truths


@pytest.mark.parametrize("keys", [{}, {"geometry": "ring", "air_mu": 1, "angles": ["50 deg"]}])
def test_an_entry_may_have_any_order(keys):
    given = problem(**keys)
    formulas, kernel = exactprofile.formula(given), kernels_of(given)[0]
    k = sympy.lambdify(z, kernel_expression(kernel), "mpmath")
    with working(100):
        assert ball_value(kernel_expression(kernel).subs(z, 1)).overlaps(
            kernel.function()(ball_value(sympy.S.One))
        )
    scaled = mpmath.quad(lambda t: t**250 * k(t / 50) / k(0.02), [0, 0.9, 1]) * k(0.02)
    for entry in (formulas.entry(0, 250), formulas.entry(0, j).subs(j, 250)):
        assert float(entry * 50**251) == near(scaled, 1e-11)


@pytest.mark.parametrize(
    ("keys", "method"),
    [
        ({"surface_value": 0}, {}),
        ({"surface_value": 2, "surface_slope": -3, "geometry": "ring"}, {}),
        ({"surface_slope": 1}, {"method": "laguerre", "length": "4 mm"}),
    ],
)
def test_the_solution_in_symbols_is_the_solvers(keys, method):
    given = problem(angles=[7, 8, 9, 10, 11, 12], **keys)
    rho = exactprofile.formula(given, **method).solution()
    assert pickle.loads(pickle.dumps(rho)) == exactprofile.formula(given, **method).solution()
    rates = enumerate(exactprofile.simulate(given, 80).rates)
    rho = rho.subs({f"d_{i}": rate.value for i, rate in rates})
    truth = exactprofile.solve(given, 20, **method).at("5 mm")
    assert str(rho.subs(z, Rational(1, 200)).evalf(40)) in truth
    assert float(f.plain(rho).evalf(20).subs(z, 0.005)) == near(truth, 1e-9)
    if "surface_slope" in keys:
        assert float(rho.diff(z).subs(z, 0)) == near(keys["surface_slope"])
    assert method or rho.subs(z, Rational(1, 50)) == 0


def test_solutions_of_two_problems_share_no_constant():
    first, second = (exactprofile.formula(problem(mu=mu)).solution() for mu in (18, 19))
    slopes = [float(x.diff(Symbol("d_0")).subs(z, 0)) for x in (first, second)]
    assert slopes[0] != near(slopes[1], 1e-3)


def test_a_profile_with_no_closed_form_is_named():
    for profile, named in (("exp(-z^2)", True), ("z*exp(-z)", False)):
        formulas = exactprofile.formula(problem(profile=profile))
        assert ("no closed form" in formulas.report()) == named
        assert ("no-closed-form" in [x.code for x in formulas.warnings]) == named


def test_a_geometry_with_no_formulas_shows_in_a_notebook(monkeypatch):
    monkeypatch.setattr("exactprofile.symbolic.formulas._EQUATIONS", {})
    assert "no formulas" in exactprofile.formula(problem())._repr_html_()


@pytest.mark.parametrize("i", [4, -5, 0.5])
def test_a_measurement_that_does_not_exist_is_named(i):
    formulas = exactprofile.formula(problem())
    assert formulas.entry(-1, 0) == formulas.entry(3, 0)
    for call in (lambda: formulas.entry(i, 0), lambda: formulas.rate(i)):
        with pytest.raises(exactprofile.InputError, match=f"no measurement .?{i}.*from 0 to 3"):
            call()
