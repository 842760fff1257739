import random
from fractions import Fraction

import numpy as np
import pytest
from oracles import codes, counted, integrate, pencil, problem
from scipy.optimize import nnls

from exactprofile import (
    digits,
    solve,
)
from exactprofile.arithmetic.precision import working

LAYERS = [(0, "0.002", 3), ("0.002", "0.009", 0), ("0.009", "0.02", "1.25")]


@pytest.mark.parametrize("geometry", ["pencil", "ring"])
@pytest.mark.parametrize("method", ["voxel", "voxel-nonnegative"])
@pytest.mark.parametrize("angles", [[20, 50, 70], [10, 30, 50, 70, 80]])
def test_voxels_recover_layers_of_any_thickness(geometry, method, angles):
    given = problem(profile=LAYERS, angles=angles, geometry=geometry)
    found = solve(given, method=method, layers=["2 mm", "9 mm"])
    assert (found.degree, found.coefficients) == (None, ())
    for layer, (top, bottom, level) in zip(found.layers, LAYERS, strict=True):
        assert (layer.top, layer.bottom) == (Fraction(top), Fraction(bottom))
        assert Fraction(level) in layer.concentration
        assert layer.concentration.radius < 1e-29
    assert found(np.array([0.001, 0.01, 0.03])) == pytest.approx([3, 1.25, 0])
    assert codes(found) == []


def test_the_papers_voxels_recover_activity_at_the_tops_of_the_layers():
    step, cosines = 0.005, np.cos(np.radians([0, 30, 50, 70]))[:, None]
    tops, activities = step * np.arange(4), np.array([4.0, 3, 1, 2])
    response = 25e-6 / (4 * np.pi * ((tops + 0.02) / cosines) ** 2) * np.exp(-18 * tops / cosines)
    found = solve(problem(rates=response / cosines @ activities), method="voxel-paper")
    assert [float(x.concentration) * 25e-6 * step for x in found.layers] == pytest.approx(
        activities
    )


@pytest.mark.parametrize("seed", range(8))
def test_nonnegative_layers_agree_with_scipy(seed):
    given = counted(10 ** random.Random(seed).randint(3, 9), seed)
    found = solve(given, method="voxel-nonnegative", layers=3)
    with working(100):
        kernels = [pencil(m, given.area) for m in given.measurements]
        rows = np.array(
            [[float(integrate(k, x.top, x.bottom)) for x in found.layers] for k in kernels]
        )
    sigmas = np.array([float(m.variance) ** 0.5 for m in given.measurements])
    rates = np.array([float(m.rate) for m in given.measurements])
    levels, residual = nnls(rows / sigmas[:, None], rates / sigmas)
    assert [float(x.concentration) for x in found.layers] == pytest.approx(levels, abs=1e-7)
    assert found.chi_square == pytest.approx(residual**2, rel=1e-6)


def test_digits_works_on_voxels():
    design = problem()
    report = digits(design, method="voxel")
    truth, rough = (
        solve(design, method="voxel", precision=p) for p in (None, report.working_digits)
    )
    gaps = [
        abs(float(x.concentration) - float(y.concentration))
        for x, y in zip(truth.layers, rough.layers, strict=True)
    ]
    assert 0 < max(gaps) <= 0.01 * float(truth.layers[0].concentration)
