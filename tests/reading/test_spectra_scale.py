"""A spectrum must confirm its scale: on any scale, each area is right or is not called usable."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from oracles import CASES

import exactprofile
from benchmarks import coverage
from benchmarks.spectra import GERMANIUM, NATURAL, SODIUM_IODIDE, expected
from exactprofile.spectra.areas import measure_areas
from exactprofile.spectra.spectrum import Spectrum, read_spectrum

pytest.importorskip("SpecUtils")
pytest.importorskip("roentgen")

CAESIUM = 661.657
SOIL = {energy: 30 * area for energy, area in NATURAL.items()}


def made_up(areas, scale=lambda energies: energies, detector=GERMANIUM):
    """`scale` gives the true energy of each energy that the file states."""
    edges = detector.channel * np.arange(detector.channels + 1.0)
    counts = np.random.default_rng(0).poisson(expected(detector, areas, scale(edges)))
    return Spectrum(1.0 * counts, edges, Fraction(1))


def measured(spectrum, energy=CAESIUM):
    return measure_areas(spectrum, None, [Fraction(str(energy))])


def usable_area(spectrum, energy=CAESIUM):
    try:
        (peak,) = measured(spectrum, energy).peaks
    except exactprofile.InputError as error:
        assert "do not confirm" in str(error)
        return None
    return peak.net if peak.usable else None


@pytest.mark.parametrize(
    ("name", "nuclide", "energy", "area"),
    [
        ("csi_ripple.spe", "Eu-152", 344.28, 5000),
        ("csi_compton.spe", "Cs-137", (), 20000),
        ("bent_scale.spe", None, 2614.51, 1400),
        ("wide_high_line.spe", None, 1460.82, 12800),
    ],
)
def test_an_isolated_peak_is_usable(name, nuclide, energy, area):
    (peak,) = exactprofile.peaks(CASES / name, nuclide, energy).peaks
    assert (peak.reason, peak.net) == ("", pytest.approx(area, rel=0.04))


def test_a_drift_is_followed_and_named():
    problem = exactprofile.load(CASES / "gain_off.toml")
    row = {"spectrum": CASES / "gain_right.spe", "angle": "90 deg"}
    found, right = map(exactprofile.bounds, (problem, problem.replace(measurements=[row])))
    assert float(found.total.lower) == pytest.approx(float(right.total.lower), rel=1e-3)
    assert float(found.total.upper) == pytest.approx(float(right.total.upper), rel=1e-3)
    assert found.total.lower > 5000
    assert any("+21.9 keV at 1461" in x.message for x in found.warnings)
    assert not any("calibration" in x.message for x in right.warnings)


def test_a_placeholder_is_refused_with_a_calibration_that_works(cli, refused):
    flags = "peaks", CASES / "placeholder_scale.spe", "--nuclide", "Cs-137"
    message = refused(*flags)
    assert "uncalibrated" in message and "1654.1" in message
    assert "uncalibrated" in refused(*flags, "--calibration", "file")
    offered = message.partition("lines with ")[2].partition(";")[0]
    data = cli(*flags, "--calibration", offered, "--json").json
    assert (data["warnings"], data["peaks"][0]["net"]) == ([], pytest.approx(20000, rel=0.01))


@pytest.mark.parametrize("value", ['"0,0.4"', "[0, 0.4]"])
def test_the_advice_for_a_missing_scale_can_be_followed(cli, refused, value):
    Path("no_scale.spe").write_bytes((CASES / "no_scale.spe").read_bytes())
    assert "as energy_calibration" in refused("bounds", CASES / "no_scale.toml")
    text = (CASES / "no_scale.toml").read_text()
    Path("p.toml").write_text(f"{text}energy_calibration = {value}\n")
    (row,) = exactprofile.load("p.toml").measurements
    assert row.tally == pytest.approx(20000, rel=0.01)
    assert cli("check", "p.toml", "--json").json["unused"] == []


def test_a_daughters_line_is_named(refused):
    message = refused("peaks", CASES / "gain_right.spe", "--nuclide", "Ra-226", "--energy", 609.31)
    assert "Bi-214" in message and "Ra-226D" in message


@pytest.mark.parametrize("areas", [{}, {1460.82: 5000}, {238.63: 5000, 351.93: 5000}])
def test_a_line_is_absent_only_between_peaks_or_on_the_users_word(areas):
    spectrum = made_up(areas)
    spectrum = replace(spectrum, counts=spectrum.counts + 20)
    assert "do not confirm" in measured(spectrum).peaks[0].reason
    assert usable_area(replace(spectrum, is_vouched_for=True)) == pytest.approx(0, abs=50)


def test_a_confirmed_scale_lets_a_line_be_absent():
    assert usable_area(made_up(SOIL, lambda x: 1.006 * x)) == pytest.approx(0, abs=60)


def test_one_peak_is_not_followed_and_gets_a_warning():
    (warning,) = measured(made_up({CAESIUM: 20000})).warnings
    assert "cannot confirm" in warning.message
    with pytest.raises(exactprofile.InputError, match=r"peaks \(657.7 keV\) do not confirm"):
        measured(made_up({CAESIUM: 20000}, lambda x: 1.006 * x))
    potassium = made_up({1460.82: 250}, lambda x: x * 1460.82 / CAESIUM, SODIUM_IODIDE)
    assert usable_area(replace(potassium, counts=potassium.counts + 1)) is None


@pytest.mark.parametrize("detector", [GERMANIUM, SODIUM_IODIDE])
@pytest.mark.parametrize("other", [351.93, 583.19, 609.31, 911.2, 1460.82])
def test_a_gain_that_puts_another_line_in_its_place_does_not_deceive(detector, other):
    spectrum = made_up(SOIL | {CAESIUM: 60000}, lambda x: x * other / CAESIUM, detector)
    assert usable_area(spectrum) in (None, pytest.approx(60000, rel=0.1))


def test_a_kink_beyond_the_known_peaks_hides_no_line():
    areas = {x: y for x, y in SOIL.items() if x < 1500} | {1800: 3000}
    spectrum = made_up(areas, lambda x: x + np.maximum(x - 1470, 0) / 10)
    spectrum = replace(spectrum, counts=spectrum.counts + 20)
    assert usable_area(spectrum, 1800) in (None, pytest.approx(3000, rel=0.1))


def test_a_gain_that_jumped_during_the_count_is_refused():
    first, second = (made_up(SOIL | {CAESIUM: 5000}, lambda x, g=g: g * x) for g in (1, 1.02))
    assert usable_area(replace(first, counts=first.counts + second.counts)) is None


@pytest.mark.parametrize(("fwhm", "area", "word"), [(8, 400, "narrower"), (70, 20000, "wider")])
def test_a_peak_off_the_curve_of_widths_is_not_usable(fwhm, area, word):
    spectrum = made_up({351.93: 1e5, 1460.82: 1e4, 2614.51: 3000}, detector=SODIUM_IODIDE)
    shape = np.exp(-2.77 * ((spectrum.centres - CAESIUM) / fwhm) ** 2)
    counts = spectrum.counts + (area * shape / shape.sum()).round()
    assert word in measured(replace(spectrum, counts=counts)).peaks[0].reason


def test_a_sample_of_the_benchmark_has_no_wrong_area():
    rng, usable = np.random.default_rng(1), dict.fromkeys(("Ge", "NaI", "CsI"), 0)
    for (detector, name), case in coverage.CASES.items():
        if "unknown" not in name:
            found = case.errors(rng)
            assert not any(is_wrong for _, is_wrong in found), (detector, name)
            usable[detector] += len(found)
    assert usable["Ge"] >= 9 and min(usable.values()) >= 3


# Areas that a Gaussian on a straight line gave, or other programs, to about 10%.
MEASURED = [
    ("csi_cs137.xml", CAESIUM, 12400),
    ("csi_eu152.xml", 344.28, 5300),
    ("nai_cs137.pcf", CAESIUM, 602000),
    ("natural.cnf", 2614.51, 1580),
]


@pytest.mark.parametrize(("name", "energy", "area"), MEASURED)
def test_a_measured_peak_has_its_area(outside, name, energy, area):
    spectrum = read_spectrum(outside / "spectra" / name)
    assert usable_area(spectrum, energy) == pytest.approx(area, rel=0.1)


@pytest.mark.parametrize(
    ("name", "energy"),
    [
        *((name, energy) for name, energy, _ in MEASURED),
        *((name, 1460.82) for name in ("alcatraz.spc", "mendocino.spe", "eu152_field.n42")),
        ("ba133.cnf", 356.01),
        ("eu152_point.chn", 344.28),
        ("buried_source.n42", 1764.49),
    ],
)
def test_a_measured_peak_keeps_its_area_on_a_wrong_scale(outside, name, energy):
    spectrum = read_spectrum(outside / "spectra" / name)
    area = pytest.approx(usable_area(spectrum, energy), rel=0.02)
    found = [
        usable_area(replace(spectrum, edges=spectrum.edges * gain), energy)
        for gain in (1.006, 0.453, 0.921, 2)
    ]
    assert found[0] == area and all(x in (None, area) for x in found)


def test_measured_spectra_on_bad_scales_give_no_wrong_area(outside):
    folder = outside / "spectra"
    spectrum = read_spectrum(folder / "miscalibrated.n42")
    assert usable_area(spectrum) in (None, pytest.approx(35100, rel=0.1))
    spectrum = read_spectrum(folder / "no_calibration.spe", calibration=[0, 3])
    assert usable_area(replace(spectrum, is_vouched_for=False)) is None
    spectrum = read_spectrum(folder / "csi_eu152.xml")
    assert usable_area(spectrum, 121.78) in (None, pytest.approx(22900, rel=0.1))
