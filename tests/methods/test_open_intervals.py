"""No interval is cut short by a limit of the search, and one that has no end says so."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from oracles import CASES, codes, field, float_rate, views
from profile_likelihood import Likelihood, share_above

import exactprofile
from exactprofile.methods.fits.families import FAMILIES

RINGS = (0, 30), (30, 60), (60, 80), (80, 90)


@pytest.fixture
def fit(monkeypatch):
    """The rivals take most of a fit's time, and change no interval."""

    def alone(problem, shape, **choices):
        monkeypatch.setattr("exactprofile.api.fit.FAMILIES", {shape: FAMILIES[shape]})
        return exactprofile.fit(problem, shape, **choices)

    return alone


@pytest.fixture(scope="module")
def deep_site():
    problem = exactprofile.load(CASES / "survey.toml", measurements=CASES / "deep_site.csv")
    rows = list(csv.DictReader((CASES / "deep_site.csv").read_text().splitlines()))
    gross, background, times = (
        np.array([float(row[key]) for row in rows])
        for key in ("gross_counts", "background_counts", "live_time (s)")
    )
    sigmas = np.sqrt(gross + background) / times
    return problem, Likelihood(problem, (gross - background) / times, sigmas)


def measured(profile, share):
    """Rows with the rates of a profile, and a sigma that is a share of each."""
    design, edges = field(measurements=views(*RINGS)), np.array([0, 0.01, 0.1, 1, 5])
    rates = [
        float_rate(design, m.setting, profile, edges[:-1], edges[1:]).sum()
        for m in design.measurements
    ]
    return [
        row | {"rate": x, "sigma": share * x} for row, x in zip(views(*RINGS), rates, strict=True)
    ]


def site(profile, share):
    rows = measured(profile, share)
    problem = field(measurements=rows, profile=None)
    return problem, Likelihood(problem, *([row[x] for row in rows] for x in ("rate", "sigma")))


def agrees(found, lows, highs, slack):
    """The grid's range lies within the interval, and falls short of it by at most `slack`."""
    width = highs.max() - lows.min()
    assert -0.01 < (lows.min() - found.lower) / width < slack
    assert -0.01 < (found.upper - highs.max()) / width < slack


@pytest.mark.parametrize(
    ("shape", "axes", "slack"),
    [
        ("exponential", [np.geomspace(0.05, 1e4, 1500)], 0.015),
        ("z-exponential", [np.linspace(0.01, 0.05, 400)], 0.015),
        ("plane", [np.linspace(0.02, 0.04, 400)], 0.015),
        ("gaussian", [np.linspace(0, 0.08, 60), np.linspace(0.0005, 0.38, 60)], 0.05),
        ("lorentzian", [np.linspace(0, 0.08, 60), np.linspace(0.0001, 0.5, 60)], 0.05),
        ("activation", [np.linspace(0, 1, 15), np.geomspace(0.02, 1.5, 150)], 0.05),
    ],
)
def test_a_deep_site_against_a_grid_of_shapes(fit, deep_site, shape, axes, slack):
    problem, likelihood = deep_site
    values, least, most = likelihood.region(shape, *axes)
    found = fit(problem, shape, slices=["2.9cm:3cm", "10cm:2m"])
    agrees(found.total, least, most, slack)
    for x, grid in zip(found.parameters.values(), values, strict=True):
        agrees(x, grid, grid, slack)
    for part in found.slices:
        ends = np.array([float(part.top), float(part.bottom)])
        share = np.diff(share_above(shape, ends, values))[:, 0]
        if share.max() > 0:  # The grid has too few thin peaks to fill a thin slice.
            agrees(part.total, least * share, most * share, 9 if len(axes) > 1 else 3 * slack)


def test_the_deep_site_reaches_beyond_ten_free_paths_and_yet_has_an_end(fit, deep_site):
    """Uniform ground misses by 7.2 in chi-square, so 3.84 does not allow it, but 99.5% does."""
    problem, likelihood = deep_site
    found = fit(problem, "exponential", level=2e4)
    held = fit(problem, "exponential", fix="length=150g/cm^2")
    assert held.chi_square < found.chi_square + 3.84
    assert 60e3 < held.total.value < found.total.upper == pytest.approx(69e3, rel=0.02)
    (lengths,), least, most = likelihood.region("exponential", np.geomspace(0.05, 1e4, 1500))
    ends = (lengths * np.log(total / lengths / 2e4) for total in (least, most))
    agrees(found.level_depth, *ends, 0.015)
    assert "unbounded" not in codes(found)
    assert fit(problem, "exponential", confidence=0.995).total.unbounded


@pytest.mark.parametrize("shape", ["exponential", "activation", "gaussian", "lorentzian"])
def test_where_uniform_ground_fits_the_total_has_no_end_but_a_slice_has(fit, shape):
    problem, likelihood = site(lambda z: 1e5 * np.exp(-z / 1), 0.05)
    (lengths,), _, most = likelihood.region("exponential", np.geomspace(0.05, 1e5, 200))
    assert lengths.max() == pytest.approx(1e5)
    found = fit(problem, shape, slices=["0:50cm"], level=1e4)
    depths = [x for name, x in found.parameters.items() if name != "buildup"]
    assert [x.upper for x in (found.total, found.level_depth, *depths)] == [math.inf] * (
        2 + len(depths)
    )
    assert (most * -np.expm1(-0.5 / lengths)).max() < 1.005 * found.slices[0].total.upper < math.inf
    assert "unbounded" in codes(found)
    if shape == "exponential":
        assert found.band([30.0])[1][0] == pytest.approx(most[-1] / 1e5, rel=0.005)
        assert not fit(problem, shape, level=2e5).level_depth.unbounded


def test_a_level_may_lie_below_any_grid_and_a_best_length_beyond_ten_free_paths(fit):
    found = fit(site(lambda z: 1e5 * np.exp(-z / 3), 1e-6)[0], "exponential", level=1e-5)
    depth = found.level_depth
    assert depth.lower < 3 * math.log(1e10) < depth.upper < 1.01 * depth.lower


def test_a_peak_that_may_be_a_plane_may_be_of_any_height(fit, deep_site):
    found = fit(deep_site[0], "gaussian")
    assert found.parameters["width"].lower == 0
    assert list(np.isinf(found.band([0.01, 0.0301, 0.1])[1])) == [False, True, False]


@pytest.mark.parametrize("shape", ["plane", "z-exponential"])
def test_rates_that_may_be_zero_limit_no_depth(fit, shape):
    found = fit(site(lambda z: 1e5 * np.exp(-z / 0.03), 3)[0], shape, slices=["0:1cm"])
    for x in (found.total, *found.parameters.values()):
        assert (x.lower, x.upper) == (0, math.inf)
    assert not found.slices[0].total.unbounded


def test_every_report_says_that_there_is_no_end_and_why_a_fit_failed(cli):
    lengths = {"open": 1, "closed": 0.02, "rising": -2}
    rows = [
        row | {"site": name}
        for name, length in lengths.items()
        for row in measured(lambda z, length=length: 1e5 * np.exp(-z / length), 0.05)
    ]
    for name, part in (("all.csv", rows), ("open.csv", rows[:4])):
        lines = [",".join(map(str, x)) for x in (part[0], *(row.values() for row in part))]
        Path(name).write_text("\n".join(lines))
    Path("p.toml").write_text(
        'geometry = "ring"\nmu = 10\nair_mu = 0.0093\nheight = 1\narea = "6 cm^2"\n'
        'cover = "1 cm: 4"\nresponse = "0 deg: 1; 50 deg: 1.1; 90 deg: 0.8"\n'
    )

    def run(command, table, *more):
        flags = "--measurements", table, "--method", "exponential", "--csv", "o.csv", *more
        result = cli(command, "p.toml", *flags)
        return result, list(csv.DictReader(Path("o.csv").read_text().splitlines()))

    total = run("solve", "open.csv", "--json")[0].json["total"]
    assert (total["upper"], total["unbounded"]) == (None, True)
    result, (row,) = run("compare", "open.csv", "--plot", "p.png")
    assert ("to unbounded" in result.out, row["to"]) == (True, "inf")
    result, table = run("compare", "all.csv", "--by", "site", "--plot", "p.png")
    text = " ".join(result.out.split())
    assert "2 of 3 sites have an answer, and at 1 the leading method fails" in text
    assert "At 1 of 3 sites there is no exponential answer: the exponential fit did not" in text
    assert [table[0]["total to"], table[0]["length to"], table[2]["total to"]] == ["inf", "inf", ""]
    assert "did not converge" in table[2]["remarks"]
