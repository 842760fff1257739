"""A worker that dies, and a command that is told to end."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from exactprofile import InputError
from exactprofile.runtime.sharing import spread

FLAGS = ["--geometry", "ring", "--mu", "10", "--height", "1", "--area", "6e-4", "--depth", "0.1"]

# The command line, but the worker that reaches item 5 sends a signal to itself or to the command.
SCRIPT = """
import multiprocessing, os, signal, sys
from exactprofile.__main__ import main
from exactprofile.runtime import sharing
multiprocessing.set_start_method("fork")
target, number, each = sys.argv.pop(1), int(sys.argv.pop(1)), sharing._each
started = multiprocessing.Value("i", 0)
def fatal(work, batch):
    with started.get_lock():
        started.value += 1
        is_last = started.value == 6
    if is_last:
        os.kill(os.getpid() if target == "worker" else os.getppid(), number)
        signal.pause()
    return each(work, batch)
sharing._each = fatal
main()
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals")


def stopped(folder, target, number, *arguments):
    """The pipes close only once every worker is gone, so a return shows that none is left."""
    command = [sys.executable, "-c", SCRIPT, target, str(int(number)), *arguments, "--jobs", "2"]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=folder, stdout=pipe, stderr=pipe, text=True, start_new_session=True
    ) as process:
        try:
            out, err = process.communicate(timeout=120)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    lines = [x for x in err.splitlines() if not x.startswith(("Sites: ", "Cases: "))]
    return process.returncode, out, lines


@pytest.mark.parametrize(
    ("target", "number", "status"),
    [("worker", signal.SIGKILL, 1), ("command", signal.SIGTERM, 143)],
)
def test_the_finished_sites_are_kept(tmp_path, target, number, status):
    rows = "".join(f"s{i},90,{5 + i}.0\n" for i in range(40))
    Path(tmp_path, "t.csv").write_text(f"site,angle,rate\n{rows}")
    arguments = "bounds", "t.csv", *FLAGS, "--by", "site", "--json"
    found, out, (line,) = stopped(tmp_path, target, number, *arguments)
    sites = json.loads(out)["sites"]
    assert (found, len(sites), "bad-site" in line) == (status, 40, True)
    assert 0 < sum("total" in site for site in sites) == sum("error" not in x for x in sites) < 40


@pytest.mark.parametrize(
    ("target", "number", "status", "words"),
    [
        ("worker", signal.SIGKILL, 2, ["a worker process died"]),
        ("command", signal.SIGTERM, 143, ["terminated"]),
        ("command", signal.SIGKILL, -signal.SIGKILL, []),
    ],
)
def test_vectors_leave_no_file_and_no_process(tmp_path, target, number, status, words):
    found, out, lines = stopped(tmp_path, target, number, "vectors", "--count", "0")
    assert (found, out, list(tmp_path.iterdir())) == (status, "", [])
    assert all(word in line for word, line in zip(words, lines, strict=True))


def square(x):
    return os._exit(1) if x == 3 else x * x


def test_what_is_lost_keeps_its_place():
    with ProcessPoolExecutor(1) as pool:
        assert spread(square, range(6), pool, "", lost=str) == [0, 1, 4, "3", "4", "5"]
        with pytest.raises(InputError, match="died"):
            spread(square, range(2), pool, "")
