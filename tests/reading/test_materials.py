import json
from fractions import Fraction

import pytest
from oracles import CASES, EXAMPLES, problem

from exactprofile import InputError, bounds, peaks
from exactprofile.reading.materials import mass_attenuation, read_material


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


# NIST XCOM in cm^2/g, with each cross-section interpolated on its own.
@pytest.mark.parametrize(
    ("material", "energy", "xcom"),
    [
        ("steel", "121.78", 0.2627),
        ("steel", "244.7", 0.1251),
        ("soil", "26.34", 1.401),
        ("water", "26.34", 0.4622),
        ("Pb", "92.6", 6.748),
        ("Pb", "2614.5", 0.0432),
    ],
)
def test_mu_between_the_entries_of_a_table(material, energy, xcom):
    assert per_gram(material, energy) == pytest.approx(xcom, rel=0.005)


def per_gram(material, energy):
    return 10 * float(mass_attenuation(read_material(material), Fraction(energy)))


def test_mu_is_within_half_a_percent_of_xcom(outside):
    reference = json.loads((outside.parent / "reference" / "attenuation.json").read_text())
    for material, values in reference["materials"].items():
        found = {energy: per_gram(material, energy) for energy in values}
        assert found == pytest.approx(values, rel=0.005)


def test_the_spline_stops_at_an_absorption_edge():
    assert [per_gram("Pb", x) for x in ("87.99", "88.01")] == pytest.approx([1.91, 7.68], rel=0.002)
    # Chromium's edge lies 11 eV from an entry. The value is xraylib's.
    assert per_gram("Cr", "25") == pytest.approx(10.82, rel=0.005)


def test_bounds_through_steel_hold_the_truth():
    total = bounds(CASES / "steel.toml").total
    assert [float(total.lower), float(total.upper)] == pytest.approx([967_991, 1_033_221], rel=2e-3)


@pytest.mark.parametrize(
    ("nuclide", "energy", "named"),
    [
        ("U-238", "92.6", "Th-234, a daughter of U-238, which has a weaker one"),
        ("U-238", "1001", "Pa-234m"),
        ("U-238", "1764.5", "Bi-214, or Ra-226D"),
        ("Ra-226", "609.31", "Bi-214, or Ra-226D"),
        ("Th-232", "2614.5", "Tl-208"),
        ("Ru-106", "621.9", "Rh-106"),
        ("Am-242", "799.6", "Am-242 has no line"),
        ("Th-227", "236", "lack the decay data of Th-227.*line_yield"),
        ("Cs-173", "662", "did you mean 'Cs-137'"),
    ],
)
def test_a_line_of_another_nuclide_is_refused(nuclide, energy, named):
    with pytest.raises(InputError, match=named):
        problem(nuclide=nuclide, energy=f"{energy} keV")


@pytest.mark.parametrize(
    ("nuclide", "energy", "percent"),
    [
        ("Cs-137", "662", 85),
        ("K-40", "1461", 10.4),
        ("U-235", "185.7", 57),
        ("Ra-226", "186.2", 3.56),
        ("Ra-226D", "609.3", 45.5),
        ("Am-242", "103.7", 5.67),
    ],
)
def test_a_nuclide_keeps_its_own_lines(nuclide, energy, percent):
    setting = problem(nuclide=nuclide, energy=f"{energy} keV").measurements[0].setting
    assert 100 * float(setting.line_yield) == pytest.approx(percent, rel=0.02)


def test_a_given_yield_is_the_way_forward(cli, refused):
    assert "Th-234" in refused("bounds", CASES / "u238.toml")
    assert "no line" in refused("bounds", CASES / "am242.toml")
    assert cli("bounds", CASES / "u238.toml", "--line-yield", "4.3%").status == 0


def test_a_line_that_a_daughter_outshines_is_no_main_line():
    pytest.importorskip("SpecUtils")
    found = peaks(EXAMPLES / "soil.spe", "U-238", calibration="file").peaks
    assert [float(line.energy) for line in found] == [49.55]
