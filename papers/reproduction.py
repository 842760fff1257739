"""Reproduce the 2011 paper: `python -m papers.reproduction`."""

from pathlib import Path

from exactprofile.cli.watcher import show_progress
from exactprofile.report.plots.style import new_figure, save
from exactprofile.runtime.progress import track
from exactprofile.vectors.paper_curves import SETUP
from papers.claims import CLAIMS, CLOSE, CONFIRMED, NOT_CONFIRMED, PARTLY, SAME, WILD
from papers.curves import figure
from papers.drawing import draw_curves
from papers.wording import markdown, percent

FOLDER = Path(__file__).parent / "2011"
ROUNDED = (6, 7, 8)
ARITHMETICS = {
    "values": "solved exactly",
    "float64": "solved in double precision",
    "all_float64": "matrix also formed in double precision",
}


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


def picture(number):
    """One of the paper's figures. Where rounding matters, it has a panel for each arithmetic."""
    shown = list(ARITHMETICS) if number in ROUNDED else ["values"]
    drawing, panels = new_figure(len(shown))
    for axes, values in zip(panels, shown, strict=True):
        draw_curves(axes, number, values)
        axes.set_title(ARITHMETICS[values], fontsize="medium")
        if number in ROUNDED:
            axes.set_ylim(-0.6, 1.8)
    drawing.set_size_inches(*((11, 3.6) if number in ROUNDED else (6, 3.8)))
    drawing.suptitle(f"Fig. {number} of the paper: degree {figure(number)[0].solution.degree}")
    panels[0].legend(fontsize="small")
    return drawing


def _section(claim):
    pictures = "\n\n".join(
        f"![Fig. {n} of the paper, recomputed](fig{n}.png)" for n in claim.figures
    )
    return f"## {claim.heading}\n\n**{claim.verdict}.** {claim.finding()}\n\n{pictures}"


def page():
    sections = "\n\n".join(map(_section, track(CLAIMS, "Claims", len(CLAIMS))))
    verdicts = [claim.verdict for claim in CLAIMS]
    return markdown(f"""# The 2011 paper, reproduced

    This page repeats the calculations of C. DeW. Van Siclen, "Exact Method for Determining
    Subsurface Radioactivity Depth Profiles from Gamma Spectroscopy Measurements", arXiv:1112.3597
    (2011). Each heading below is one of the paper's claims, in our words. We confirm
    {verdicts.count(CONFIRMED)} of them and confirm {verdicts.count(PARTLY)} in part, and we could
    not confirm {verdicts.count(NOT_CONFIRMED)}. [Our note](../note.pdf) explains the findings.

    The method looks at the ground from several angles. It returns the polynomial in the depth z
    that gives the same count rates as the true activity, and that comes smoothly to zero at an
    assumed depth ζ. Its degree is one more than the number of angles, which start at the vertical
    and rise in equal steps. The paper tests it on exact rates from three profiles: the *surface
    profile* exp(-z / 3 mm), the *buried profile* z exp(-z / 3 mm), and uniform activity.

    "Solved exactly" means that every coefficient is proved to 30 digits. Humps and negative dips
    are proved too. A distance between two curves is an estimate: it is their largest difference on
    a grid of depths, as a share of the true profile's peak. We call curves the same within
    {percent(SAME)}, near within {percent(CLOSE)}, and wild beyond {percent(WILD)}.

    {sections}

    ## Repeating the calculations

    `python -m papers.reproduction` writes this folder, and stops if a number no longer bears out
    its sentence. Each `figN.toml` is the problem of one figure, ready for `exactprofile solve`.
    """)


def write(folder=FOLDER):
    folder.mkdir(exist_ok=True)
    for number in track(range(1, 10), "Figures", 9):
        (folder / f"fig{number}.toml").write_text(problem_file(number))
        save(picture(number), folder / f"fig{number}.png")
    (folder / "README.md").write_text(page(), encoding="utf-8")
    print(f"Wrote the claims, figures and problem files to {folder}")


if __name__ == "__main__":
    with show_progress():
        write()
