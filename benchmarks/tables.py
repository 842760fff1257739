"""A table of 10 MB through a whole command, beside a script that only adds up its counts."""

import random
import tempfile
from pathlib import Path

import exactprofile
from benchmarks.processes import FIELD, run

ROWS = 580_000
PEER = """
import collections, csv
sums = collections.Counter()
for row in list(csv.DictReader(open("big.csv"))):
    sums[row["angle"]] += int(row["counts"])
"""


def table():
    generator = random.Random(1)
    angles = 0, 30, 50, 70
    design = exactprofile.load(FIELD, angles=angles, profile="1e12*exp(-z/0.003)", cutoff=0.02)
    rates = exactprofile.simulate(design).rates
    means = {angle: float(rate) * 3600.25 for angle, rate in zip(angles, rates, strict=True)}
    pairs = (list(means.items())[i % 4] for i in range(ROWS))
    rows = (f"{angle},{round(generator.gauss(x, x**0.5))},3600.25" for angle, x in pairs)
    return "\n".join(["angle,counts,live_time", *rows])


def report():
    print("10 MB table  seconds  over the script  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "big.csv").write_text(table())
        peer, _ = run(["-c", PEER], folder)
        for command in ("solve", "bounds"):
            flags = [command, FIELD, "--measurements", "big.csv"]
            seconds, peak = run(["-m", "exactprofile", *flags], folder)
            print(f"{command:11} {seconds:8.1f} {seconds / peer:16.1f} {peak:8.0f}")
