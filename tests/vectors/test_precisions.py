import json
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import mpmath
import numpy as np
import pytest
from oracles import FIG3, ROOT, problem
from scipy.linalg import lapack

from exactprofile import InputError, generate_vectors, verify
from exactprofile.vectors.answers import answered
from exactprofile.vectors.cases import KINDS, digest
from exactprofile.vectors.precisions import Precision

RELEASED = ROOT / "tests" / "data" / "released" / "vectors-1.json"


def exactly(case):
    return [Fraction(x.value) for x in case.expected]


def one_case(suite, kind, **inputs):
    return replace(suite, cases=(answered(kind, (), inputs, suite.digits),))


@pytest.mark.parametrize(("bits", "claimed"), [(24, 36), (64, 76), (113, 125)])
def test_the_c_example_passes_at_its_precision_and_at_no_more(run_c, sample, bits, claimed):
    results = run_c(sample, bits=bits)
    grade = verify(sample, results, bits=bits)
    assert grade.passed, grade
    assert {case.kind for case in grade.cases if not case.untested} == set(KINDS)
    assert grade.kinds["moment"].most_ulps < 100
    assert all(tally.failed for tally in verify(sample, results, bits=claimed).kinds.values())


def in_mpmath(bits):
    mp = mpmath.mp.clone()
    mp.prec = bits

    def answer(case):
        x = case.inputs
        if case.kind == "solve":
            # Scaled, since lu_solve takes a small row for a singular one.
            rows = [[mp.mpf(value) / max(row) for value in row] for row in x["matrix"]]
            rhs = [mp.mpf(b) / max(row) for b, row in zip(x["rhs"], x["matrix"], strict=True)]
            return list(mp.lu_solve(rows, rhs))
        # Scaled to the depth, since quad stops at an absolute error.
        a, height, depth = (mp.mpf(x[key]) for key in ("a", "height", "depth"))
        scaled = mp.quad(
            lambda t: t ** x["j"] * mp.exp(-a * depth * t) / (t + height / depth) ** 2, [0, 1]
        )
        return scaled * depth ** (x["j"] - 1)

    return answer


@pytest.mark.parametrize(("bits", "less"), [(40, 24), (64, 53), (113, 64), (400, 380)])
def test_mpmath_at_a_fixed_precision(bits, less):
    suite = generate_vectors([problem(angles=[0, "60 deg"])], kinds="moment,solve", digits=125)
    grade = verify(suite, in_mpmath(bits), bits=bits)
    assert (grade.passed, grade.untested, grade.bits) == (True, 0, bits)
    assert grade.kinds["moment"].fewest_digits == pytest.approx(bits * math.log10(2), abs=1)
    assert verify(suite, in_mpmath(less), bits=bits).kinds["moment"].failed == 4


def test_numpy_in_single_precision_passes_as_that_and_fails_as_double(sample):
    def answer(case):
        matrix, rhs = (np.array(case.inputs[key], np.float32) for key in ("matrix", "rhs"))
        sizes = np.abs(matrix).max(axis=1)
        with np.errstate(all="ignore"):
            # numpy's own solve would work in doubles.
            return lapack.sgesv(matrix / sizes[:, None], rhs / sizes)[2]

    grade = verify(sample, answer, kinds="solve", bits=24)
    assert grade.passed and 0 < grade.untested < len(grade.cases)
    assert not verify(sample, answer, kinds="solve")


def test_the_nearest_double_is_not_good_enough_for_more_bits(sample):
    grade = verify(sample, lambda case: case.expected[0].float64, kinds="moment", bits=113)
    assert {case.verdict for case in grade.cases} == {"wrong"}


def test_a_case_beyond_binary64_is_tested_in_quadruple_precision():
    suite = generate_vectors([problem(angles=[f"{6 * i} deg" for i in range(12)])], kinds="solve")
    assert verify(suite, exactly).untested == 1
    grade = verify(suite, exactly, bits=113)
    assert (grade.passed, grade.untested) == (True, 0)
    assert not verify(suite, lambda case: [x * Fraction("1.001") for x in exactly(case)], bits=113)


@pytest.mark.parametrize(
    ("matrix", "rhs"),
    [(1e-45, 1e-30), (1e39, 1e30), (1e-30, 1e30)],
    ids=["subnormal input", "huge input", "huge output"],
)
def test_what_single_precision_cannot_hold_is_untested_but_must_be_there(sample, matrix, rhs):
    suite = one_case(sample, "solve", matrix=((matrix,),), rhs=(rhs,))
    for answer in (lambda case: math.nan, lambda case: 1 / 0, lambda case: 7):
        (case,) = verify(suite, answer, bits=24).cases
        assert (case.verdict, case.untested) == ("beyond-precision", True)
        assert not verify(suite, answer, bits=64).cases[0].passed
    assert verify(suite, lambda case: None, bits=24).cases[0].verdict == "missing"


def test_an_output_may_underflow_in_single_precision_but_not_be_anything(sample):
    suite = one_case(sample, "solve", matrix=((1e30,),), rhs=(1e-30,))
    assert verify(suite, lambda case: 0, bits=24).cases[0].passed
    assert verify(suite, lambda case: 1e-40, bits=24).cases[0].verdict == "wrong"


def test_a_program_may_round_the_edges_of_a_thin_slice():
    suite = generate_vectors([problem(angles=[0])], kinds="profile", slices=["3mm:3.00001mm"])
    (case,) = suite.cases
    edges = tuple(map(float, np.float32(case.inputs["slices"][0])))
    rounded = answered("profile", (), case.inputs | {"slices": (edges,)}, 20)
    assert abs(exactly(rounded)[-1] / exactly(case)[-1] - 1) > 1e-3
    assert verify(suite, lambda case: exactly(rounded), bits=24)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_rounding_and_ulps_against_numpy(kind):
    info, random = np.finfo(kind), Random(1)
    precision = Precision.of(info.nmant + 1)
    for _ in range(300):
        x = math.ldexp(
            random.uniform(-1, 1), random.randrange(info.minexp - info.nmant, info.maxexp)
        )
        assert precision.nearest(Fraction(x)) == float(kind(x))
        assert not kind(x) or precision.ulp(Fraction(float(kind(x)))) == abs(np.spacing(kind(x)))


def test_the_command_on_a_released_file(cli, refused):
    cases = json.loads(RELEASED.read_text())["cases"]
    rows = [f"{x['id']},{x['expected']['value']}" for x in cases if x["kind"] == "moment"]
    Path("r.csv").write_text("\n".join(["id,value", *rows]))
    command = "verify", RELEASED, "r.csv", "--kind", "moment", "--jobs", 1
    assert "conditioning allows at 64 bits" in cli(*command, "--bits", 64).out
    data = cli(*command, "--bits", 24, "--json").json
    assert (data["passed"], data["untested"], data["bits"]) == (True, 0, 24)
    assert "20 digits, too few to grade 113 bits" in (line := refused(*command, "--bits", 113))
    assert "--digits 35" in line
    for bits in ("1", "0", "-53", "2.5", "quad", "1000000"):
        assert "bits" in refused(*command, "--bits", bits)
    assert "results" in refused("verify", RELEASED, "--bits", 113)
    with pytest.raises(InputError, match="whole number"):
        verify(RELEASED, "r.csv", bits=53.0)


@pytest.mark.parametrize("bits", [24, 64, 113, 237])
def test_the_digits_that_are_asked_for_suffice(bits):
    suite = generate_vectors([FIG3], kinds="moment", digits=Precision.of(bits).digits)
    assert verify(suite, exactly, bits=bits)


def test_doubles_are_graded_by_a_coarse_file_which_says_so(cli):
    suite = generate_vectors([FIG3], kinds="moment", digits=8)
    suite.write("v.json")
    suite.write("r.csv")
    assert "again with --digits 16" in " ".join(cli("verify", "v.json", "r.csv").out.split())
    assert verify(suite, exactly).too_few_digits


def test_forged_inputs_get_one_line(refused):
    document = json.loads(RELEASED.read_text())
    del document["cases"][0]["inputs"]["a"]
    document["checksum"] = f"sha256:{digest(document['cases'])}"
    Path("v.json").write_text(json.dumps(document))
    Path("r.csv").write_text("id,value\nx,1\n")
    assert "'a' is missing" in refused("verify", "v.json", "r.csv", "--bits", 24, "--jobs", 1)
