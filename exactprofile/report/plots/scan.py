"""The solutions of a scan."""

from typing import TYPE_CHECKING

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.plots.style import CENTIMETRES, Panel, depth_grid, new_figure

if TYPE_CHECKING:
    from exactprofile.api.scan import DegreeScan, LengthScan, Scan

_MOST_CURVES = 12


def figure(scan: "Scan") -> Figure:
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


def degrees_figure(scan: "DegreeScan") -> Figure:
    """The error and the amplification against the degree."""
    picture, (left, right) = new_figure(2)
    places = [float(x.degree) for x in scan.degrees]
    _errors(left, "degree", places, [x.error for x in scan.degrees], scan.best)
    _amplifications(right, "degree", places, [x.amplification for x in scan.degrees])
    for axes in (left, right):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return picture


def lengths_figure(scan: "LengthScan") -> Figure:
    """The same against the length. With no true profile, the first panel shows the total."""
    picture, (left, right) = new_figure(2)
    label = "length L (cm)"
    places = [float(x.length) * CENTIMETRES for x in scan.lengths]
    if scan.best is None:
        left.plot(places, [float(x.total) for x in scan.lengths], "o-")
        left.set(xlabel=label, ylabel="total", title="The total of each solution")
    else:
        errors = [x.error or 0 for x in scan.lengths]
        _errors(left, label, places, errors, float(scan.best) * CENTIMETRES)
    _amplifications(right, label, places, [x.amplification for x in scan.lengths])
    return picture


def _errors(axes: Axes, label: str, places: list[float], errors: list[float], best: float) -> None:
    axes.semilogy(places, [error or float("nan") for error in errors], "o-")
    axes.axvline(best, color="C2", linestyle="--", label=f"the least error, at {best:g}")
    axes.set(xlabel=label, ylabel="largest error / true peak", title="The method's own error")
    axes.legend()


def _amplifications(axes: Axes, label: str, places: list[float], values: list[float]) -> None:
    axes.semilogy(places, values, "o-", color="C1")
    axes.set(xlabel=label, ylabel="amplification", title="The effect of errors in the rates")
