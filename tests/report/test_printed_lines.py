"""Each line is true as it is printed, labels included."""

import csv
import io
import re
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from flint import arb
from oracles import FIELD, FIG3, ROOT, problem

from exactprofile import error, load, solve
from exactprofile.arithmetic.printing import resolved
from exactprofile.report.data import columns_csv
from exactprofile.report.layout import table
from exactprofile.report.solution import columns


def test_the_assumptions_and_labels_of_error_are_those_that_were_typed(cli):
    stated = "--derivative", "1/3", "--value", "0.1", "--slope", "0.123456789"
    flags = "--confidence", "0.9999999", "--at", "0.01/3", "--at", "0.001234567"
    out = cli("error", FIELD, *stated, *flags).out
    assert "at 99.99999% confidence" in out
    assert re.findall(r"^  [BVS] .* (\S+)$", out, re.MULTILINE) == ["0.3334", "0.1", "0.123456789"]
    assert re.search(r"^  1/300 .*\n  0.001234567 ", out, re.MULTILINE)


def test_a_smooth_step_has_finite_bounds_that_hold_for_the_printed_assumptions():
    given = load(ROOT / "tests/data/cases/bounded_tail.toml")
    result = error(given)
    length, x = 0.00786, 0.0168 / 0.00786 - 1
    peak, mass = 1 - mpmath.tanh(x), length * mpmath.log1p(mpmath.exp(-2 * x))
    assert peak <= float(result.assumptions["tail_peak"]) <= 1.1 * peak
    assert mass <= float(result.assumptions["tail_activity"]) <= 1.1 * mass
    assert result.actual.value < result.bound < 1
    same = error(given.replace(profile=None, rates=[1, 1]), **result.assumptions)
    for name in ("smoothness", "value", "slope"):
        assert same.parts[name] == result.parts[name]


def test_an_actual_error_far_below_the_peak_is_resolved():
    """The method is linear, and exact for the first term: the error is 1e-30 of the second's."""
    keys = {"angles": [0, 60], "cutoff": "0.02"}
    large = error(problem(profile="exp(-z/0.01)", **keys))
    small = error(problem(profile="(z-0.02)^2 + 1e-30*exp(-z/0.01)", **keys))
    for found, scaled in ((small, large), (small.total, large.total)):
        assert float(found.actual) * 1e30 == pytest.approx(float(scaled.actual), rel=1e-5)
        assert found.actual.digits >= 5
        assert found.actual.value <= found.bound


def test_no_digit_is_shown_below_the_radius():
    found = resolved(arb("1.23456789 +/- 0.002"), 7)
    assert found.value == Decimal("1.235")
    assert "1.2326" in found and "1.2365" in found
    about_zero = resolved(arb("3.075372e-22 +/- 3.1e-22"), 7)
    assert about_zero.value == 0
    assert "6.17e-22" in about_zero


def test_a_scan_names_its_depths_exactly(cli):
    out = cli("scan", FIG3, "--depths", "0.01:0.02:4").out
    assert re.findall(r"^  ([0-9./]+) ", out, re.MULTILINE) == ["0.01", "1/75", "1/60", "0.02"]
    assert "down to 1/75 m" in cli("solve", FIG3, "--depth", "1/75").out


def test_a_row_of_the_profile_holds_at_the_depth_that_it_shows():
    given = problem(depth="1/75", angles=[0, 60])
    finer = solve(given, 60, "ball")
    rows = list(csv.reader(io.StringIO(columns_csv(columns(solve(given, 40, "ball"))))))
    for depth, value, radius, _ in rows[2::33]:
        truth = finer.at(Fraction(depth))
        gap = abs(Fraction(value) - Fraction(truth.value))
        assert gap <= Fraction(radius) + Fraction(truth.radius)


def test_a_table_aligns_wide_characters_and_cuts_nothing_on_a_dumb_terminal(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "dumb")
    long = "1" * 300
    lines = table(["a", "b"], [("\u6df1\u3055", long), ("e\u0301", "[b]")]).splitlines()
    assert lines == ["  a     b", f"  \u6df1\u3055  {long}", "  e\u0301     [b]"]
