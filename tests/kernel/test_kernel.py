import csv
import random
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb
from oracles import as_ball, exact, integrate, log_uniform, pencil, problem

import exactprofile
from exactprofile.arithmetic.fields import BALL, MPMATH, CompiledMpmath
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.moments import power_moments

ARITHMETICS = [BALL, MPMATH, CompiledMpmath()]
ZERO = Fraction(0)


def kernel_of(given):
    return kernels_of(given)[0]


def rate(**keys):
    return exactprofile.simulate(problem(**keys)).rates[0]


@pytest.mark.parametrize("seed", range(30))
def test_moments_keep_their_digits_where_the_closed_form_cancels(seed):
    r = random.Random(seed)
    given = problem(
        mu=r.choice(["1e-6", "1e4", log_uniform(r, -6, 4)]),
        height=[log_uniform(r, -3, 1) for _ in range(r.randint(1, 2))],
        depth=log_uniform(r, -5, 0),
        angles=[r.choice(["0", "89.9 deg", f"{r.randint(1, 89)} deg"])],
    )
    count, found = r.randint(1, 25), []
    for ar in ARITHMETICS:
        with working(120), ar.scope():
            found.append(
                [ar.ball(x) for x in kernel_of(given).moments(ar, count, ZERO, given.depth)]
            )
    with working(200):
        k = pencil(given.measurements[0], given.area)
        for j in {0, count // 2, count - 1}:
            truth = integrate(lambda z, j=j: z**j * k(z), 0, given.depth)
            assert found[0][j].overlaps(truth)
            assert all(abs(row[j] / truth - 1) < 2**-118 for row in found)


@pytest.mark.parametrize("ar", ARITHMETICS)
def test_e1_agrees_with_boost(outside, ar):
    rows = list(csv.DictReader((outside / "boost" / "e1.csv").read_text().splitlines()))
    assert len(rows) > 50
    with working(200), ar.scope():
        for row in rows:
            found = ar.ball(ar.e1(ar.number(Fraction(row["x"]))))
            assert abs(found / exact(row["En"]) - 1) < 1e-38, row


@pytest.mark.parametrize("ar", ARITHMETICS)
def test_the_lower_gamma_function_agrees_with_boost(outside, ar):
    table = csv.DictReader((outside / "boost" / "igamma_int.csv").read_text().splitlines())
    rows = [row for row in table if float(row["a"]).is_integer()]
    assert len(rows) > 50
    with working(800), ar.scope():
        for row in rows:
            one, x = ar.number(Fraction(1)), ar.number(Fraction(row["x"]))
            found = ar.ball(power_moments(ar, int(float(row["a"])), one, x)[-1])
            assert abs(found / exact(row["lower"]) - 1) < 1e-60, row


@pytest.mark.parametrize("bits", [53, 300, 2048, 2100])
def test_our_series_for_e1_agrees_with_arb(bits):
    for x in ("1e-30", "0.3", "0.9999", "1", "2.9999", "3", "50"):
        with working(bits):
            found = BALL.e1(exact(x))
        with working(2 * bits + 200):
            assert found.contains(exact(x).expint(1))
        assert found.rel_accuracy_bits() > bits - 16


@pytest.mark.parametrize("geometry", ["pencil", "ring"])
def test_quadrature_agrees_with_the_closed_form(geometry):
    keys = {"geometry": geometry, "angles": ["50 deg"]}
    closed = rate(profile="z*exp(-z/0.003)", **keys)
    disguised = rate(profile="abs(z)*exp(-z/0.003)", **keys)
    with working(200):
        assert as_ball(closed).overlaps(as_ball(disguised))
    assert disguised.digits >= 30


@pytest.mark.parametrize(
    ("text", "function", "mu"),
    [
        ("exp(-((z-0.005)/0.002)^2)", lambda z: mpmath.exp(-((500 * z - 2.5) ** 2)), "18"),
        ("1/(1+(500*z-2.5)^2)", lambda z: 1 / (1 + (500 * z - 2.5) ** 2), "18"),
        ("1/(1+(500*z-2.5)^2)", lambda z: 1 / (1 + (500 * z - 2.5) ** 2), "1e-6"),
        ("z^2*exp(-(250*z)^2)", lambda z: z**2 * mpmath.exp(-((250 * z) ** 2)), "18"),
        ("sqrt(z)*log(2+z)", lambda z: mpmath.sqrt(z) * mpmath.log(2 + z), "18"),
        ("erfc(250*z)", lambda z: mpmath.erfc(250 * z), "18"),
        ("exp(8*z)/cosh(z)", lambda z: mpmath.exp(8 * z) / mpmath.cosh(z), "18"),
    ],
)
def test_rates_without_a_closed_form_include_their_tail(text, function, mu):
    with mpmath.workdps(40):
        cuts = [0, *(mpmath.mpf(3) ** k for k in range(-7, 20))]
        truth = mpmath.quad(
            lambda z: function(z) * mpmath.exp(-mpmath.mpf(mu) * z) / (z + 1) ** 2, cuts
        )
        truth = str(truth / (4 * mpmath.pi))
    assert truth in rate(profile=text, mu=mu, angles=[0], area=1, height=1)


def test_a_narrow_peak_far_down_is_not_missed():
    found = rate(profile="exp(-((z-3)/1e-6)^2)", angles=[0], area=1, height=1)
    with mpmath.workdps(30):
        spike = mpmath.sqrt(mpmath.pi) * 1e-6 * mpmath.exp(-54) / 16 / (4 * mpmath.pi)
    assert float(found) == pytest.approx(float(spike), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "text", ["exp(z/0.003)", "exp(z^2)", "1/z", "1/(z-0.01)^2", "sqrt(z-1)", "1/(1+exp(sqrt(1-z)))"]
)
def test_a_divergent_or_undefined_profile_is_refused(text):
    with pytest.raises(exactprofile.InputError, match="diverges"):
        rate(profile=text)


@pytest.mark.parametrize("one", ["sin(z)^0", "erf(z)^(1-1)", "sin(z)^2 + cos(z)^2"])
def test_a_factor_that_is_one_changes_nothing(one):
    assert rate(profile=f"exp(-50*z) * ({one})").value == rate(profile="exp(-50*z)").value


def test_layers_are_a_profile():
    layers = [("1 mm", "4 mm", 3), ("6 mm", "9 mm", "0.5")]
    given = problem(profile=layers, angles=["40 deg"])
    with working(200):
        k = pencil(given.measurements[0], given.area)
        truth = 3 * integrate(k, "0.001", "0.004") + integrate(k, "0.006", "0.009") / 2
        assert as_ball(exactprofile.simulate(given).rates[0]).contains(truth)


@pytest.mark.parametrize(
    ("inner", "outer", "air"), [(0, 40, "0"), (30, 75, "0.01"), (60, 90, "0.2"), (0, 90, "0.01")]
)
def test_ring_moments_agree_with_integration_over_the_ground(inner, outer, air):
    from scipy.integrate import dblquad

    keys = {"angles": [f"{outer} deg"], "inner_angle": f"{inner} deg", "air_mu": air}
    given = problem(geometry="ring", height=1, area=2, depth="0.1", **keys)
    m = mpmath.fp

    def annulus(log_radius, z, j):
        radius, drop = m.exp(log_radius), 1 + z
        distance = m.sqrt(radius**2 + drop**2)
        fluence = m.exp(-(float(air) + 18 * z) * distance / drop) / (4 * m.pi * distance**2)
        return 2 * z**j * fluence * 2 * m.pi * radius**2

    def edge(degrees):
        return lambda z: m.log((1 + z) * min(max(m.tan(degrees * m.pi / 180), 1e-9), 1e5))

    with working(80):
        moments = kernel_of(given).moments(BALL, 4, ZERO, given.depth)
    for j in (0, 3):
        truth = dblquad(annulus, 0, 0.1, edge(inner), edge(outer), (j,), 0, 1e-9)[0]
        assert float(moments[j]) == pytest.approx(truth, rel=1e-8, abs=0)


def test_the_ring_kernel_is_not_finite_across_its_branch_cut():
    with working(80):
        k = kernel_of(problem(geometry="ring", angles=["90 deg"])).function()
        assert not k(acb(arb(0, 1), arb(0, 1))).is_finite()
