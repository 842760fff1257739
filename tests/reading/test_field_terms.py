"""Nuclides, curves, covers, backgrounds and units, as a user gives them."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from oracles import EXAMPLES, codes, field, views
from scipy.stats import poisson

import exactprofile
from exactprofile.arithmetic.precision import working
from exactprofile.statistics.poisson import net_limits
from exactprofile.statistics.rate_limits import rate_limits

CONCRETE, SOIL = EXAMPLES / "concrete.toml", EXAMPLES / "soil.toml"


def test_a_nuclide_gives_the_yield_and_names_its_evaluation():
    design = field(nuclide="137Cs", energy="662 keV", line_yield=None)
    assert float(design.measurements[0].setting.line_yield) == pytest.approx(0.85, abs=0.002)
    assert design.nuclide.startswith("Cs-137 (DDEP")


def test_mass_units_use_the_density():
    design = field(mu="0.08 cm^2/g", depth="13 g/cm^2")
    assert (design.measurements[0].mu, design.depth) == (Fraction("10.4"), Fraction("0.1"))


def test_an_efficiency_curve_is_straight_on_logarithmic_axes():
    design = field(efficiency="100 keV: 0.8; 1600 keV: 0.05", energy="400 keV")
    assert design.measurements[0].efficiency == Fraction("0.2")


def test_soil_attenuates_as_in_the_transport_reference():
    design = field(mu=None, material="soil", density=1600, energy="661.657 keV")
    assert float(design.measurements[0].mu) == pytest.approx(12.449, rel=0.005)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--nuclide", "Xx-152"], "unknown nuclide"),
        (["--nuclide", "Cs-137"], "no line at 121.78 keV"),
        (["--efficiency", "200keV:0.5;2MeV:0.1"], "beyond the efficiency curve"),
        (["--cover", "40cm:5"], "covers are 0.4 m thick"),
        (["--response", "0deg:1;80deg:-0.1"], "response"),
        (["--material", "concreet"], "concrete"),
        (["--unit", "furlong"], "unknown unit"),
        (["--unit", "Bq/g,Bq/kg"], "two units"),
        (["--tail-from", "1cm"], "needs a tail_length"),
        (["--calibration-error", "5"], "less than 1"),
        (["--jobs", "2"], "needs --by"),
    ],
)
def test_a_fault_gets_one_line(refused, flags, words):
    assert words in refused("bounds", CONCRETE, *flags)


@pytest.mark.parametrize("flag", [["--unit", "Bq/g"], ["--level", "1 Bq/g"], ["--unit", "g/cm^2"]])
def test_a_mass_needs_a_density(refused, flag):
    assert "density" in refused("bounds", EXAMPLES / "field.toml", "--line-yield", "1", *flag)


def test_becquerels_need_a_yield(refused):
    assert "line_yield" in refused("bounds", EXAMPLES / "field.toml", "--unit", "kBq/m^2")


def test_limits_over_a_background_keep_their_confidence():
    counts = np.arange(22)
    with working(192):
        limits = [
            [net_limits(g, Fraction(1), b, Fraction(2), arb(0.05)) for b in range(22)]
            for g in range(22)
        ]
    low, high = np.array(limits, float).transpose(2, 0, 1)
    for net in (0, 0.3, 1, 2.5, 4):
        for background in (0.05, 0.5, 1.7, 3):
            chance = np.outer(*(poisson.pmf(counts, x) for x in (net + background, 2 * background)))
            assert min(chance[low <= net].sum(), chance[high >= net].sum()) >= 0.95


def test_a_background_that_some_repeats_share_counts_once():
    """Two days of ten counts each, with one background a day, say what the two sums do."""

    def days(repeats):
        keys = {"gross_counts": 5000 // repeats, "live_time": 100 // repeats, "background_time": 10}
        rows = [row for n in (380, 420) for row in views((0, 90), background_counts=n, **keys)]
        given = field(measurements=rows * repeats)
        return given.pooled, rate_limits(given.measurements, Fraction("0.95"))

    assert days(10) == days(1)
    assert days(10)[0][0].variance == Fraction(10000, 200**2) + Fraction(800, 20**2)


def test_gross_counts_have_their_background_taken_off():
    rows = views((0, 90), gross_counts=500, background_counts=400, live_time=100)
    assert field(measurements=rows).measurements[0].rate == 1
    rows[0]["background_time"] = 400
    assert field(measurements=rows).measurements[0].rate == 4


def test_percentage_errors_are_drawn_with_their_size():
    design = field(measurements=views((0, 90), sigma="2 %") * 400)
    truth = float(exactprofile.simulate(field(), 8).rates[0])
    drawn = [float(m.rate) for m in exactprofile.simulate(design, seed=1).measured().measurements]
    assert np.std(drawn) / truth == pytest.approx(0.02, rel=0.12)
    assert abs(np.mean(drawn) / truth - 1) < 3 * 0.02 / math.sqrt(400)


def test_bounds_in_other_units_are_rounded_outward():
    found = exactprofile.bounds(field(), ["0:3cm"], tail_length="5cm", unit="pCi/cm^2,Bq/g,g/cm^2")
    table, inside = found.to_table(), found.slices[0]
    assert table["bottom (g/cm^2)"] == [math.inf, 3.9]
    for name, size in (("activity {} (pCi/cm^2)", 370), ("mean {} (Bq/g)", 0.03 * 1.3e6)):
        lower, upper = (table[name.format(side)][1] * size for side in ("at least", "at most"))
        assert lower <= inside.lower < inside.upper <= upper
        assert (lower, upper) == pytest.approx((float(inside.lower), float(inside.upper)), rel=1e-5)
    assert found.to_dict() == exactprofile.bounds(field(), ["0:3cm"], tail_length=0.05).to_dict()


def test_a_solution_in_other_units_keeps_its_proof():
    design = field(depth=0.1, cutoff=0.1, profile="1.3e8*(0.1 - z)^2")
    table = exactprofile.solve(design, 10, unit=["Bq/g", "cm"]).to_table()
    assert (table["depth (cm)"][100], table["concentration (Bq/g)"][100]) == (5, 0.25)


def test_the_blind_depth_holds_a_hundredth_of_a_uniform_profile():
    design = field(profile="1", measurements=views((0, 45)))
    depth = exactprofile.check(design).to_dict()["blind_depth"]
    whole, above = (
        exactprofile.simulate(x, 8).rates[0] for x in (design, design.replace(cutoff=depth))
    )
    assert 1 - float(above) / float(whole) == pytest.approx(0.01, rel=0.02)


def test_a_column_of_sites_is_noticed():
    assert "many-sites" in codes(exactprofile.load(SOIL))
