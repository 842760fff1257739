"""Bounds for many sites, beside the whole command for one."""

import random
import tempfile
from importlib.resources import files
from pathlib import Path

from benchmarks.processes import run

SOIL = str(files("exactprofile") / "examples" / "soil.toml")
HEADING = "site,inner_angle (deg),angle (deg),live_time (s),gross_counts,background_counts"
# The ring, the live time, and the net counts of a shallow and of a deep profile.
VIEWS = (("0,90", 1800, 55000, 9600), ("60,90", 1800, 39400, 5900), ("0,45", 3600, 16600, 3900))


def table(count):
    generator, lines = random.Random(count), [HEADING]
    for site in range(count):
        shallow, deep = generator.uniform(0, 0.4), generator.uniform(0.2, 2)
        for ring, time, *nets in VIEWS:
            means = shallow * nets[0] + deep * nets[1] + 0.4 * time, 0.4 * time
            gross, background = (round(generator.gauss(x, 0.5 * x**0.5)) for x in means)
            lines.append(f"S{site},{ring},{time},{gross},{background}")
    return "\n".join(lines)


def report(counts=(200, 2000)):
    print("sites  seconds  over the row above  peak MB")
    before = None
    with tempfile.TemporaryDirectory() as folder:
        for count in (1, *counts):
            Path(folder, "sites.csv").write_text(table(count))
            flags = ["--measurements", "sites.csv", "--tail-length", "5cm"]
            flags += ["--by", "site", "--csv", "out.csv"] if count > 1 else []
            seconds, peak = run(["-m", "exactprofile", "bounds", SOIL, *flags], folder)
            print(f"{count:5} {seconds:8.1f} {seconds / (before or seconds):19.1f} {peak:8.0f}")
            before = seconds
