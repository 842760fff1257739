"""Build our note as a PDF: `python -m papers.note`. Every figure in it is computed here."""

import json
import shutil
import tempfile
from fractions import Fraction
from pathlib import Path
from statistics import median

import typst

import exactprofile
from exactprofile.cli.watcher import show_progress
from exactprofile.report.plots.style import CENTIMETRES, Panel, new_figure, save
from papers import comparison, reproduction
from papers.curves import everything, figure, percent, spread

FOLDER = Path(__file__).parent
WIDE = ["0", "45 deg", "65 deg", "80 deg"]


def power(value):
    """Typst's math for a number of two digits."""
    mantissa, exponent = f"{float(value):.1e}".split("e")
    return f"${mantissa} dot 10^({int(exponent)})$"


def _conditioning():
    rows = [
        [
            "Fig.",
            "step",
            "raw",
            "componentwise",
            "amplification",
            "data digits",
            "working digits",
            "counts",
        ]
    ]
    for solved in (
        figure(n)[i] for n, i in ((1, 2), (3, 0), (3, 2), (6, 0), (6, 2), (7, 0), (7, 2), (8, 0))
    ):
        d, curve = solved.digits, solved.curve
        sizes = map(power, (d.condition.raw, d.condition.componentwise, d.amplification))
        rows.append(
            [
                curve.figure,
                f"$pi\\/{curve.step}$",
                *sizes,
                d.data_digits,
                d.steady_digits,
                power(d.counts),
            ]
        )
    reports = [solved.digits for solved in everything()]
    raw, gains = [d.condition.raw for d in reports], [d.amplification for d in reports]
    return {
        "rows": rows,
        "raw": [power(min(raw)), power(max(raw))],
        "amplification": [power(min(gains)), power(max(gains))],
        "growth": [f"{f([d.losses.elimination for d in reports]):.1f}" for f in (median, max)],
        "cancellation": f"{max(d.losses.cancellation for d in reports):.0f}",
    }


def _rounding(build):
    picture, panels = new_figure(2)
    for axes, rounded in zip(panels, (False, True), strict=True):
        reproduction.draw(axes, 7, rounded)
    panels[0].set_ylim(panels[1].get_ylim())
    save(picture, build / "rounding.svg")
    rows = [
        ["Fig.", "step", "exact solve against the truth", "float64", "closed form in float64 too"]
    ]
    for s in (solved for n in reproduction.ROUNDED for solved in figure(n)):
        moved = (percent(s.distance(values, s.values)) for values in (s.float64, s.all_float64))
        rows.append([s.curve.figure, f"$pi\\/{s.curve.step}$", percent(s.error), *moved])
    return {"rows": rows, "spread": percent(max(spread(figure(n)) for n in reproduction.ROUNDED))}


def _tail(build):
    solved = figure(8)[0]
    ended = solved.problem.replace(cutoff=solved.problem.depth)
    whole, cut, peak = (
        exactprofile.error(solved.problem),
        exactprofile.error(ended),
        solved.truth.max(),
    )
    picture, (axes,) = new_figure()
    picture.set_size_inches(6.5, 3.4)
    Panel(axes).profile(solved.problem.profile, solved.problem.depth)
    depths = solved.depths * CENTIMETRES
    axes.plot(depths, solved.values, label="from the whole profile's rates")
    axes.plot(
        depths, exactprofile.solve(ended)(solved.depths), "--", label=r"with nothing below $\zeta$"
    )
    axes.legend()
    save(picture, build / "tail.svg")
    names = {
        "smoothness": "finite degree",
        "value": "value at $zeta$",
        "slope": "slope at $zeta$",
        "tail": "activity below $zeta$",
    }
    pairs = [(text, whole.causes[name], whole.parts[name]) for name, text in names.items()]
    pairs.append(("all together", whole.actual, whole.bound))
    return {
        "rows": [
            ["cause", "actual", "bound"],
            *([text, *(percent(float(x) / peak) for x in xs)] for text, *xs in pairs),
        ],
        "whole": percent(float(whole.actual) / peak),
        "cut": percent(float(cut.actual) / peak),
        "share": percent(float(whole.assumptions["tail_activity"]) / float(solved.solution.total)),
        "order": str(whole.order),
    }


def _counting(build):
    design = figure(1)[2].problem.replace(angles=WIDE, cutoff="0.02")
    rates = [Fraction(rate.value) for rate in exactprofile.simulate(design).rates]
    truth = exactprofile.compare(design).true_total
    rows = [["counts at each angle", "only $rho >= 0$", "and $rho$ never rises"]]
    for counts in (10**2, 10**4, 10**6, 10**8):
        timed = [{"angle": a, "live_time": counts / d} for a, d in zip(WIDE, rates, strict=True)]
        results = [
            exactprofile.bounds(design.replace(measurements=timed), falling=x)
            for x in (False, True)
        ]
        spans = (
            " to ".join(f"{float(x) / truth - 1:+.1%}" for x in (r.total.lower, r.total.upper))
            for r in results
        )
        rows.append(
            [f"$10^{len(str(counts)) - 1}$", *(span.replace("-", "\u2212") for span in spans)]
        )
        if counts == 10**6:
            picture = results[0].plot()
            picture.set_size_inches(6.5, 3.4)
            save(picture, build / "band.svg")
    plan = exactprofile.plan(figure(3)[2].problem, "75 deg").proposed
    return {
        "rows": rows,
        "three": power(figure(1)[2].digits.counts),
        "angles": ", ".join(f"{step.angle:g}" for step in plan.measurements),
        "gain": f"{figure(3)[2].digits.amplification / plan.figure:.0f}",
    }


def write(folder=FOLDER, contest=None):
    with tempfile.TemporaryDirectory() as name:
        build = Path(name)
        data = {
            "title": reproduction.TITLE,
            "version": exactprofile.__version__,
            "conditioning": _conditioning(),
            "rounding": _rounding(build),
            "tail": _tail(build),
            "counting": _counting(build),
            "contest": contest or comparison.contest(),
        }
        (build / "data.json").write_text(json.dumps(data))
        typst.compile(shutil.copy(FOLDER / "note.typ", build), output=str(folder / "note.pdf"))
    print(f"Wrote {folder / 'note.pdf'}")


if __name__ == "__main__":
    with show_progress():
        write()
