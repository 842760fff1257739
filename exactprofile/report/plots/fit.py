"""A fitted shape."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactprofile.methods.fits.fit import Fit
from exactprofile.methods.sampling import depth_of_interest
from exactprofile.methods.solution import Solution
from exactprofile.report.plots.style import CENTIMETRES, depth_grid, new_figure, profile_axes


def draw(axes: Axes, result: Solution | Fit, **style: Any) -> None:
    if result.method == "plane" and isinstance(result, Fit):
        axes.axvline(result.parameters["centre"].value * CENTIMETRES, **style)
    else:
        depths = depth_grid(depth_of_interest(result.problem))
        axes.plot(depths * CENTIMETRES, result(depths), **style)


def figure(result: Fit) -> Figure:
    """The fitted shape beside the true profile."""
    picture, (axes,) = new_figure()
    profile_axes(axes, result.problem.profile, depth_of_interest(result.problem))
    draw(axes, result, label=f"fitted {result.method}")
    codes = ", ".join(notice.code for notice in result.warnings)
    axes.set_title(f"An estimate (warnings: {codes})" if codes else "An estimate")
    axes.legend()
    return picture
