"""The operator, against quadrature of the physics and other libraries' decompositions."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, arb_mat
from oracles import FIG3, PAPER, field, float_kernel, problem, views
from test_extension import Beam

import exactprofile
from exactprofile import operator
from exactprofile.arithmetic.precision import working
from exactprofile.kernel import closed_forms
from exactprofile.kernel.geometries import GEOMETRIES
from exactprofile.methods import singular

VALLEY = {"angle": "90 deg", "valley_from": 620, "valley_to": 655, "own_valley": 0.02}
BARE = {"energy": "661.657 keV", "response": None, "cover": None, "air_mu": 0, "depth": "0.2"}
DESIGNS = {
    "pencils": lambda: problem(),
    "pixels": lambda: problem(height=["1 cm", "2 cm", "2 cm"]),
    "rings": lambda: rings((0, 30), (30, 60), (60, 90)),
    "field": lambda: field(measurements=views((0, 40), (40, 90)), depth="0.2"),
    "valley": lambda: field(measurements=[{"angle": "90 deg"}, VALLEY], **BARE),
}


def rings(*angles):
    return problem(geometry="ring", profile="1", measurements=views(*angles))


def rule(depth):
    """Gauss's rule on panels that shrink toward the surface."""
    x, w = np.polynomial.legendre.leggauss(12)
    tops = float(depth) / 2.0 ** np.arange(1, 46)[:, None]
    return (tops * (1.5 + x / 2)).ravel(), (tops * w / 2).ravel()


@pytest.mark.parametrize("name", DESIGNS)
def test_it_agrees_with_numpy(name):
    given = DESIGNS[name]()
    found, (z, w) = operator(given), rule(given.depth)
    k = found(z)
    for row, m, form in zip(k, given.measurements, found.kernels, strict=True):
        assert row[20] == pytest.approx(float(form.subs(closed_forms.z, z[20])), rel=1e-9, abs=0)
        if not m.setting.window:
            assert row[20] == pytest.approx(float_kernel(given, m.setting, z[20]), rel=1e-6, abs=0)
    sigma = np.array(found.singular_values(), float)
    np.testing.assert_allclose(sigma, np.linalg.svd(k * w**0.5, compute_uv=False), rtol=1e-8)
    u, v = found.singular_vectors(), found.singular_functions(z)
    np.testing.assert_allclose(v * w @ v.T, np.eye(len(v)), atol=1e-8)
    np.testing.assert_allclose((u.T * sigma) @ v, k, rtol=1e-6)
    t = z / float(given.depth)
    for basis, columns in [
        ("chebyshev", np.polynomial.chebyshev.chebvander(2 * t - 1, len(k) - 1).T * (1 - t) ** 2),
        ("monomial", [z**j for j in range(len(k) + 2)]),
        (["1/(1 + 30*z)", sympy.exp(-closed_forms.z)], [1 / (1 + 30 * z), np.exp(-z)]),
    ]:
        matrix = np.array(found.matrix(basis, 10), float)
        np.testing.assert_allclose(matrix, k * w @ np.transpose(columns), rtol=1e-8)


def test_tiny_values_hold_those_of_a_gram_matrix_in_closed_form(monkeypatch):
    monkeypatch.setitem(GEOMETRIES, "beam", Beam)
    mus = [18, 18 + Fraction(1, 10**40), 20, 25, 5000]
    found = operator(
        problem(geometry="beam", profile="1", measurements=[{"angle": 0, "mu": x} for x in mus])
    )
    with mpmath.workdps(200):
        sums = [[mpmath.mpmathify(a + b) for a in mus] for b in mus]
        gram = mpmath.matrix([[-mpmath.expm1(-s / 50) / s for s in row] for row in sums])
        exact = [Fraction(str(x**0.5 / 40000)) for x in mpmath.svd_r(gram, compute_uv=False)]
    values = found.singular_values()
    assert all(x in y and y.digits >= 30 for x, y in zip(exact, values, strict=True))
    assert float(found.kernels[0].subs(closed_forms.z, 0)) == pytest.approx(25e-6)


@pytest.mark.parametrize("name", ["pencils", "rings"])
def test_the_gram_matrix_counts_the_error_of_its_rule(name, monkeypatch):
    found = operator(DESIGNS[name]())
    with working(100):
        exact = singular.gram_matrix(found._kernels, found.depth)
        monkeypatch.setattr(singular, "log2", lambda _: -100)  # This leaves too few points.
        rough = singular.gram_matrix(found._kernels, found.depth)
    assert rough.contains(exact)
    assert not exact.overlaps(rough.mid())


def test_a_cluster_is_enclosed():
    with working(100):
        blur = arb(0, 1e-10)
        values, _ = singular.symmetric_eigenvalues(
            arb_mat([[2, 1, 1], [1, 2, 1], [1, 1, 2 + blur]])
        )
        assert all(x.contains(y) for x, y in zip(values, [4, 1, 1], strict=True))
        assert all(5e-11 < x.rad() < 1e-9 for x in values)


def test_the_values_fall_as_the_prototype_found():
    values = operator(problem(angles=["0", "30 deg", "45 deg", "60 deg"])).singular_values(5)
    assert [f"{float(x / values[0]):.0e}" for x in values] == ["1e+00", "2e-02", "3e-04", "2e-06"]


def test_dependent_kernels_give_zeros_and_measured_repeats_are_pooled():
    found = operator(rings((0, 30), (30, 90), (0, 90)))
    assert [bool(x.value or x.radius) for x in found.singular_values()] == [True, True, False]
    assert found.singular_functions([0.01]).shape == (2, 1)
    cone, *others = found(0)
    assert (cone, others) == (pytest.approx(12.5e-6 * np.log(2 / 3**0.5)), [np.inf, np.inf])
    (once,) = operator(problem(angles=[0, 0], rates=[1, 1])).singular_values()
    twice, zero = operator(problem(angles=[0, 0])).singular_values()
    assert (float(twice / once), zero.value) == (pytest.approx(2**0.5), 0)


def test_it_is_a_result_and_needs_no_rates(tmp_path):
    path = tmp_path / "design.toml"
    keys = "".join(f'{key} = "{value}"\n' for key, value in PAPER.items())
    path.write_text(keys + 'depth = 0.02\nangles = ["0", "pi/16", "2*pi/16", "3*pi/16"]\n')
    found = pickle.loads(pickle.dumps(operator(path)))
    assert found.to_dict() == operator(FIG3).to_dict()
    assert repr(found) == "<Operator: 4 pencil kernels, down to 0.02 m>"
    assert found.to_dict()["singular_values"][3]["value"][:8] in found.report()
    assert len(found.plot().axes[1].get_legend().get_texts()) == 4
    path.write_text(path.read_text().replace('"18"', '"-18"'))
    with pytest.raises(exactprofile.InputError, match="mu"):
        operator(path)


def test_eliminate_counts_the_radii_of_enclosures():
    exact, found = exactprofile.solve(FIG3, 60, basis=["1", "z", "z^2", "z^3"]), operator(FIG3)
    for digits in (20, 50):
        matrix = found.matrix(exact.basis, digits)
        balls = exactprofile.eliminate(matrix, exact.rates).solution
        fitted = exactprofile.least_squares(matrix, exact.rates) if digits > 20 else ()
        with working(400):
            for x, c in zip(balls, exact.coefficients, strict=True):
                assert x.contains(arb(str(c.value)))
                assert digits - 12 < x.rel_accuracy_bits() / 3.32 < digits
    assert all(
        c.value in x and x.digits > 20 for x, c in zip(fitted, exact.coefficients, strict=True)
    )
    assert exactprofile.system_digits(matrix, exact.rates).formats["float64"].enough


def test_eliminate_takes_closed_forms():
    forms, span = exactprofile.formula(FIG3), range(4)
    exact = exactprofile.solve(FIG3, 40, basis=["1", "z", "z^2", "z^3"])
    matrix = [[forms.entry(i, j) for j in span] for i in span]
    found = exactprofile.eliminate(matrix, [forms.rate(i) for i in span]).solution
    with working(400):
        for x, c in zip(found, exact.coefficients, strict=True):
            assert x.overlaps(arb(str(c.value), str(c.radius)))
            assert x.rel_accuracy_bits() > 100
    nearly = [[sympy.pi, sympy.pi], [1, 1 + sympy.exp(-400)]]
    assert float(exactprofile.eliminate(nearly, [0, 1]).solution[1]) == pytest.approx(np.exp(400))
    with pytest.raises(exactprofile.InputError, match="holds z"):
        exactprofile.eliminate([[closed_forms.z]], [1])
