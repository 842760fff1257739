"""The stated confidence holds, from the file to the limits and to the printed bound."""

import json
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from generators import WAYS
from oracles import PAPER
from scipy import stats

from exactprofile import load
from exactprofile.statistics.rate_limits import rate_limits


def write(path, way, random, rate, repeats):
    heading, draw, keys = WAYS[way]
    rows = (",".join(map(str, (0, *draw(random, rate)))) for _ in range(repeats))
    path.write_text("\n".join([f"angle,{heading}", *rows]))
    return keys


def allowed_misses(trials, risk):
    return stats.binom.ppf(0.999, trials, risk)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("repeats", "rate", "trials"), [(1, 0.25, 100), (5, 0.1, 40), (1000, 0.4, 6)]
)
def test_the_limits_hold_the_true_rate(tmp_path, way, repeats, rate, trials):
    random, misses = np.random.default_rng(repeats), np.zeros(2)
    for _ in range(trials):
        keys = write(tmp_path / "t.csv", way, random, rate, repeats)
        given = load(tmp_path / "t.csv", **PAPER, **keys)
        (span,) = rate_limits(given.measurements, Fraction("0.9"))
        misses += span.low > rate, span.high < rate
    assert misses.max() <= (0 if "hard" in way else allowed_misses(trials, 0.05))


@pytest.mark.parametrize("way", WAYS)
def test_the_printed_bounds_hold_a_plane_at_the_depth(cli, way):
    """That profile attains the upper bound, so no slack elsewhere can hide a bias."""
    rate, random, misses = 0.8, np.random.default_rng(1), 0
    truth = Decimal(rate / (25e-6**2 / (4 * math.pi) * math.exp(-0.36) / 0.04**2))
    for repeats in (1, 3, 30, 600):
        keys = write(Path("t.csv"), way, random, rate, repeats) | PAPER | {"depth": "2cm"}
        flags = [x for key, value in keys.items() for x in (f"--{key.replace('_', '-')}", value)]
        total = cli("bounds", "t.csv", *flags, "--confidence", "0.998", "--json").json["total"]
        misses += not Decimal(total["lower"]) <= truth <= Decimal(total["upper"])
    assert not misses


def test_a_first_version_certificate_keeps_its_own_weighting(cli):
    path = Path(__file__).parent.parent / "data" / "released" / "repeats-certificate-1.json"
    result = cli("verify", path, "--json").json
    assert (result["passed"], "1/sigma^2" in result["scope"]) == (True, True)
    Path("c.json").write_text(json.dumps(json.loads(path.read_text()) | {"schema_version": 2}))
    assert cli("verify", "c.json").status == 1
