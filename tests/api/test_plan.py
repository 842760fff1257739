import math

import pytest
from oracles import CURVES, EXAMPLES, FIG3, problem

from exactprofile import (
    InputError,
    digits,
    load,
    plan,
)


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


def test_an_offered_line_meets_the_cover_and_the_nuclide_at_its_own_energy():
    given = load(EXAMPLES / "concrete.toml", depth=0.5)
    planned = plan(given, lines=["1408.01 keV", "121.78 keV"], count=2).proposed.problem
    known = {
        (m.setting.energy, m.setting.covers, m.setting.sensitivity) for m in given.measurements
    }
    assert {
        (m.setting.energy, m.setting.covers, m.setting.sensitivity) for m in planned.measurements
    } <= known
