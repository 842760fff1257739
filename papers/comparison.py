"""Every method on the paper's three profiles: `python -m papers.comparison`."""

import statistics
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import exactprofile
from exactprofile.cli.watcher import show_progress
from exactprofile.inputs.paper_curves import Curve
from exactprofile.runtime.progress import track
from papers.curves import percent

FOLDER = Path(__file__).parent
PROFILES = {"exp(-z/0.003)": "0.02", "z*exp(-z/0.003)": "0.025", "1": "0.5"}
COUNTS = {"exact": None, "1e6 counts": 10**6, "1e4 counts": 10**4}
DRAWS = 9


def _judged(entry, profile):
    """No method can follow a uniform profile down to zeta, so its top 10 cm are judged."""
    if profile != "1" or entry.profile_error is None:
        return entry
    return replace(entry, profile_error=float(np.abs(entry.result(np.linspace(0, 0.1)) - 1).max()))


def _cell(profile, counts, draws):
    """The median errors of each method, and the median bounds relative to the true total."""
    design = Curve(0, profile, PROFILES[profile], 12, 5).problem()
    data = [design]
    if counts:
        data = [
            exactprofile.simulate(design, counts=counts, seed=s).measured() for s in range(draws)
        ]
    entries, limits = defaultdict(list), []
    for result in map(exactprofile.compare, data):
        for entry in result.methods:
            entries[entry.method.split(",")[0]].append(_judged(entry, profile))
        if result.true_total and (total := result.bounds.total):
            limits.append([float(x) / result.true_total - 1 for x in (total.lower, total.upper)])

    def median(found, key):
        values = [abs(value) for entry in found if (value := getattr(entry, key)) is not None]
        return statistics.median(values) if 2 * len(values) > len(found) else None

    errors = {
        name: {key: median(found, f"{key}_error") for key in ("profile", "total")}
        for name, found in entries.items()
    }
    return {"errors": errors, "bounds": [statistics.median(x) for x in zip(*limits, strict=True)]}


def _share(value):
    if value is None:
        return "-"
    if value >= 10:
        return f"{float(f'{value:.2g}'):,.0f} x"
    return "<0.01%" if value < 1e-4 else percent(value)


def contest(draws=DRAWS):
    """For each profile: a table of text, and a sentence about each column."""
    cases = [(profile, name) for profile in PROFILES for name in COUNTS]
    cells = {
        case: _cell(case[0], COUNTS[case[1]], draws) for case in track(cases, "Cases", len(cases))
    }
    tables = {}
    for profile in PROFILES:
        columns = [cells[profile, name] for name in COUNTS]
        rows = [["method", *COUNTS]]
        for method in columns[0]["errors"]:
            pairs = (column["errors"][method].values() for column in columns)
            rows.append([method, *(" / ".join(map(_share, pair)) for pair in pairs)])
        if columns[0]["bounds"]:
            spans = (
                " to ".join(f"{100 * x:+.2g}%" for x in column["bounds"]) for column in columns
            )
            rows.append(["proved bounds on the total", *spans])
        winners = []
        for name, column in zip(COUNTS, columns, strict=True):
            errors = {
                m: x["profile"] for m, x in column["errors"].items() if x["profile"] is not None
            }
            shapeless = [m for m in errors if m.startswith(("polynomial", "least", "voxel"))]
            best, fair = min(errors, key=errors.get), min(shapeless, key=errors.get)
            other = "" if best == fair else f" (of those that assume no shape, {fair})"
            winners.append(
                f"With {name}{' rates' * (name == 'exact')}, {best} comes nearest{other}."
            )
        tables[profile] = {"depth": PROFILES[profile], "rows": rows, "winners": " ".join(winners)}
    return tables


def write(folder=FOLDER, draws=DRAWS):
    tables, sections = contest(draws), []
    for profile, table in tables.items():
        head, *rows = (f"| {' | '.join(row)} |" for row in table["rows"])
        lines = "\n".join([head, "|---" * (1 + len(COUNTS)) + "|", *rows])
        sections.append(
            f"## rho = `{profile}`, zeta = {table['depth']} m\n\n{lines}\n\n{table['winners']}"
        )
    body = "\n\n".join(sections)
    (folder / "comparison.md").write_text(
        f"""# The methods compared

`python -m papers.comparison` writes this page by running `compare` on the paper's three profiles,
in its set-up, at five angles in steps of pi/12. The counts are simulated, at each angle.

Each cell gives the largest error of the profile, as a share of the true peak, and then the error
of the total. The uniform profile is judged over its top 10 cm. These are estimates, and with
counts they are medians of {draws} draws. A dash means
that the figure does not exist, or that the method mostly gave no answer. `least-squares` takes the
highest degree below the exact one that the data support. The bounds hold at 95% confidence, for
profiles that end at zeta.

{body}
""",
        encoding="utf-8",
    )
    print(f"Wrote {folder / 'comparison.md'}")
    return tables


if __name__ == "__main__":
    with show_progress():
        write()
