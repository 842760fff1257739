from fractions import Fraction

import pytest
from oracles import (
    CURVES,
    FIG7,
    codes,
    curve_problem,
    problem,
)

from exactprofile import digits, scan, simulate


def test_scan_finds_the_depths_that_look_physical():
    result = scan(curve_problem(CURVES[0]), "1cm:2.5cm:4")
    assert result.physical == (Fraction("0.015"), Fraction("0.02"))
    assert codes(scan(simulate(problem(), counts=1e4, seed=1).measured())) == ["insufficient-data"]


@pytest.mark.parametrize(
    ("cutoff", "errors"),
    [
        (None, [0.23, 0.15, 1.8, 7e2, 4e9, 6e17]),
        ("0.025", [0.25, 0.017, 0.016, 0.025, 0.039, 0.053]),
    ],
)
def test_activity_below_zeta_makes_the_method_diverge(cutoff, errors):
    design = problem(profile="z*exp(-z/0.003)", depth="0.025", angles=[0, 60], cutoff=cutoff)
    result = scan(design, degrees=[5, 7, 9, 13, 21, 29])
    assert [x.error for x in result.degrees] == pytest.approx(errors, rel=0.1)
    assert result.best == (9 if cutoff else 7)
    own = digits(design.replace(angles=[0, 20, 40, 60])).amplification
    assert result.degrees[0].amplification == pytest.approx(own, rel=1e-4)


def test_scans_of_the_laguerre_method(cli):
    flags = "scan", FIG7, "--method", "laguerre", "--json", "--plot", "a.svg"
    assert cli(*flags, "--lengths", "2mm:5mm:4").json["best"] == "0.003"
    errors = [
        x["error"] for x in cli(*flags, "--length", "4mm", "--degrees", "2:6").json["degrees"]
    ]
    assert errors == sorted(errors, reverse=True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--degrees 9:3", "runs backward"),
        ("--degrees 1:5", "from 2 to 200"),
        ("--degrees 3:900", "from 0 to 200"),
        ("--degrees 3:200", "limit"),
        ("--degrees 3:x", "not a number"),
        ("--degrees 3:5 --depths 1cm:2cm:2", "not both"),
        ("--degrees 3:5 --angles 30", "a range of angles"),
        ("--method laguerre", "give the lengths"),
        ("--method laguerre --degrees 3:5", "length is missing"),
        ("--method laguerre --depths 1cm:2cm:2", "has no depths"),
    ],
)
def test_a_bad_scan_gets_one_line(refused, flags, cause):
    assert cause in refused("scan", FIG7, *flags.split())
