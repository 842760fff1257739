"""Reproduce the 2011 paper: `python -m papers.reproduction`."""

from pathlib import Path

from exactprofile.cli.watcher import show_progress
from exactprofile.inputs.paper_curves import SETUP
from exactprofile.report.plots.style import CENTIMETRES, Panel, new_figure, save
from exactprofile.runtime.progress import track
from papers.claims import CLAIMS, CLOSE, SAME, WILD, verdict
from papers.curves import figure, percent

FOLDER = Path(__file__).parent / "2011"
TITLE = (
    "Exact Method for Determining Subsurface Radioactivity Depth Profiles from Gamma "
    "Spectroscopy Measurements"
)
ROUNDED = (6, 7, 8)


def problem_file(number):
    first, *others = (solved.curve for solved in figure(number))
    flags = (
        f"--depth {c.depth}" if c.depth != first.depth else f"--angles '{','.join(c.angles)}'"
        for c in others
    )
    lines = [
        f"# Fig. {number} of Van Siclen's paper. Its other curves take these flags:",
        *(f"#   {flag}" for flag in flags),
        *(f"{key} = {value}" for key, value in (SETUP | {"depth": first.depth}).items()),
        f'profile = "{first.profile}"',
        f"angles = {first.angles}".replace("'", '"'),
    ]
    return "\n".join(lines) + "\n"


def draw(axes, number, rounded=False):
    curves = figure(number)
    Panel(axes).profile(curves[0].problem.profile, max(s.problem.depth for s in curves))
    for i, solved in enumerate(curves):
        label = solved.label.replace("pi", r"steps of $\pi$").replace("zeta", r"$\zeta$")
        values = solved.float64 if rounded else solved.values
        dashes = "-" if rounded or number in (1, 9) else ("-", "--", "-.")[i]
        axes.plot(solved.depths * CENTIMETRES, values, dashes, color=f"C{i}", label=label)
        if rounded:
            axes.plot(solved.depths * CENTIMETRES, solved.all_float64, ":", color=f"C{i}")
    if rounded:
        axes.plot([], [], ":", color="black", label="closed form in float64 too")
        axes.set_ylim(-1.2 * curves[0].truth.max(), 2.4 * curves[0].truth.max())
    how = "in float64" if rounded else "proved"
    axes.set_title(f"Fig. {number}: degree {curves[0].solution.degree}, {how}")
    axes.legend(fontsize="small")


def page():
    rows = []
    for text, test in track(CLAIMS, "Claims", len(CLAIMS)):
        result, *agreement = test()
        rows.append(f"| {text} | {result} | {verdict(*agreement)} |")
    pictures = [
        f"![Fig. {n}](fig{n}.png)" + f" ![Fig. {n} in float64](fig{n}-float64.png)" * (n in ROUNDED)
        for n in range(1, 10)
    ]
    table, gallery = "\n".join(rows), "\n\n".join(pictures)
    return f"""# The 2011 paper, reproduced

C. DeW. Van Siclen, "{TITLE}" (2011).

`python -m papers.reproduction` writes this folder. Each `figN.toml` is a problem file for
`exactprofile solve`.

## The claims

The coefficients are proved to 30 digits, and the shapes come from root isolation. Distances are
estimates from a grid, as shares of the true profile's peak. Curves within {percent(SAME)} count
as the same, within {percent(CLOSE)} as near, and beyond {percent(WILD)} as wild.

| the paper's claim, in our words | our result | verdict |
|---|---|---|
{table}

We do not know which arithmetic the author's program used. The float64 runs show that rounding
can make curves differ by their angles as the paper's do. They do not show that it did.

## The figures

{gallery}
"""


def write(folder=FOLDER):
    folder.mkdir(exist_ok=True)
    for number in track(range(1, 10), "Figures", 9):
        (folder / f"fig{number}.toml").write_text(problem_file(number))
        for rounded in (False, True)[: 1 + (number in ROUNDED)]:
            picture, (axes,) = new_figure()
            draw(axes, number, rounded)
            save(picture, folder / f"fig{number}{'-float64' * rounded}.png")
    (folder / "README.md").write_text(page(), encoding="utf-8")
    print(f"Wrote the claims, figures and problem files to {folder}")


if __name__ == "__main__":
    with show_progress():
        write()
