"""The Chebyshev basis, and a user's own."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from oracles import FIG3, FIG7, codes, problem, views

import exactprofile
from exactprofile import InputError, SingularError, digits, solve

SURFACE = {"surface_value": 0, "surface_slope": 1}


@pytest.mark.parametrize(("count", "most"), [(5, 1e-5), (6, 0.005)])
def test_float64_loses_only_what_the_rates_do(count, most):
    given = exactprofile.load(FIG7, angles=[f"{i}*pi/20" for i in range(count)])
    exact, powers = solve(given, slices=["0:5mm"]), solve(given, arithmetic="float64")
    found = solve(given, arithmetic="float64", basis="chebyshev", slices=["0:5mm"])
    z = np.linspace(0, 0.025, 200)
    error = np.abs(found(z) - exact(z)).max() / exact(z).max()
    assert most / 100 < error < most < powers.damage / 50
    assert found.damage == pytest.approx(error, rel=0.05)
    assert found.total.radius < powers.total.radius / 10
    pairs = zip(found.coefficients, exact.coefficients, strict=True)
    assert all(y.value in x for x, y in [*pairs, (found.slices[0].total, exact.slices[0].total)])


@pytest.mark.parametrize("arithmetic", ["mpmath", "rational"])
@pytest.mark.parametrize(
    ("keys", "degree"),
    [
        (SURFACE, None),
        (SURFACE, 5),
        ({}, 3),
        ({"geometry": "ring", "measurements": views((0, 30), (30, 60), (60, 90))}, None),
    ],
)
def test_it_solves_the_same_equations(keys, degree, arithmetic):
    given = problem(profile="z*exp(-z/0.003)", **keys)
    exact = solve(given, degree=degree)
    assert solve(given, degree=degree, basis="chebyshev").coefficients == exact.coefficients
    found = solve(given, 30, arithmetic, degree=degree, basis="chebyshev", precision=25)
    assert 0 < found.damage < 1e-17


def test_least_squares_does_not_square_the_condition_number():
    assert solve(FIG7, arithmetic="float64", degree=6, basis="chebyshev").damage < 1e-6


@pytest.mark.parametrize("degree", [None, 6])
def test_digits_judges_both_bases(degree):
    powers, other = (digits(FIG7, degree=degree, basis=x) for x in (None, "chebyshev"))
    for name, found in (("monomial", powers), ("chebyshev", other)):
        run = solve(FIG7, arithmetic="float64", degree=degree, basis=name)
        assert found.formats["float64"].error == pytest.approx(run.damage, rel=0.05)
        for result in (powers, other):
            assert result.formats_by_basis[name]["float64"].enough == (name == "chebyshev")
    enough = solve(FIG7, degree=degree, basis="chebyshev", precision=other.working_digits)
    assert enough.damage < 0.01
    assert other.working_digits < powers.working_digits


@pytest.mark.parametrize(
    ("command", "method"), [("solve", "voxel"), ("solve", "exponential"), ("digits", "voxel")]
)
def test_another_method_refuses_it_by_name(cli, command, method):
    refusal = cli(command, str(FIG3), "--basis", "chebyshev", "--method", method)
    assert (refusal.status, "basis" in refusal.err, method in refusal.err) == (2, True, True)


def test_an_own_basis_recovers_what_lies_in_its_span():
    z = sympy.Symbol("z", positive=True)
    given = problem(profile="2 - 3/(1 + 100*z) + 5*sin(200*z)", cutoff="0.02", surface_value=7)
    basis = [1, 1 / (1 + 100 * z), "sin(200*z)", "exp(-z/0.004)"]
    found = solve(given, 15, basis=basis, slices=["1cm:5cm"])
    assert all(
        x in c and c.radius < 1e-14 for x, c in zip([2, -3, 5, 0], found.coefficients, strict=True)
    )
    curve = 2 - 3 / (1 + 100 * z) + 5 * sympy.sin(200 * z)
    part = sympy.integrate(curve, (z, Fraction(1, 100), Fraction(1, 50))).evalf(40)
    assert Fraction(str(part)) in found.slices[0].total
    assert float(found.to_sympy(z).subs(z, 0.005)) == pytest.approx(float(curve.subs(z, 0.005)))
    assert (found("3 cm"), "ignored" in codes(found)) == (0, True)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ([], "wrong length.* 4, and it has 3"),
        (["(z + 1)^2"], "dependent: '.z . 1..2'"),
        (["sin(z)^2 + cos(z)^2"], "dependent.*hundreds of digits"),
        (["1/(z - 0.0123)"], "finite and integrable near z = 0.0123"),
        (["sqrt(z - 0.01)"], "real"),
        (["sqrt((z - 0.0123)^2 - 1e-12)"], "^the basis function .* not real"),
        (["__import__('os')"], "function 4: unknown name"),
    ],
)
def test_a_bad_basis_gets_its_cause(more, cause):
    with pytest.raises(InputError, match=cause) as raised:
        solve(FIG3, basis=["1", "z", "z^2", *more])
    assert (raised.type is SingularError) == (more == ["(z + 1)^2"])


def test_a_basis_that_is_only_nearly_dependent_is_solved():
    near = solve(FIG3, basis=["1", "1e-200*z", "z^2", "z^2 + 1e-100*z^3"])
    assert float(near.total) == pytest.approx(
        float(solve(FIG3, basis=["1", "z", "z^2", "z^3"]).total)
    )
