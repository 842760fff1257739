"""Warnings where the limits on the rates rest on more than the user has said."""

from pathlib import Path

import pytest
from scipy import stats

from exactprofile import Problem, bounds, verify

DETECTOR = {"geometry": "pencil", "mu": 18, "height": 0.02, "area": 25e-6, "depth": 0.02}


def says(result, words):
    return any(words in notice.message for notice in result.warnings)


@pytest.mark.parametrize("confidence", ["0.95", "0.999999", "0.9999999"])
def test_a_percentage_warns_just_where_it_loses_its_wider_limit(confidence):
    problem = Problem(**DETECTOR, measurements=[{"angle": 0, "rate": 100, "sigma": "19%"}])
    width = 0.19 * stats.norm.isf((1 - float(confidence)) / 2)
    assert says(bounds(problem, confidence=confidence), "share of the reading") == (width > 0.95)


def test_repeats_with_a_sigma_are_said_to_be_taken_as_independent(cli):
    rows = [f"0 deg,100,{gross},5000,{gross - 5000},105" for gross in (6010, 5960, 6050)]
    heading = "angle,live_time,gross_counts,background_counts,net_counts,counts_sigma"
    Path("net.csv").write_text("\n".join([heading, *rows]))
    Path("gross.csv").write_text("\n".join(x.rsplit(",", 2)[0] for x in [heading, *rows]))
    net, gross = (bounds(Problem(**DETECTOR, measurements=x)) for x in ("net.csv", "gross.csv"))
    assert says(net, "taken as independent")
    assert not says(gross, "taken as independent")
    assert gross.total.lower < net.total.lower
    net.write_certificate("c.json")
    assert says(verify("c.json"), "taken as independent")
