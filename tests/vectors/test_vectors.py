import csv
import json
import math
import runpy
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
from flint import arb
from oracles import EXAMPLES, FIELD, FIG3, as_ball, exact, integrate, polynomial_solution
from scipy.special import exp1, gammaincc

from exactprofile import generate_vectors, verify
from exactprofile.arithmetic.precision import working
from exactprofile.vectors.analyses import problem_of
from exactprofile.vectors.cases import FLAGS, KINDS, digest

NUMPY = runpy.run_path(str(EXAMPLES / "grade_me.py"))


@pytest.fixture(scope="module")
def suite():
    return generate_vectors(kinds="all")


@pytest.fixture(scope="module")
def small():
    return generate_vectors(count=40, seed=3, kinds=["moment", "solve"])


def compiler(name):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    return name


def test_the_whole_suite_has_every_kind_and_flag_and_fits_its_schema(suite):
    document = json.loads(suite.text())
    assert len(suite.cases) >= 1000
    assert sum(case.kind == "moment" for case in suite.cases) >= 500
    assert {flag for case in suite.cases for flag in case.flags} == set(FLAGS) - {"user"}
    assert all(x.digits >= 50 for case in suite.cases for x in case.expected)
    schema = json.loads(files("exactprofile").joinpath("vectors/schema.json").read_text())
    document["cases"] = document["cases"][::9]
    assert {case["kind"] for case in document["cases"]} == set(KINDS)
    jsonschema.validate(document, schema)
    document["cases"][0]["inputs"]["a"] = "18.0"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, schema)


def test_the_expected_values_against_quadrature(suite):
    with working(400):
        for case in [c for c in suite.cases if c.kind == "moment"][::11]:
            j, a, height, depth = case.inputs.values()
            truth = integrate(
                lambda z, j=j, a=a, R=height: z**j * (-z * a).exp() / (z + R) ** 2, 0, depth
            )
            (expected,) = case.expected
            assert as_ball(expected).contains(truth)
            assert abs(truth - expected.float64) <= arb(math.ulp(expected.float64)) / 2
        for case in [c for c in suite.cases if c.kind == "profile" and len(c.inputs["rates"]) < 4][
            ::14
        ]:
            truths = polynomial_solution(
                problem_of(case.inputs), list(map(exact, case.inputs["rates"]))
            )
            assert all(as_ball(x).overlaps(y) for x, y in zip(case.expected, truths, strict=False))


def test_the_same_seed_gives_the_same_bytes_and_ids_are_stable(cli, small):
    options = "--count", 40, "--seed", 3, "--kind", "moment,solve"
    for jobs in (1, 2):
        cli("vectors", *options, "--jobs", jobs)
        assert Path("vectors.json").read_text() == small.text()
    with ThreadPoolExecutor(3) as executor:
        more = generate_vectors(
            count=60, seed=3, digits=20, kinds="moment,solve", executor=executor
        )
    inputs = {case.id: case.inputs for case in more.cases}
    assert all(inputs[case.id] == case.inputs for case in small.cases)
    assert generate_vectors(count=40, seed=4, kinds="moment,solve").text() != small.text()


def test_a_dask_cluster_needs_no_code_of_ours(small):
    from dask.distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        found = generate_vectors(
            count=40, seed=3, kinds="moment,solve", executor=client.get_executor()
        )
    assert found == small


def test_careful_numpy_passes(suite):
    grade = verify(suite, NUMPY["answer"])
    assert grade.passed, grade
    assert grade.kinds["moment"].most_ulps < 100


def test_the_naive_closed_form_fails_where_it_cancels(suite):
    def naive(case):
        j, a, height, depth = case.inputs.values()

        def upper(s, x):
            if s < 1:
                return exp1(x) if s == 0 else math.exp(-x) / x - exp1(x)
            return math.gamma(s) * gammaincc(s, x)

        return math.exp(a * height) * sum(
            math.comb(j, k)
            * (-height) ** (j - k)
            * a ** (1 - k)
            * (upper(k - 1, a * height) - upper(k - 1, a * (height + depth)))
            for k in range(j + 1)
        )

    grade = verify(suite, naive, kinds="moment")
    assert grade.flags["cancellation"].failed == grade.flags["cancellation"].cases
    assert 0 < grade.flags["paper"].failed < grade.flags["paper"].cases


def test_the_c_example_passes(run_c, cli, suite):
    suite.write("vectors.json")
    result = cli("verify", "vectors.json", run_c(suite), "--jobs", 1)
    assert (result.status, result.out[:7]) == (0, "PASSED:")


def test_the_default_suite_keeps_the_released_cases(suite):
    """The checksum is that of the default suite of version 0.1.0."""
    left = {"moment": 725, "kernel": 170, "solve": 171, "profile": 171}
    cases = [
        case.data()
        for kind, count in left.items()
        for case in [case for case in suite.cases if case.kind == kind][:count]
    ]
    assert digest(cases) == "4a3f16ca02d0785a92046eb7eb21f85926ddf0fdbe9915fe09dcfa849d262cfd"


def test_the_fortran_module_holds_the_same_bits(cli, suite):
    suite.write("vectors.f90")
    Path("main.f90").write_text(
        """program main
  use exactprofile_vectors
  integer :: i, k
  print '(a)', 'id,index,value,last_input'
  do i = 1, ep_case_count
    associate (x => ep_inputs(i), y => ep_expected(i))
      do k = 1, size(y)
        print '(a, ",", i0, 2(",", es26.17))', trim(ep_id(i)), k - 1, y(k), x(size(x))
      end do
    end associate
  end do
end program
"""
    )
    subprocess.run([compiler("gfortran"), "-std=f2008", "vectors.f90", "main.f90"], check=True)
    Path("results.csv").write_bytes(subprocess.check_output(["./a.out"]))
    assert {case.verdict for case in verify(suite, "results.csv").cases} == {"correctly-rounded"}
    last = Path("results.csv").read_text().splitlines()[-1].split(",")[-1]
    assert float(last) == suite.cases[-1].flat_inputs()[-1]


def test_the_csv_export_is_a_results_file_that_passes(cli, small):
    small.write("vectors.csv")
    rows = list(csv.DictReader(Path("vectors.csv").read_text().splitlines()))
    assert list(map(float.fromhex, rows[0]["inputs"].split())) == small.cases[0].flat_inputs()
    assert verify(small, "vectors.csv").kinds["moment"].fewest_digits >= 50


def test_nothing_is_skipped(cli, small):
    small.write("v.json")
    moments = [case for case in small.cases if case.kind == "moment"]
    lines = [f"{case.id},{case.expected[0].float64.hex()}" for case in moments]

    def verdicts(changed, *flags):
        Path("r.csv").write_text("\n".join(["id,value", *changed]))
        result = cli("verify", "v.json", "r.csv", "--json", *flags)
        found = {case["verdict"] for case in result.json["cases"]} - {"correctly-rounded"}
        assert result.status == (not found <= {"within-conditioning"})
        return found

    only, name, value = ("--kind", "moment"), moments[0].id, moments[0].expected[0].float64
    assert verdicts(lines, *only) == set()
    assert verdicts(lines) == verdicts(lines[1:], *only) == {"missing"}
    assert verdicts([*lines, lines[3]], *only) == {"repeated"}
    assert verdicts([*lines, "nobody,1.0"], *only) == {"unknown"}
    for text in ("nan", "-nan(ind)", "Infinity", "-inf", "*******"):
        assert verdicts([f"{name},{text}", *lines[1:]], *only) == {"not-finite"}
    assert verdicts([f"{name},{value * (1 + 1e-15)!r}", *lines[1:]], *only) == {
        "within-conditioning"
    }
    assert verdicts([f"{name},{value * (1 + 1e-12)!r}", *lines[1:]], *only) == {"wrong"}


def test_digits_and_ulps_and_the_worst_first(small):
    def off(case):
        return [
            Fraction(x.value) * (1 + Fraction(1, 10**9) * (case is small.cases[5]))
            for x in case.expected
        ]

    worst = verify(small, off).cases[0]
    x = small.cases[5].expected[0].float64
    assert (worst.id, worst.verdict, worst.digits) == (small.cases[5].id, "wrong", 9.0)
    assert worst.ulps == pytest.approx(1e-9 * x / math.ulp(x))
    assert {case.verdict for case in verify(small, lambda case: 1 / 0).cases} == {"raised"}


def test_a_file_is_proved_afresh_and_a_forged_one_is_not(cli, refused):
    assert cli("vectors", FIG3, FIELD, "--slice", "0:1mm", "--digits", 25).status == 0
    text = Path("vectors.json").read_text()
    assert {flag for case in json.loads(text)["cases"] for flag in case["flags"]} == {"user"}
    assert cli("verify", "vectors.json").status == 0
    for key, value in (
        ("value", "1.5"),
        ("radius", "0"),
        ("float64", "0x1.0p+0"),
        ("allowed_error", "inf"),
    ):
        document = json.loads(text)
        document["cases"][0]["expected"][key] = value
        Path("v.json").write_text(json.dumps(document))
        assert "checksum" in refused("verify", "v.json")
        document["checksum"] = f"sha256:{digest(document['cases'])}"
        Path("v.json").write_text(json.dumps(document))
        assert cli("verify", "v.json").status == 1
    for changed, cause in (
        (text[:3000], "damaged"),
        (text.replace('"schema_version": 1', '"schema_version": 4'), "newer"),
        ("[]", "not a vector file"),
    ):
        Path("v.json").write_text(changed)
        assert cause in refused("verify", "v.json")
