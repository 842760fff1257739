"""The solutions of a scan."""

from matplotlib import colormaps
from matplotlib.figure import Figure

from exactprofile.api.scan import Scan
from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.plots.style import CENTIMETRES, Panel, depth_grid, new_figure

_MOST_CURVES = 12


def figure(scan: Scan) -> Figure:
    """The curve at each depth; those that look physical are solid."""
    picture, (axes,) = new_figure()
    shown = scan.depths[:: -(-len(scan.depths) // _MOST_CURVES)]
    panel = Panel(axes)
    panel.profile(shown[0].solution.problem.profile, max(trial.depth for trial in shown))
    for i, trial in enumerate(shown):
        depths = depth_grid(trial.depth)
        panel.curve(
            depths,
            trial.solution(depths),
            color=colormaps["viridis"](0.9 * i / len(shown)),
            linestyle="-" if trial.verdict == "physical" else ":",
            label=rf"$\zeta$ = {exact_text(trial.depth * CENTIMETRES)} cm: {trial.verdict}",
        )
    if any(notice.code == "insufficient-data" for notice in scan.warnings):
        axes.set_title("Insufficient data: these curves may be all noise", color="C3")
    axes.legend(fontsize="small")
    return picture
