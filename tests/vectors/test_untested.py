from pathlib import Path

import pytest
from oracles import problem

from exactprofile import generate_vectors, verify


def design(count):
    return problem(angles=[f"{6 * i} deg" for i in range(count)])


@pytest.mark.parametrize("count", [10, 12])
def test_a_run_that_zeros_would_pass_is_no_pass(cli, count):
    suite = generate_vectors([design(count)], kinds="solve", digits=20)
    suite.write("v.json")
    (case,) = suite.cases
    rows = (f"{case.id},{i},0" for i in range(len(case.expected)))
    Path("r.csv").write_text("\n".join(["id,index,value", *rows]))
    result = cli("verify", "v.json", "r.csv", "--jobs", 1)
    assert result.status == 1
    assert result.out.startswith("FAILED: nothing was tested.\nUntested: 1 of 1 cases")
    assert cli("verify", "v.json", "r.csv", "--jobs", 1, "--json").json["untested"] == 1


def test_untested_cases_are_counted_beside_the_tested_ones():
    suite = generate_vectors([design(2), design(12)], kinds="solve", digits=20)
    grade = verify(suite, lambda case: [x.float64 for x in case.expected])
    assert (grade.passed, grade.untested, len(grade.cases)) == (True, 1, 2)
    assert not verify(suite, lambda case: [0] * len(case.expected))
