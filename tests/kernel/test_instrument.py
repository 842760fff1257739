"""Covers, responses and yields, against quadrature and against photon transport."""

import math
import random

import pytest
from generators import instrument
from oracles import field, problem, ring_kernel, transported, views
from scipy.integrate import quad

import exactprofile


@pytest.mark.parametrize("seed", range(6))
def test_a_ring_agrees_with_quadrature(seed):
    generator = random.Random(seed)
    keys = instrument(generator) | {"air_mu": generator.choice([0, "0.01"]), "height": [1, 0.5]}
    design = field(profile="(1 + 50*z)*exp(-z/0.03)", cutoff=0.2, depth=0.2, **keys)
    formulas = exactprofile.formula(design)
    for i, rate in enumerate(exactprofile.simulate(design, 12).rates):
        setting = design.measurements[i].setting

        def integrand(z, setting=setting):
            return (1 + 50 * z) * math.exp(-z / 0.03) * ring_kernel(setting, design.area, z)

        assert float(rate) == pytest.approx(quad(integrand, 0, 0.2, epsabs=0)[0], rel=1e-7, abs=0)
    assert float(formulas.rate(i).evalf(15)) == pytest.approx(float(rate), rel=1e-11, abs=0)


def test_a_cover_and_a_response_scale_the_pencil():
    bare = exactprofile.simulate(problem(angles=["0 deg", "60 deg"]), 15).rates
    keys = {"cover": "2 mm: 50; 1 mm: 100", "response": "0 deg: 1; 90 deg: 0.6", "yield": "50 %"}
    rates = exactprofile.simulate(problem(angles=["0 deg", "60 deg"], **keys), 15).rates
    factors = [float(x) / float(y) for x, y in zip(rates, bare, strict=True)]
    assert factors == pytest.approx([0.5 * math.exp(-0.2), 0.5 * 0.8 * math.exp(-0.4)], rel=1e-13)


def test_a_polynomial_is_recovered_through_a_cover_and_a_response():
    design = field(profile="(0.1 - z)^2*(1 + 30*z)", cutoff=0.1, depth=0.1)
    found = [float(c) for c in exactprofile.solve(design, 12).coefficients]
    assert found == pytest.approx([0.01, 0.1, -5, 30, 0], abs=1e-10)


def test_the_ring_agrees_with_photon_transport(outside):
    compared = 0
    for case, keys in transported(outside):
        rings = [name.split("-") for name in case["uncollided"]]
        rates = exactprofile.simulate(exactprofile.Problem(measurements=views(*rings), **keys), 8)
        for rate, (mean, error) in zip(rates.rates, case["uncollided"].values(), strict=True):
            if 0 < error <= mean / 10:
                assert abs(float(rate) - mean) <= 4 * error
                compared += 1
    assert compared > 80
