"""Net areas against made-up spectra, whose truth is known, and against other programs' fits."""

import csv
import math
from fractions import Fraction

import numpy as np
import pytest

import exactprofile
from exactprofile.examples.make_spectrum import expected_counts, germanium
from exactprofile.reading.nuclides import read_nuclide
from exactprofile.spectra.areas import measure_areas
from exactprofile.spectra.neighbours import GROUPS
from exactprofile.spectra.spectrum import Spectrum

EDGES = 0.5 * np.arange(2049)
LANDMARKS = {351.93: 8000, 911.2: 3000}
WINDOW = Fraction(620), Fraction(655)


def sodium_iodide(energy):
    return 0.07 * math.sqrt(662 * energy)


def measured(counts, *energies, edges=EDGES, nuclide=None, vouched=False, **choices):
    spectrum = Spectrum(np.array(counts, dtype=float), edges, Fraction(1), is_vouched_for=vouched)
    source = read_nuclide(nuclide) if nuclide else None
    return measure_areas(spectrum, source, [Fraction(str(x)) for x in energies], **choices)


CASES = {
    "alone": ({700: 5000}, {}),
    "strong": ({700: 10**6}, {}),
    "weak": ({700: 150}, {}),
    "absent": ({700: 0}, {}),
    "neighbour below": ({700: 5000, 695.5: 1500}, {}),
    "neighbours on both sides": ({700: 5000, 694: 1500, 705: 1000}, {}),
    "wrong gain": ({700: 5000}, {"gain": 1.003}),
    "sodium iodide": ({700: 20000}, {"fwhm": sodium_iodide}),
}


def test_the_errors_have_their_coverage():
    rng, scores = np.random.default_rng(1), {name: [] for name in CASES}
    for name, (areas, choices) in CASES.items():
        fwhm = choices.get("fwhm", germanium)
        edges = (0.8 if fwhm is germanium else 3) * np.arange(1251 if fwhm is germanium else 501)
        others = LANDMARKS if fwhm is germanium else {}
        mean = expected_counts(edges, areas | others, 150 - edges[1:] / 15, fwhm)
        for _ in range(30):
            (peak,) = measured(rng.poisson(mean), 700, edges=edges * choices.get("gain", 1)).peaks
            if peak.usable:
                scores[name].append((peak.net - areas[700]) / peak.sigma)
        assert len(scores[name]) >= 26, name
        assert abs(np.mean(scores[name])) < 0.65, name
    every = np.abs(np.concatenate(list(scores.values())))
    assert 0.60 < np.mean(every < 1) < 0.76
    assert 0.91 < np.mean(every < 1.96) < 0.99


def test_the_variance_is_that_of_the_sums():
    mean = expected_counts(EDGES, {700: 5000} | LANDMARKS, 100)
    (peak,) = measured(mean, 700).peaks
    region = peak.region
    assert len(region.below) == len(region.above)
    ratio = len(region.inside) / (2 * len(region.below))
    gross, bands = mean[region.inside].sum(), mean[region.below].sum() + mean[region.above].sum()
    assert peak.net == pytest.approx(gross - ratio * bands, rel=1e-3)
    assert peak.sigma**2 == pytest.approx(gross + ratio**2 * bands, rel=1e-2)


@pytest.mark.parametrize("neighbour", [{}, {696: 3000}, {704.5: 3000}])
def test_a_tall_step_and_a_slope_cancel_wherever_the_bands_go(neighbour):
    mean = expected_counts(EDGES, {700: 10000}, 1100 - EDGES[1:], step=0.03)
    mean += expected_counts(EDGES, LANDMARKS | neighbour, 0, step=0)
    (peak,) = measured(mean, 700).peaks
    assert peak.usable
    assert abs(peak.net - 10000) < peak.sigma / 2


@pytest.mark.parametrize("gap", [-2.2, -1.7, 1.7, 2.2])
def test_an_unknown_line_in_the_region_is_seen(gap):
    (peak,) = measured(
        expected_counts(EDGES, {700: 5000, 700 + gap: 1000} | LANDMARKS, 100), 700
    ).peaks
    assert "counts in its region" in peak.reason


@pytest.mark.parametrize("energy", [700, 700.15, 700.3, 700.7])
def test_coarse_channels_make_up_no_neighbour(energy):
    edges = np.arange(1025.0)
    mean = expected_counts(edges, {energy: 50000} | LANDMARKS, 100)
    (peak,) = measured(mean, energy, edges=edges).peaks
    assert (peak.reason, peak.net) == ("", pytest.approx(50000, rel=0.002))


def test_a_hidden_natural_line_is_inferred_from_its_series():
    thorium = {238.63: 9000, 583.19: 4000, 911.2: 2600, 964.77: 480, 968.96: 1500}
    clean, spoiled, natural = (
        measured(expected_counts(EDGES, {344.28: 9000, 964.08: 2000} | more, 50), energy).peaks[0]
        for more, energy in (({}, 964.08), (thorium, 964.08), (thorium, 911.2))
    )
    assert clean.usable and natural.usable
    assert "Ac-228 line at 964.8" in spoiled.reason


def test_a_blend_of_the_nuclides_own_lines_has_their_joint_yield():
    pytest.importorskip("roentgen")
    areas = {float(x.energy): 1e5 * float(x.line_yield) for x in read_nuclide("Ba-133").lines}
    peaks = measured(expected_counts(EDGES, areas, 100, lambda _: 2.5), nuclide="Ba-133").peaks
    by_energy = {round(x.energy): x for x in peaks}
    assert not by_energy[80].usable
    assert by_energy[81].line_yield > 0.35
    for energy in (81, 276, 303, 356, 384):
        peak = by_energy[energy]
        assert peak.usable
        assert peak.net / peak.line_yield == pytest.approx(1e5, rel=0.005)


def test_the_common_lines_are_those_of_the_decay_data():
    pytest.importorskip("roentgen")
    tables = {name: x for group in GROUPS for name, x in group.items() if name != "annihilation"}
    for name, table in tables.items():
        for energy, intensity in table.items():
            lines = read_nuclide(name).near(Fraction(str(energy)), Fraction(1, 4))
            percent = sum(x.line_yield for x in lines) * (36 if name == "Tl-208" else 100)
            assert float(percent) == pytest.approx(intensity, rel=0.06), (name, energy)


def test_what_a_spectrum_cannot_tell_is_said():
    flat = measured(np.full(2048, 50), 700, 1500)
    assert "germanium was assumed" in flat.warnings[0].message
    assert (flat.peaks[0].net, flat.peaks[1].net) == (pytest.approx(0, abs=1e-9), None)
    assert "runs only" in flat.peaks[1].reason
    assert "too few" in measured(np.arange(2048) % 9 == 0, 700, vouched=True).peaks[0].reason
    assert measured(np.full(2048, 50), 662, fwhm=Fraction(20)).peaks[0].fwhm == pytest.approx(20)
    edges = 3.0 * np.arange(501)
    slope = np.exp((700 - edges[1:]) / 200)
    strong, weak = (
        measured(expected_counts(edges, {700: 2e4}, x * slope, sodium_iodide), 700, edges=edges)
        for x in (50, 400)
    )
    assert strong.peaks[0].usable and strong.peaks[0].net == pytest.approx(2e4, rel=0.02)
    assert "continuum" in weak.peaks[0].reason


def test_the_valley_is_the_shelf_and_shares_no_channel_with_its_peak():
    mean = expected_counts(EDGES, {661.657: 1e5}, 200)
    areas = measured(mean, 661.657, valley=(Fraction("620.2"), Fraction(655)), vouched=True)
    valley, (peak,) = areas.valley, areas.peaks
    assert valley.net == pytest.approx(0.002 * 1e5 / germanium(661.657) * 34.8, rel=1e-3)
    level, band = 200 * 34.8, len(valley.band) / 2
    lever = 12 * (EDGES[valley.band].mean() - 637.6) ** 2 / band**2
    variance = valley.net + level * (1 + 34.8 / band * (1 + lever))
    assert valley.sigma**2 == pytest.approx(variance, rel=0.02)
    used = np.flatnonzero(peak.region.weights())
    assert EDGES[used[0]] >= 655 and used[-1] < valley.band[0]
    assert areas.warnings == ()


def test_a_sloping_continuum_leaves_the_valley_as_it_is():
    level, sloping = (
        measured(expected_counts(EDGES, {661.657: 1e5}, continuum), 661.657, valley=WINDOW).valley
        for continuum in (200, np.maximum(200 - (EDGES[1:] - 660) / 2, 20))
    )
    assert sloping.net == pytest.approx(level.net, rel=1e-3)
    assert sloping.continuum[np.searchsorted(EDGES, 640)] == pytest.approx(105, rel=0.01)


@pytest.mark.parametrize(
    ("lines", "window", "named"),
    [
        ({640: 800}, WINDOW, "a peak at 640"),
        ({609.31: 3000, 351.93: 5000}, (Fraction(600), Fraction(655)), "Bi-214 line at 609.3"),
        ({604.72: 3000, 795.86: 2000}, WINDOW, "Cs-134"),
    ],
)
def test_a_line_that_disturbs_the_valley_is_named(lines, window, named):
    areas = measured(expected_counts(EDGES, {661.657: 1e5} | lines, 200), 661.657, valley=window)
    assert any(named in x.message for x in areas.warnings if x.code == "line-in-valley")


@pytest.mark.parametrize(
    ("name", "nuclide"),
    [("eu152_field.n42", "Eu-152"), ("eu152_point.chn", "Eu-152"), ("ba133.cnf", "Ba-133")],
)
def test_usable_lines_agree_with_other_programs(outside, name, nuclide):
    pytest.importorskip("SpecUtils")
    pytest.importorskip("roentgen")
    path, compared = outside / "spectra" / name, 0
    with path.with_name(f"{path.stem}_areas.csv").open() as file:
        theirs = list(csv.DictReader(file))
    for peak in exactprofile.peaks(path, nuclide).peaks:
        for row in theirs:
            if peak.usable and abs(float(next(iter(row.values()))) - peak.energy) < 1:
                area = float(row["area"])
                assert abs(peak.net - area) <= max(3 * peak.sigma, area / 10), peak
                compared += 1
    assert compared >= 5


@pytest.mark.parametrize("resolution", [0.02, 0.03])
def test_a_line_of_the_source_in_a_scintillators_band_is_taken_off_the_yield(resolution):
    edges, lines = 2.0 * np.arange(1400), read_nuclide("Bi-214").lines
    areas = {float(x.energy): 1e6 * float(x.line_yield) for x in lines if x.energy > 100}
    mean = expected_counts(edges, areas, 50, lambda x: resolution * math.sqrt(662 * x))
    usable = [x for x in measured(mean, edges=edges, nuclide="Bi-214").peaks if x.usable]
    assert len(usable) >= 8
    for peak in usable:
        assert abs(peak.net - 1e6 * peak.line_yield) < 2 * peak.sigma, float(peak.energy)
