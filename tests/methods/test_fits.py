import math

import numpy as np
import pytest
from oracles import EXAMPLES, WIDE, codes, counted, problem

from exactprofile import (
    InputError,
    fit,
    load,
    simulate,
    solve,
)
from exactprofile.methods.fits.families import FAMILIES
from exactprofile.methods.registry import SHAPES


def test_the_shapes_are_named_alike():
    assert tuple(FAMILIES) == SHAPES


@pytest.mark.parametrize(
    ("shape", "profile", "amplitude", "parameters"),
    [
        ("exponential", "7*exp(-z/0.004)", 7, [0.004]),
        ("z-exponential", "7*z*exp(-z/0.03)", 7, [0.03]),
        ("gaussian", "7*exp(-((z-0.01)/0.004)^2/2)", 7, [0.01, 0.004]),
        ("gaussian", "7*exp(-((z-0.06)/0.002)^2/2)", 7, [0.06, 0.002]),
        ("lorentzian", "7/(1+((z-0.008)/0.003)^2)", 7, [0.008, 0.003]),
        ("plane", [("0.012", "0.012000000001", "7e12")], 7, [0.012]),
    ],
)
@pytest.mark.parametrize(
    "keys", [{"angles": WIDE}, {"geometry": "ring", "angles": [30, 50, 70, 90]}]
)
def test_each_shape_is_recovered_from_exact_rates(shape, profile, amplitude, parameters, keys):
    measured = simulate(problem(profile=profile, **keys), 14).measured()
    found = fit(measured, shape)
    assert found.amplitude == pytest.approx(amplitude, rel=1e-4)
    assert [x.value for x in found.parameters.values()] == pytest.approx(parameters, rel=1e-4)
    assert "poor-fit" not in codes(found)
    if shape != "plane":
        again = simulate(measured.replace(profile=found.formula), 8).rates[0]
        assert float(again) == pytest.approx(float(measured.measurements[0].rate), rel=1e-7)


@pytest.mark.parametrize(
    ("shape", "profile", "truths", "counts", "trials"),
    [
        ("exponential", "exp(-z/0.004)", [0.004, 0.004], 1e4, 150),
        ("gaussian", "exp(-((z-0.03)/0.006)^2/2)", [0.006 * math.tau**0.5, 0.03, 0.006], 1e9, 40),
    ],
)
def test_the_intervals_cover_at_about_their_stated_rate(
    shape, profile, truths, counts, trials, monkeypatch
):
    monkeypatch.setattr("exactprofile.api.fit.FAMILIES", {shape: FAMILIES[shape]})
    hits = np.zeros(len(truths))
    for seed in range(trials):
        found = fit(counted(counts, seed, profile=profile), shape, 0.8)
        estimates = zip([found.total, *found.parameters.values()], truths, strict=True)
        hits += [x.lower <= truth <= x.upper for x, truth in estimates]
    assert np.all(abs(hits / trials - 0.8) < 3 * math.sqrt(0.16 / trials))


def test_shapes_that_fit_equally_well_are_named():
    assert "z-exponential" in fit(counted(1e4, 1), "exponential").rivals
    sharp = fit(simulate(problem(angles=WIDE), 9).measured())
    assert (sharp.method, sharp.rivals, sharp.warnings) == ("exponential", {}, ())


def test_several_gamma_lines_at_one_angle_give_the_relaxation_length():
    found = fit(load(EXAMPLES / "lines.toml"), "exponential")
    assert found.parameters["length"].lower < 0.02 < found.parameters["length"].upper < 0.03


def test_too_few_measurements_and_fits_that_run_away():
    few = problem(angles=[0, 50])
    for call in (
        lambda: fit(few, "gaussian"),
        lambda: solve(few, degree=4),
        lambda: solve(few, method="voxel", layers=3),
    ):
        with pytest.raises(InputError, match="too few measurements"):
            call()
    for given in (problem(profile="exp(3*z)"), problem(rates=["-1.0"] * 4)):
        with pytest.raises(InputError, match="did not converge"):
            fit(given, "exponential")
