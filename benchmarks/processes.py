"""Whole commands: their time beside that of importing sympy, and their peak memory."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.resources import files

from benchmarks.solves import angles, measured_rates

FIG3, FIELD = (str(files("exactprofile") / "examples" / f"{n}.toml") for n in ("fig3", "field"))
YARDSTICK = ["-c", "import sympy"]


def run(arguments, folder):
    """Seconds, and the megabytes of the largest process."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    child = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def design(degree, depth="0.025"):
    keys = "--profile", "z*exp(-z/0.003)", "--depth", depth
    return [FIG3, *keys, "--angles", ",".join(angles(degree - 1))]


def measured(degree):
    return [*design(degree), "--rates", ",".join(measured_rates(degree))]


def commands():
    """For each name: the command, and how often it is timed."""
    slices = [part for i in range(5) for part in ("--slice", f"{4 * i}mm:{4 * i + 4}mm")]
    return {
        "solve, 4 measured rates": (["solve", FIELD], 21),
        "solve, degree 80": (["solve", *measured(80)], 1),
        "solve, degree 8, 1,000 digits": (["solve", *measured(8), "--digits", "1000"], 3),
        "solve, degree 80, 1,000 digits": (["solve", *measured(80), "--digits", "1000"], 1),
        "digits, degree 8": (["digits", *design(8)], 3),
        "error, degree 6": (["error", *design(6)], 3),
        "bounds, 6 rates, 5 slices": (["bounds", *measured(7), "--sigma", "0.1%", *slices], 3),
        "vectors": (["vectors", "--jobs", "2"], 3),
        "vectors, 10 times the cases": (["vectors", "--jobs", "2", "--count", "12000"], 1),
        "compare, 4 rates": (["compare", FIELD], 3),
        "plan, amplification": (["plan", FIG3], 3),
        "plan, bounds": (["plan", FIG3, "--profile", "1e12*exp(-z/0.003)", "--time", "1 h"], 3),
    }


def report():
    print(f"{'command':32} seconds  over 'import sympy'  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for name, (arguments, repeats) in commands().items():
            pairs = [
                (run(["-m", "exactprofile", *arguments], folder), run(YARDSTICK, folder))
                for _ in range(repeats)
            ]
            ours, theirs = (
                statistics.median(x[0] for x in side) for side in zip(*pairs, strict=True)
            )
            print(f"{name:32} {ours:7.2f} {ours / theirs:20.2f} {pairs[0][0][1]:8.0f}")
