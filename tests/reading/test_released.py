"""Problem files and tables of the first release mean what they meant."""

import pytest
from oracles import ROOT

import exactprofile


# The totals are those that the first release printed.
@pytest.mark.parametrize(
    ("name", "total"),
    [("field", "3488299525.142"), ("lines", "28857412473.05"), ("fig3", "0.002999965561284")],
)
def test_a_released_problem_opens_whole(name, total):
    problem = exactprofile.load(ROOT / "tests" / "data" / "released" / f"{name}.toml")
    assert problem.warnings == ()
    assert str(exactprofile.solve(problem, 12).total.value) == total
