"""Each release's example programs, unchanged, pass on today's default vectors."""

import runpy
import shutil
import subprocess
from pathlib import Path

import pytest
from oracles import EXAMPLES, ROOT, codes, field

from exactprofile import InputError, generate_vectors, verify

RELEASES = sorted((ROOT / "tests" / "data" / "released").glob("programs-*"))
FIRST_FOUR = {"moment", "kernel", "solve", "profile"}


@pytest.fixture(scope="module")
def default():
    return generate_vectors(count=48)


@pytest.mark.parametrize("release", RELEASES, ids=lambda x: x.name)
def test_a_released_python_program_passes(release, default, cli, monkeypatch):
    default.write("vectors.json")
    monkeypatch.setattr("sys.argv", ["grade_me.py", "vectors.json"])
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(release / "grade_me.py"), run_name="__main__")
    assert not stop.value.code


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
@pytest.mark.parametrize("release", RELEASES, ids=lambda x: x.name)
def test_a_released_c_program_passes_and_draws_no_warning(release, default, cli):
    default.write("vectors.h")
    flags = "-std=c99", "-Wall", "-Wextra", "-Werror", "-I."
    subprocess.run(["gcc", *flags, release / "grade_me.c", "-o", "main", "-lm"], check=True)
    Path("results.csv").write_bytes(subprocess.check_output(["./main"]))
    assert verify(default, "results.csv").passed


def test_the_default_is_the_first_four_kinds(default, cli):
    assert {case.kind for case in default.cases} == FIRST_FOUR
    assert '"schema_version": 1' in default.text()
    flags = EXAMPLES / "fig3.toml", "--count", 24, "--digits", 20, "--jobs", 1, "--json"
    assert set(cli("vectors", *flags).json["kinds"]) == FIRST_FOUR
    assert "--kind all" in cli("verify", "vectors.json", "--kind", "ring").err
    later = set(cli("vectors", *flags, "--kind", "all").json["kinds"]) - FIRST_FOUR
    assert later >= {"ring", "valley", "laguerre"}


def test_a_problem_with_rings_gives_them_only_on_request_and_they_are_then_graded():
    plain, whole = (generate_vectors([field(depth=0.1)], kinds=x, digits=20) for x in (None, "all"))
    assert [case.kind for case in plain.cases] == ["solve"]
    assert ("ignored" in codes(plain), "ignored" in codes(whole)) == (True, False)

    def wrong_rings(case):
        return [x.float64 * (1 + (case.kind == "ring")) for x in case.expected]

    assert [verify(whole, wrong_rings, kinds=x).passed for x in (None, "all", "solve")] == [0, 0, 1]
    with pytest.raises(InputError, match="unknown kind"):
        verify(whole, kinds="al")
