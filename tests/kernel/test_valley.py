"""The valley, against Klein and Nishina by quadrature and against photon transport."""

import math
from pathlib import Path

import pytest
from oracles import EXAMPLES, codes, field, transported, valley_constants, views
from scipy.integrate import quad
from scipy.special import exp1

import exactprofile

LINE, BARE = "661.657 keV", {"angle": "90 deg"}


def valley(low=620, high=655, own=0.02):
    return BARE | {"valley_from": low, "valley_to": high, "own_valley": own}


def design(*rows, **keys):
    rows = rows or (BARE, valley(), *views((0, 45)))
    return field(**{"measurements": rows, "energy": LINE, "response": None, "cover": None} | keys)


@pytest.mark.parametrize(
    ("line", "window", "air", "profile"),
    [
        (661.657, (620, 655, 0.02), 0.0093, "z*exp(-z/0.03)"),
        (661.657, (631, 649, 0), 0, "z*exp(-z/0.03)"),
        (1332.5, (1200, 1320, 0.05), 0, "z*exp(-z/0.03)*(sin(z)^2 + cos(z)^2)"),
    ],
)
def test_the_rate_agrees_with_quadrature(line, window, air, profile):
    problem = design(valley(*window), energy=f"{line} keV", air_mu=air, profile=profile)
    strength, epsilon = map(float, valley_constants(line, *window[:2]))

    def integrand(z):
        depth = air + 10 * z
        kernel = strength * math.exp((epsilon - 1) * depth) + window[2] * exp1(depth)
        return 0.85 * 6e-4 / 2 * kernel * z * math.exp(-z / 0.03)

    rate = float(exactprofile.simulate(problem, 12).rates[0])
    assert rate == pytest.approx(quad(integrand, 0, 2, epsabs=0)[0], rel=1e-7, abs=0)
    if "sin" not in profile:
        closed = exactprofile.formula(problem).rate(0).evalf(15)
        assert float(closed) == pytest.approx(rate, rel=1e-11, abs=0)


def test_it_is_within_three_percent_of_photon_transport(outside):
    misses = []
    for case, keys in transported(outside):
        rows = [valley(*name.split("-"), 0) for name in case["valley"]]
        rates = exactprofile.simulate(
            exactprofile.Problem(measurements=rows, energy=LINE, **keys), 8
        )
        pairs = zip(rates.rates, case["valley"].values(), strict=True)
        misses += [float(rate) / mean - 1 for rate, (mean, _) in pairs]
    assert len(misses) == 48
    assert max(map(abs, misses)) < 0.03


def test_a_transported_peak_and_valley_give_back_the_depth(outside):
    for case, keys in transported(outside):
        if case["source"] == "uniform":
            continue
        pairs = (BARE, case["uncollided"]["0-90"]), (valley(own=0), case["valley"]["620-655"])
        rows = [row | {"rate": mean, "sigma": error} for row, (mean, error) in pairs]
        problem = exactprofile.Problem(measurements=rows, energy=LINE, **keys | {"profile": None})
        (found,) = exactprofile.fit(problem, case["source"]).parameters.values()
        truth = case["depth_cm"] / 100 if "depth_cm" in case else case["relaxation_g_cm2"] / 160
        assert found.lower - 1e-9 <= truth <= found.upper
        assert found.value == pytest.approx(truth, rel=0.08, abs=1e-4)


@pytest.mark.parametrize("arithmetic", ["mpmath", "ball", "rational"])
def test_a_polynomial_is_recovered(arithmetic):
    problem = design(profile="(0.1 - z)^2*(1 + 30*z)", cutoff=0.1, depth=0.1)
    found = [float(c) for c in exactprofile.solve(problem, 12, arithmetic).coefficients]
    assert found == pytest.approx([0.01, 0.1, -5, 30, 0], abs=1e-10)


@pytest.mark.parametrize(("air", "own"), [(0.0093, 0.02), (0, 0.02), (0, 0)])
@pytest.mark.parametrize("assumed", [{}, {"tail_length": 0.05}])
def test_bounds_hold_for_a_kernel_that_is_off_by_its_error(air, own, assumed, tmp_path):
    rows = BARE, valley(own=own)
    rates = [float(x) for x in exactprofile.simulate(design(*rows, air_mu=air), 8).rates]
    rows = [row | {"rate": x * y} for row, x, y in zip(rows, rates, (1, 1.029), strict=True)]
    problem = design(*rows, air_mu=air, max_error="0.01 %")
    found = exactprofile.bounds(problem, ["0:2cm"], **assumed)
    assert found.total.lower <= 4e4 <= found.total.upper
    assert found.slices[0].lower <= 4e4 * (1 - 1 / math.e) <= found.slices[0].upper
    assert "right to 3% (which is measured, not proved)" in found.scope
    # With no air, only one kernel may be singular, and the search then stops short of the optimum.
    assert "not-sharp" not in codes(found) or not (air or own)
    found.write_certificate(path := tmp_path / "c.json")
    assert exactprofile.verify(path).passed
    path.write_text(path.read_text().replace('"valley_error": "0.03"', '"valley_error": "0.1"'))
    assert not exactprofile.verify(path).passed


def test_the_commands_take_a_valley(cli):
    path = EXAMPLES / "valley.toml"
    Path("drawn.csv").write_text(cli("simulate", path, "--counts", 1e5, "--seed", 1).out)
    fitted = cli("solve", path, "--measurements", "drawn.csv", "--method", "exponential", "--json")
    length = fitted.json["parameters"]["length"]
    assert length["lower"] < 0.02 < length["upper"]
    assert "K_valley" in cli("formula", path).out
    assert cli("check", path, "--json").json["measurements"][1]["valley_to"] == "655"
    assert cli("compare", path, "--json").json["bounds"]["consistent"]
    planned = cli("plan", path, "--depth", 0.2, "--time", "1 h", "--max-angle", "90 deg", "--json")
    assert ["620", "655"] in [step["valley"] for step in planned.json["proposed"]["measurements"]]


@pytest.mark.parametrize(
    ("row", "keys", "words"),
    [
        (valley() | {"angle": "60 deg"}, {}, "bare detector"),
        (valley() | {"inner_angle": "60 deg"}, {}, "bare detector"),
        (valley() | {"angle": 0}, {"geometry": "pencil", "air_mu": None}, "bare detector"),
        (valley(500), {}, "too wide"),
        (valley(own=None), {}, "own_valley is missing"),
        (valley(high=None), {}, "both valley_from and valley_to"),
        (valley(high=670), {}, "both below 661.657 keV"),
        (valley(own=2), {}, "less than 1"),
        (valley(), {"energy": None}, "energy is missing"),
        (valley(), {"response": "0 deg: 1; 90 deg: 0.8"}, "level response"),
        (valley(55, 58), {"energy": "59.5 keV"}, "from 200 to 2700 keV"),
    ],
)
def test_what_the_kernel_does_not_hold_for_is_refused(row, keys, words):
    with pytest.raises(exactprofile.InputError, match=words):
        design(row, **keys)


def test_doubtful_cases_are_warned_of():
    assert codes(design()) == []
    assert "kernel as exact" in exactprofile.error(design(depth=0.2))._repr_html_()
    assert codes(design(cover="1 cm: 58")) == ["valley-untested"]
    assert codes(design(valley(600, 650))) == ["line-in-valley"]
