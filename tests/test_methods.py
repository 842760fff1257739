import csv
import json
import math
import random
from decimal import Context, Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import arb_mat
from oracles import CURVES, EXAMPLES, FIELD, FIG3, as_ball, codes, exact, integrate, pencil, problem
from scipy.optimize import nnls

from exactprofile import (
    InputError,
    compare,
    digits,
    fit,
    least_squares,
    load,
    plan,
    simulate,
    solve,
)
from exactprofile.arithmetic.precision import working
from exactprofile.methods.choice import SHAPES
from exactprofile.methods.fits.families import FAMILIES

LAYERS = [(0, "0.002", 3), ("0.002", "0.009", 0), ("0.009", "0.02", "1.25")]
WIDE = [0, 40, 55, 65, 73, 80]


def counted(counts, seed, **keys):
    return simulate(problem(**{"angles": WIDE} | keys), counts=counts, seed=seed).measured()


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


@pytest.mark.parametrize("arithmetic", ["mpmath", "rational", "ball"])
def test_least_squares_agrees_with_a_basis_that_has_the_end_conditions_built_in(arithmetic):
    given = counted(1e5, 1, surface_value="0.9")
    found = solve(given, arithmetic=arithmetic, degree=4)
    with working(300):
        zeta, rows, rhs = exact(given.depth), [], []
        for m in given.measurements:
            k, sigma = pencil(m, given.area), exact(m.variance).sqrt()
            first, *row = (
                integrate(lambda z, j=j, k=k: (1 - z / zeta) ** 2 * z**j * k(z), 0, given.depth)
                / sigma
                for j in range(3)
            )
            rows.append(row)
            rhs.append([exact(m.rate) / sigma - exact("0.9") * first])
        matrix = arb_mat(rows)
        q1, q2 = (matrix.transpose() * matrix).solve(matrix.transpose() * arb_mat(rhs)).entries()
        assert as_ball(found.coefficients[4]).contains(q2 / zeta**2)
        assert as_ball(found.coefficients[1]).contains(q1 - 2 * exact("0.9") / zeta)
    assert abs(found.at(given.depth).value) < 1e-30


def test_least_squares_recovers_a_polynomial_and_carries_noisy_counts():
    keys = {"profile": "(1 - 50*z)^2 * (1 + 20*z)", "cutoff": "0.02"}
    found = solve(problem(angles=WIDE, **keys), degree=3)
    assert all(c in x for c, x in zip([1, -80, 500, 50000], found.coefficients, strict=True))
    noisy = counted(1e6, 2, **keys)
    assert codes(solve(noisy, degree=3)) == []
    assert codes(solve(noisy))[0] == "insufficient-data"
    assert "poor-fit" in codes(solve(counted(1e6, 2), degree=2))


def test_the_least_squares_core_reproduces_nists_certified_digits(outside):
    certified = json.loads((outside / "nist" / "certified.json").read_text())
    assert len(certified) == 8
    for name, facts in certified.items():
        _, *table = csv.reader((outside / "nist" / f"{name}.csv").read_text().splitlines())
        size = len(facts["estimates"])
        rows = [
            [1, *x] if len(x) > 1 else [Fraction(x[0]) ** j for j in range(size)] for _, *x in table
        ]
        found = least_squares(rows, [y for y, *_ in table])
        shown = [Context(15).divide(c.numerator, c.denominator) for c in found]
        assert shown == list(map(Decimal, facts["estimates"])), name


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
    monkeypatch.setattr("exactprofile.methods.fits.fit.FAMILIES", {shape: FAMILIES[shape]})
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


def test_materials():
    keys = {"mu": None, "material": "Concrete", "density": "2.3 g/cm^3"}
    assert round(float(problem(**keys, energy="662 keV").measurements[0].mu), 1) == 18.1
    # NIST tabulates 0.06495 cm^2/g at 1 MeV.
    rows = [{"angle": 0, "energy": "1 MeV"}, {"angle": 0, "mu": 5}]
    found = problem(**keys, profile="1", measurements=rows).measurements
    assert [m.mu for m in found] == [Fraction("6.495") * Fraction("2.3"), 5]
    for change, cause in (
        ({"energy": "21 MeV"}, "outside"),
        ({"energy": "0.5 keV"}, "outside"),
        ({"energy": 662}, "needs a unit"),
        ({"energy": "1 MeV", "density": 2.3}, "needs a unit"),
        ({"energy": "1 MeV", "material": "concret"}, "did you mean 'concrete'"),
        ({"energy": "1 MeV", "mu": 18}, "not both"),
        ({}, "energy is missing"),
    ):
        with pytest.raises(InputError, match=cause):
            problem(**keys | change)


def test_compare_reports_the_others_when_some_fail():
    result = compare(counted(1e6, 1, angles=[0, 70], cutoff="0.02"))
    failed = {entry.method: entry.failure for entry in result.methods if entry.failure}
    assert list(failed) == ["gaussian", "lorentzian"]
    assert "too few" in failed["gaussian"]
    assert result.true_total == pytest.approx(0.003 * (1 - math.exp(-20 / 3)))
    assert result.bounds.total.lower < result.true_total < result.bounds.total.upper
    best = min((x for x in result.methods if x.profile_error), key=lambda x: x.profile_error)
    assert best.method == "exponential"


def test_plan_beats_even_angles_and_the_papers_best_set():
    result = plan(load(FIG3), "75 deg")
    assert max(step.angle for step in result.proposed.measurements) <= 75
    assert result.proposed.figure == pytest.approx(digits(result.proposed.problem).amplification)
    assert result.even.figure == pytest.approx(
        digits(problem(angles=[0, 25, 50, 75])).amplification
    )
    assert result.gain > 5
    assert float(CURVES[9]["amplification"]) / result.proposed.figure >= 500
    assert plan(load(FIG3), 75, lines=[18, "40:0.5"]).proposed.figure < result.proposed.figure / 2


def test_plan_shares_out_the_time():
    result = plan(problem(profile="1e12*exp(-z/0.003)"), 75, time="2 h")
    assert sum(step.live_time for step in result.proposed.measurements) == 7200
    total = result.proposed.bounds.total
    assert total.lower < 2.99e9 < total.upper
    assert result.gain > 1.1
    with pytest.raises(InputError, match="scale it"):
        plan(problem(), 75, time="2 h")


def test_plan_for_a_slice_needs_no_end_in_depth():
    endless = problem(profile="1e12*exp(-z/0.003)", depth="inf")
    (top,) = plan(endless, 75, count=2, time="1 h", slices=["0:5mm"]).proposed.bounds.slices
    assert 0 < top.lower < 3e9 * (1 - math.exp(-5 / 3)) < top.upper < 4e9
    with pytest.raises(InputError, match="give slices to plan for"):
        plan(endless, 75, time="1 h")


def test_the_commands(cli, refused):
    layers = cli("solve", FIG3, "--method", "voxel", "--json", "--csv", "v.csv").json["layers"]
    assert [layer["bottom"] for layer in layers] == ["0.005", "0.01", "0.015", "0.02"]
    assert layers[0]["concentration"]["value"] in Path("v.csv").read_text()
    fitted = cli("solve", FIELD, "--method", "gaussian", "--plot", "f.svg", "--csv", "f.csv").out
    assert "estimate" in fitted
    assert "ambiguous-shape" in fitted
    assert "does not apply" in refused("solve", FIELD, "--method", "fit", "--digits", 9)
    assert len(cli("compare", FIELD, "--json", "--plot", "c.svg").json["methods"]) == 10
    assert "proved bounds" in Path("c.svg").read_text()
    assert cli("compare", FIELD, "--depth", "1mm").status == 1
    assert "no answer" in cli("compare", FIELD, "--depth", "inf").out
    assert (
        "gain over evenly spaced"
        in cli("plan", FIG3, "--count", 3, "--geometry", "ring", "--angles", 30).out
    )
    assert "90 degrees" in refused("plan", FIG3, "--max-angle", 90)
