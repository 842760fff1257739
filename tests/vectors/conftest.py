import shutil
import subprocess
from pathlib import Path

import pytest
from oracles import EXAMPLES

from exactprofile.vectors.answers import answered
from exactprofile.vectors.cases import KINDS
from exactprofile.vectors.random_cases import FAMILIES, drawn
from exactprofile.vectors.suite import Suite


@pytest.fixture(scope="session")
def sample():
    """One drawn case of each family of each kind."""
    unanswered = (drawn(0, kind, i) for kind in KINDS for i in range(len(FAMILIES[kind])))
    return Suite(0, 50, {}, tuple(answered(x.kind, x.flags, x.inputs, 50) for x in unanswered))


@pytest.fixture
def run_c(cli):
    """Run the C example, or other `source`, on a suite, and give the name of its results."""
    if not shutil.which("gcc"):
        pytest.skip("gcc is not installed")

    def run(suite, source=None, bits=53):
        suite.write("vectors.h")
        Path("main.c").write_text(source or (EXAMPLES / "grade_me.c").read_text())
        flags = "-std=c99", "-Wall", "-Wextra", *([] if source else ["-Werror"]), f"-DBITS={bits}"
        built = subprocess.run(["gcc", *flags, "main.c", "-o", "main", "-lm"], capture_output=True)
        if b"no type with that many bits" in built.stderr:
            pytest.skip(f"gcc has no type of {bits} bits here")
        assert built.returncode == 0, built.stderr.decode()
        Path("results.csv").write_bytes(subprocess.check_output(["./main"]))
        return "results.csv"

    return run
