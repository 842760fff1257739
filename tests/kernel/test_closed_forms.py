import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from oracles import exact, integrate, log_uniform, problem
from sympy import Rational, oo

import exactprofile
from exactprofile import InputError
from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import working
from exactprofile.kernel import closed_forms as f
from exactprofile.kernel.closed_forms import L, R, a, j, zeta
from exactprofile.kernel.geometries import kernels_of
from exactprofile.report import formulas as report

ZERO = Fraction(0)
POINT = {a: 20, R: Rational(1, 50), zeta: Rational(1, 50)}
THIRD_MOMENT = 2.34663519009574e-5  # I_3 at POINT
# The outer edge of this ring falls as exp(-36 z).
RING = {"geometry": "ring", "angles": ["60 deg"], "cutoff": "0.02"}


def kernel_of(given):
    return kernels_of(given)[0]


def rate(**keys):
    return exactprofile.simulate(problem(**keys)).rates[0]


def near(value, tolerance=1e-14):
    return pytest.approx(value, rel=tolerance, abs=0)


def agrees(found, truth, tolerance=1e-14):
    return found.is_Float and abs(arb(str(found)) / truth - 1) < tolerance


def by_quadrature(integrand, depth):
    with mpmath.workdps(20):
        return float(mpmath.quad(integrand, [0, depth]))


@pytest.mark.parametrize(
    "keys",
    [
        {"height": ["0.02", "0.03", "0.03"], "efficiency": "0.3"},
        {"geometry": "ring", "inner_angle": "10 deg"},
        {"geometry": "ring", "air_mu": "0.01", "height": 1},
        {"geometry": "ring", "angles": ["90 deg"]},
        {"cutoff": "0.004"},
        {"geometry": "ring", "cutoff": "0.004"},
    ],
)
def test_the_code_computes_the_public_closed_forms(keys):
    profile = "2 + (3*z - z^2/0.001)*exp(-z/0.003) + exp(1 - 40*z)/pi"
    given = problem(**{"angles": ["pi/5"], "profile": profile} | keys)
    formulas = exactprofile.formula(given)
    with working(200):
        for n, moment in enumerate(kernel_of(given).moments(BALL, 5, ZERO, given.depth)):
            assert abs(moment / arb(str(formulas.entry(0, n).evalf(45))) - 1) < 1e-40
    assert str(formulas.rate(0).evalf(45)) in exactprofile.simulate(given).rates[0]


def test_both_forms_of_the_entry_agree_for_a_symbolic_order():
    values = {f.mu: 18, f.theta: sympy.pi / 16, f.R: sympy.S(1) / 50, f.zeta: sympy.S(1) / 40}
    values |= {f.A: 1, f.epsilon: 1}
    given = problem(angles=["pi/16"], area=1, depth="0.025")
    with working(200):
        moment = kernel_of(given).moments(BALL, 5, ZERO, given.depth)[4]
        for form in ("gamma", "e1"):
            entry = f.kernel_entry(f.j, form).subs(f.j, 4).doit().subs(values)
            assert abs(moment / arb(str(entry.evalf(45))) - 1) < 1e-40
    term = f.term_rate().subs(f.k, 3).doit().subs(values | {f.L: sympy.S(3) / 1000})
    assert str(term.evalf(45)) in rate(profile="z^3*exp(-z/0.003)", angles=["pi/16"], area=1)


@pytest.mark.parametrize("seed", range(10))
def test_the_equations_give_the_proved_moments_however_numbers_are_put_in(seed):
    r = random.Random(seed)
    texts = {a: log_uniform(r, -6, 4), R: log_uniform(r, -3, 1), zeta: log_uniform(r, -6, 1)}
    order = r.choice([0, 1, 2, r.randint(3, 80), 80])
    given = problem(mu=texts[a], height=texts[R], depth=texts[zeta], angles=[0], area=1)
    values = {symbol: Rational(text) for symbol, text in texts.items()}
    floats = {symbol: float(text) for symbol, text in texts.items()} | {j: order}
    equation = exactprofile.formula().equations[("gamma", "e1")[seed % 2]]
    found = [
        equation.subs(values | {j: order}).evalf(15).rhs,
        equation.rhs.subs(j, order).doit().subs(values).evalf(15),
        equation.rhs.subs(values).subs(j, order).doit().evalf(15),
        equation.rhs.subs(floats),
        equation.rhs.evalf(subs=floats),
    ]
    with working(100):
        truth = 4 * arb.pi() * kernel_of(given).moments(BALL, order + 1, ZERO, given.depth)[-1]
        assert [x for x in found if not agrees(x, truth)] == []


@pytest.mark.parametrize("seed", range(15))
def test_entries_and_rates_are_the_proved_numbers(seed):
    r = random.Random(seed)
    keys = {"mu": log_uniform(r, -6, 4), "height": log_uniform(r, -3, 1)}
    keys |= {"depth": log_uniform(r, -5, 0), "angles": [r.choice(["60 deg", "37 deg", "89 deg"])]}
    if seed % 3:
        keys |= {"geometry": "ring", "air_mu": log_uniform(r, -6, 1) if seed % 3 == 1 else 0}
    slope = r.choice([0, f"-{log_uniform(r, -9, 5)}", keys["mu"], f"2*{keys['mu']}"])
    if seed % 2 or keys["mu"] in str(slope):
        keys["cutoff"] = keys["depth"]
    given = problem(profile=f"z^{r.choice([0, 1, 12])} * exp({slope}*z)", **keys)
    formulas, order = exactprofile.formula(given), r.randint(0, 70)
    with working(100):
        moment = kernel_of(given).moments(BALL, order + 1, ZERO, given.depth)[-1]
        assert agrees(formulas.entry(0, order).evalf(15), moment)
        assert agrees(
            formulas.rate(0).evalf(15), exact(exactprofile.simulate(given).rates[0].value)
        )


@pytest.mark.parametrize(
    ("growth", "air", "truth"),
    [(36, "0.01", 1.921965006e-7), (36, 0, 1.922513783e-7), (50, "0.01", 2.228668674e-7)],
)
def test_a_profile_may_grow_as_fast_as_an_edge_of_the_ring_falls(growth, air, truth):
    formulas = exactprofile.formula(problem(profile=f"exp({growth}*z)", air_mu=air, **RING))
    assert float(formulas.rate(0)) == near(truth, 1e-9)
    printed = sympy.sympify(report.data(formulas)["equations"]["rate"].split(" = ")[1])
    offset = Rational(air) / 50 / 18
    for total in (formulas.equations["rate"].rhs, f.guarded(printed)):
        symbols = {symbol.name: symbol for symbol in total.free_symbols}
        inner, outer = (
            total.subs({symbols["a"]: x, symbols.get("R", R): offset}) for x in (18, 36)
        )
        assert float((inner - outer) / 80_000) == near(truth, 1e-9)


@pytest.mark.parametrize("order", [0, 3])
@pytest.mark.parametrize("decay", [0, 1e-30, -20, -90])
def test_special_cases_can_be_put_in_afterwards(order, decay):
    d, depth = sympy.Symbol("d"), 0.02
    values = POINT | {j: order, d: decay}

    def profile(z):
        return z**order * mpmath.exp(-decay * z)

    truth = by_quadrature(lambda z: profile(z) * mpmath.exp(-20 * z) / (z + 0.02) ** 2, depth)
    assert float(f.term_moment(j, d, zeta).subs(values)) == near(truth)
    assert float(f.moment_gamma().subs(a, a + d).subs(values)) == near(truth)
    for offset in (0, 0.02):
        truth = by_quadrature(lambda z, s=offset: profile(z) * mpmath.e1(20 * (z + s)), depth)
        assert float(f.damped_e1_moment(j, d, zeta).subs(values | {R: offset})) == near(truth)


def test_infinite_values_can_be_put_in_afterwards():
    values = {f.mu: 18, f.air_mu: 0, f.h: 1, f.epsilon: 1, f.A: 1, zeta: oo}
    half_space = f.over_ring(f.e1_moment(0)).subs(values | {f.theta_1: 0, f.theta_2: sympy.pi / 2})
    assert half_space == Rational(1, 36)
    assert f.plain(f.term_moment(0).subs(L, oo)) == f.plain(f.term_moment(0, decay=0))
    assert f.term_moment(0, -20).subs(POINT) == 50


@pytest.mark.parametrize(
    ("form", "changes", "cause"),
    [
        (f.term_moment(0, -21), {}, "diverges"),
        (f.term_moment(1, -20), {}, "diverges"),
        (f.damped_e1_moment(0, -20), {}, "diverges"),
        (f.moment_e1(), {j: -1}, "whole number"),
        (f.moment_gamma(), {j: 2.5}, "whole number"),
        (f.moment_gamma(1), {R: 0}, "R must be positive"),
        (f.power_moment(1), {zeta: -1}, "depth"),
        (f.guarded(f.plain(f.inverse_moment(0))), {a: 0}, "cannot be evaluated"),
        (f.guarded(f.plain(f.term_moment(0, -21))), {}, "not real"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_real_value_is_refused(form, changes, cause):
    with pytest.raises(InputError, match=cause):
        form.subs(POINT | changes).evalf()


@pytest.mark.parametrize("geometry", ["pencil", "ring"])
def test_a_divergent_rate_is_refused(geometry):
    given = problem(geometry=geometry, angles=["60 deg"], profile="exp(40*z)")
    with pytest.raises(InputError, match="diverges"):
        exactprofile.formula(given).rate(0)


def test_a_pencil_still_converges_where_the_profile_grows_just_as_fast():
    given = problem(angles=["60 deg"], profile="exp(36*z)", area=1)
    assert float(exactprofile.formula(given).rate(0)) == near(50 / (8 * np.pi))
    with pytest.raises(InputError, match="diverges"):
        exactprofile.formula(given.replace(profile="z*exp(36*z)")).rate(0)


@pytest.mark.parametrize("order", [-1, 2.5])
def test_an_entry_needs_a_whole_order(order):
    with pytest.raises(InputError, match="whole number"):
        exactprofile.formula(problem()).entry(0, order)


def test_an_entry_of_high_order_prints_as_what_it_is():
    entry = exactprofile.formula(problem(angles=["37 deg"])).entry(0, 20)
    assert float(f.guarded(sympy.sympify(str(entry)))) == near(float(entry))


def test_derivatives_are_guarded_too():
    values = {j: 40, a: Rational(1, 1000), R: 10, zeta: Rational(1, 1000)}
    integrand = zeta**j * sympy.exp(-a * zeta) / (zeta + R) ** 2
    assert float(f.moment_gamma().diff(zeta).subs(values)) == near(float(integrand.subs(values)))
    with working(80):
        truth = -integrate(lambda z: z**41 * (-z / 1000).exp() / (z + 10) ** 2, 0, "0.001")
        assert agrees(f.moment_e1().diff(a).subs(values).evalf(), truth)


def test_lambdify_is_right_with_each_module():
    form, point = f.moment_gamma(3), (20, 0.02, 0.02)
    for module in (None, "math", "numpy", "mpmath"):
        assert sympy.lambdify((a, R, zeta), form, module)(*point) == near(THIRD_MOMENT)
    moment = sympy.lambdify((j, a, R, zeta), 2 * f.moment_e1())
    assert moment(np.array([3, 0]), [20, 36], [0.02, 1], [0.02, 0.2]) == near(
        [2 * THIRD_MOMENT, 2 * by_quadrature(lambda z: mpmath.exp(-36 * z) / (z + 1) ** 2, 0.2)]
    )


@pytest.mark.parametrize("keys", [{}, RING, RING | {"air_mu": 1}])
def test_sympy_reads_back_what_is_printed(keys):
    formulas = exactprofile.formula(problem(**keys))
    printed, equations = report.data(formulas)["equations"], formulas.equations
    assert set(printed.values()) <= set(report.text(formulas).splitlines())
    for name, text in printed.items():
        read, original = sympy.parse_expr(text.split(" = ")[1]), equations[name].rhs
        symbols = sorted(original.free_symbols, key=str)
        values = {x: 3 if x.is_integer else Rational(1, n) for n, x in enumerate(symbols, 2)}
        found = read.subs({x.name: value for x, value in values.items()}).doit()
        if name == "ring_rate" or (keys and name == "kernel"):  # These hold an unnamed function.
            assert found == original.subs(values)
        else:
            assert float(found.evalf(30)) == near(float(original.subs(values)))


def test_a_form_is_still_a_formula():
    form = f.power_moment(0)
    written = (1 - sympy.exp(-a * zeta)) / a
    assert f.plain(form) == written
    assert sympy.simplify(form - written) == 0
    assert sympy.limit(form, zeta, oo) == 1 / a
    assert form.subs(sympy.exp(-a * zeta), 0).subs(a, 4) == Rational(1, 4)
    assert sympy.latex(a - form) == rf"a - \left({sympy.latex(written)}\right)"
    assert sympy.latex(form**2) == sympy.latex(sympy.Pow(written, 2, evaluate=False))
    read = sympy.sympify(str(a - f.moment_e1(0) ** 2))
    expected = 20 - float(f.moment_e1(0).subs(POINT)) ** 2
    assert float(read.subs({x.name: value for x, value in POINT.items()})) == near(expected)
    assert pickle.loads(pickle.dumps(f.term_rate())) == f.term_rate()
