"""The kind curve holds a program to what the data allow, and a failure explains itself."""

import json
import math
import runpy
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from oracles import EXAMPLES, FIG3, FIG7, ROOT, codes, polynomial_solution, problem
from scipy.special import exp1, gamma, gammainc

from exactprofile import InputError, digits, generate_vectors, load, verify
from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.precision import working
from exactprofile.examples import accurate
from exactprofile.vectors.analyses import problem_of

MONOMIAL = runpy.run_path(str(EXAMPLES / "grade_me.py"))
FIVE = load(FIG7, angles=[m.angle for m in load(FIG7).measurements[:5]])


@pytest.fixture(scope="module")
def curves():
    return generate_vectors(kinds="curve", count=60, digits=20, seed=2)


def test_the_numpy_example_passes_with_numpy_alone(curves, cli):
    curves.write("curves.json")
    source = (EXAMPLES / "accurate.py").read_text()
    assert "import exactprofile" not in source and "scipy" not in source
    script = [sys.executable, EXAMPLES / "accurate.py", "curves.json"]
    Path("results.csv").write_bytes(subprocess.check_output(script))
    grade = verify("curves.json", "results.csv", strict=True)
    assert (grade.passed, grade.untested < 15) == (True, True)


def test_the_c_example_passes(curves, run_c):
    assert verify(curves, run_c(curves, (EXAMPLES / "accurate.c").read_text()), strict=True)


def papers_method(x):
    """The coefficients, from the closed form in E1 and gamma functions and term elimination."""
    zeta, j, rows = x["depth"], np.arange(x["degree"] + 1), []
    for angle, mu, (R,), rate in zip(x["angles"], x["mu"], x["heights"], x["rates"], strict=True):
        a = mu / math.cos(angle)
        near, far = a * R, a * (R + zeta)
        parts = [math.exp(-near) / near - math.exp(-far) / far - exp1(near) + exp1(far)]
        parts += [exp1(near) - exp1(far)]
        parts += [gamma(m) * (gammainc(m, far) - gammainc(m, near)) for m in j[1:]]
        factor = x["area"] ** 2 * math.cos(angle) / (4 * math.pi) * math.exp(near)
        terms = [
            [math.comb(n, m) * (-R) ** (n - m) * a ** (1.0 - m) * parts[m] for m in range(n + 1)]
            for n in j
        ]
        rows.append([rate, *(factor * sum(term) for term in terms)])
    stages = [np.array([*rows, [0, *zeta**j], [0, *(j * zeta ** (j - 1.0))]])]
    while len(stages[-1]) > 1:
        scaled = stages[-1] / stages[-1][:, -1:]
        stages.append((scaled[-1] - scaled[:-1])[:, :-1])
    found = []
    for stage in reversed(stages):
        found.append((stage[-1, 0] - stage[-1, 1:-1] @ found) / stage[-1, -1])
    return found


@pytest.mark.parametrize("design", [FIVE, FIG7], ids=["five angles", "six"])
def test_programs_in_powers_of_z_fail_where_the_example_passes(design):
    suite = generate_vectors(design, kinds="curve")

    def graded(coefficients):
        def answer(case):
            c = coefficients(case.inputs)[: case.inputs["degree"] + 1]
            return np.polynomial.polynomial.polyval(case.inputs["depths"], c)

        return verify(suite, answer, strict=True)

    assert verify(suite, lambda case: accurate.curve(case.inputs), strict=True)
    grade = graded(papers_method)
    assert grade.cases[0].verdict == "wrong"
    assert "basis" in grade.cases[0].failure.cause
    assert design is FIVE or not graded(lambda x: MONOMIAL["profile"](**x))


def test_the_papers_method_is_right_where_little_is_lost():
    (case,) = generate_vectors(problem(angles=[0, 60]), kinds="curve")
    found = np.polynomial.polynomial.polyval(case.inputs["depths"], papers_method(case.inputs))
    assert found == pytest.approx([x.float64 for x in case.expected], rel=1e-8)


def test_the_outputs_and_the_allowed_error_against_quadrature_and_digits(curves):
    tested = [x for x in curves if x.expected[0].allowed_error.is_finite()]
    for case in [x for x in tested if set(x.flags) <= {"paper", "random"}][::6]:
        given = problem_of(case.inputs)
        with working(300):
            c = polynomial_solution(given, [ball(m.rate) for m in given.measurements])
            grid = np.linspace(0, case.inputs["depth"], 200)
            curve = [
                float(sum(x * ball(Fraction(z)) ** j for j, x in enumerate(c)))
                for z in (*case.inputs["depths"], *grid)
            ]
        assert [x.float64 for x in case.expected] == pytest.approx(curve[:9], rel=1e-13, abs=0)
        unavoidable = digits(given).amplification * np.abs(curve).max() * 2.0**-53
        assert {10 < float(x.allowed_error) / unavoidable < 100 for x in case.expected} == {True}


def test_a_failure_names_the_stage_at_fault_and_its_cause():
    suite = generate_vectors(kinds="moment,kernel", count=60, digits=20)

    def faulty(case):
        right = np.array([x.float64 for x in case.expected])
        if case.kind == "moment":
            return right * ("near-underflow" not in case.flags)
        return right / np.repeat(np.cos(case.inputs["angles"]), case.inputs["degree"] + 1)

    grade = verify(suite, faulty)
    text = " ".join(grade.report().split())
    assert grade.kinds["moment"].failed
    assert "Look first at kernel" in text
    assert text.index("over cos(theta)") < text.index("An underflow")
    worst = next(x for x in grade.cases if x.kind == "kernel")
    case = suite[worst.id]
    assert float(worst.failure.expected) == case.expected[worst.index].float64
    assert worst.failure.inputs == case.inputs
    assert all(x in text for x in ("angles = (", "Expected", "Found"))
    assert json.loads(json.dumps(grade.to_dict()))["cases"][0]["failure"]["cause"]
    with pytest.raises(InputError, match="no case with the id"):
        suite["moment-0"]


def test_a_kind_that_is_wholly_untested_is_named_and_fails_a_strict_run(cli):
    hopeless = load(FIG3, angles=[f"{5 * i} deg" for i in range(12)])
    suite = generate_vectors(hopeless, kinds="kernel,curve", digits=20)
    assert "untested" in codes(suite)
    suite.write("v.json")
    rows = (f"{x.id},{i},{y.value}" for x in suite for i, y in enumerate(x.expected))
    Path("r.csv").write_text("\n".join(["id,index,value", *rows]))
    plain, strict = (cli("verify", "v.json", "r.csv", "--jobs", 1, *x) for x in ([], ["--strict"]))
    assert (plain.status, strict.status) == (0, 1)
    assert all("Wholly untested: the kind curve" in x.out for x in (plain, strict))
    assert verify("v.json", "r.csv", kinds="kernel", strict=True)
    assert verify("v.json", "r.csv", kinds="kernel,ring", strict=True).untested_kinds == ("ring",)


def test_a_pass_in_powers_of_z_says_what_it_judged():
    suite = generate_vectors(FIG3, kinds="profile")
    grade = verify(suite, MONOMIAL["answer"])
    assert (grade.passed, "judges the coefficients of z^j" in grade.report()) == (True, True)


def test_a_stored_file_of_curves_still_grades():
    stored = ROOT / "tests" / "data" / "released" / "vectors-3.json"
    assert verify(stored, lambda case: accurate.curve(case.inputs), strict=True)
