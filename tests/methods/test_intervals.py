"""Fits in the field: fixed parameters, slices, bands, and the errors of the set-up."""

import math
import random
from functools import partial

import numpy as np
import pytest
from oracles import EXAMPLES, codes, field, views
from scipy.integrate import quad

import exactprofile
from exactprofile.methods.fits.families import FAMILIES


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "plane"])
def test_a_share_is_the_integral_of_the_form(name):
    family = FAMILIES[name]
    values = (0.3, 0.2)[: len(family.parameters)]
    part, whole = (quad(family.form, *ends, values)[0] for ends in ((0.1, 0.5), (0, math.inf)))
    assert family.share(0.1, 0.5, *values) == pytest.approx(part / whole, rel=1e-7)


def test_the_activation_shape_is_recovered():
    rows = views((0, 30), (30, 50), (50, 70), (70, 90))
    design = field(profile="(2 + 300*z)*exp(-z/0.04)", measurements=rows)
    found = exactprofile.fit(design, "activation")
    assert found([0, 0.05]) == pytest.approx([2, 17 * math.exp(-1.25)], rel=1e-4)
    assert found.parameters["buildup"].value == pytest.approx(12 / 14, rel=1e-4)


def test_one_count_and_a_fixed_length_give_an_inventory():
    counts = round(1000 * float(exactprofile.simulate(field(), 8).rates[0]))
    one = field(measurements=views((0, 90), counts=counts, live_time=1000))
    found = exactprofile.fit(one, "exponential", fix={"length": "2.6 g/cm^2"})
    assert (found.total.value, found.fixed) == (pytest.approx(4e4, rel=1e-3), ("length",))
    assert found.total.upper / found.total.value - 1 == pytest.approx(1.96 / counts**0.5, rel=0.02)


@pytest.mark.parametrize(
    ("fix", "words"),
    [("width=1cm", "unknown parameter"), ("length", "NAME=VALUE"), ("length=-1", "fix length")],
)
def test_a_bad_fix_is_refused(refused, fix, words):
    assert words in refused("solve", EXAMPLES / "field.toml", "--method=exponential", "--fix", fix)


@pytest.mark.parametrize("shape", ["exponential", "activation"])
def test_a_slice_that_holds_everything_has_the_interval_of_the_total(shape):
    design = field(measurements=views((0, 30), (30, 50), (50, 70), (70, 90), live_time=1e5))
    found = exactprofile.fit(design, shape, slices=["0:50"])
    whole, width = found.slices[0].total, found.total.upper - found.total.lower
    assert (whole.lower, whole.upper) == pytest.approx(
        (found.total.lower, found.total.upper), abs=0.02 * width
    )
    assert "extrapolation" in codes(found)


def covers(measured, length=0.02):
    """Whether the total, the length, a slice and the band at 3 cm each hold the truth."""
    found = exactprofile.fit(measured, "exponential", 0.8, slices=["0:1cm"])
    estimates = found.total, found.parameters["length"], found.slices[0].total
    ends = [*((x.lower, x.upper) for x in estimates), np.ravel(found.band([0.03]))]
    truths = 2e6 * length, length, 2e6 * length * -math.expm1(-0.5), 2e6 * math.exp(-1.5)
    return [low <= truth <= high for (low, high), truth in zip(ends, truths, strict=True)]


@pytest.fixture
def one_shape(monkeypatch):
    """The rivals take most of a fit's time, and change no interval."""
    monkeypatch.setattr("exactprofile.api.fit.FAMILIES", {"exponential": FAMILIES["exponential"]})


def test_intervals_cover_with_a_cover_a_response_and_a_background(one_shape):
    draw = partial(exactprofile.simulate, field(), counts=20000, background=3)
    shares = np.mean([covers(draw(seed=seed).measured()) for seed in range(40)], axis=0)
    assert all(0.8 - 2.5 * 0.063 < share < 0.8 + 2.5 * 0.063 for share in shares)


def test_intervals_carry_the_errors_of_mu_and_of_the_efficiency(one_shape):
    generator, stated = random.Random(1), {"mu_error": "5 %", "efficiency_error": "2 %"}
    for _ in range(4):
        mu = generator.choice([9.5, 10.5])
        rows = [row | {"efficiency": generator.choice([0.98, 1.02])} for row in views()]
        rates = exactprofile.simulate(field(mu=mu, measurements=rows), 8).rates
        rows = [row | {"rate": x.value} for row, x in zip(views(), rates, strict=True)]
        assert not all(covers(field(measurements=rows, sigma="0.1 %")))
        measured = field(measurements=rows, sigma="0.1 %", **stated)
        assert all(covers(measured))
        assert "poor-fit" not in codes(exactprofile.fit(measured, "exponential"))


def test_the_depth_of_a_level_is_where_the_fit_and_its_band_cross_it():
    found = exactprofile.fit(field(), "exponential", level="2e4")
    depth = found.level_depth
    assert depth.value == pytest.approx(0.02 * math.log(100), rel=0.002)
    lower, upper = found.band([depth.lower, depth.upper])
    assert (lower[0], upper[1]) == pytest.approx((2e4, 2e4), rel=0.01)
