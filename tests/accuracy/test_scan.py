from fractions import Fraction

from oracles import (
    CURVES,
    codes,
    curve_problem,
    problem,
)

from exactprofile import scan, simulate


def test_scan_finds_the_depths_that_look_physical():
    result = scan(curve_problem(CURVES[0]), "1cm:2.5cm:4")
    assert result.physical == (Fraction("0.015"), Fraction("0.02"))
    assert codes(scan(simulate(problem(), counts=1e4, seed=1).measured())) == ["insufficient-data"]
