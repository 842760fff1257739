import math

import pytest
from oracles import counted

from exactprofile import (
    compare,
)


def test_compare_reports_the_others_when_some_fail():
    result = compare(counted(1e6, 1, angles=[0, 70], cutoff="0.02"))
    failed = {entry.method: entry.failure for entry in result.methods if entry.failure}
    assert list(failed) == ["gaussian", "lorentzian", "activation"]
    assert "too few" in failed["gaussian"]
    assert result.true_total == pytest.approx(0.003 * (1 - math.exp(-20 / 3)))
    assert result.bounds.total.lower < result.true_total < result.bounds.total.upper
    best = min((x for x in result.methods if x.profile_error), key=lambda x: x.profile_error)
    assert best.method == "exponential"
