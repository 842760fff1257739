"""The total at each site."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactprofile.api.bounds import Bounds
from exactprofile.api.compare import Comparison
from exactprofile.api.fit import Fit
from exactprofile.api.sites import Sites
from exactprofile.api.solution import Solution
from exactprofile.methods.fits.intervals import Estimate
from exactprofile.model.display import Unit
from exactprofile.report.plots.style import new_figure, pretty
from exactprofile.runtime.results import Result

_MOST_NAMED = 30


def _estimate(axes: Axes, place: int, x: Estimate, unit: Unit, width: float) -> None:
    upper = unit.of(x.value if x.unbounded else x.upper)
    axes.plot([place] * 2, [unit.of(x.lower), upper], "C1", linewidth=width / 4)
    if x.unbounded:  # The line runs on to the top of the panel, whatever its scale.
        top = axes.get_xaxis_transform()
        style = {
            "arrowstyle": "-",
            "color": "C1",
            "linewidth": width / 4,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        axes.annotate("", (place, upper), (place, 1), textcoords=top, arrowprops=style)
        axes.plot(place, 1, "C1^", transform=top, clip_on=False, label="the fit has no upper end")
    axes.plot(place, unit.of(x.value), "C1.", markersize=width + 1, label="fit (an estimate)")


def _total(axes: Axes, place: int, result: Bounds | Fit | Solution, width: float) -> None:
    unit = result.units.total
    axes.set_ylabel(f"total ({pretty(unit)})")
    if isinstance(result, Fit):
        _estimate(axes, place, result.total, unit, width)
    elif isinstance(result, Solution):
        axes.plot(place, unit.of(result.total.value), "C2.", label="the method's own total")
    elif result.total is not None:
        lower, upper = unit.of(result.total.lower), unit.of(result.total.upper)
        if upper < math.inf:
            axes.vlines(place, lower, upper, linewidth=width, alpha=0.4, label="proved bounds")
        else:
            axes.plot(place, lower, "C0^", label="proved to be at least")


def figure(sites: Sites[Result]) -> Figure:
    """Each site's total; and below it the fitted length, if there is one."""
    parts = [
        (x.bounds, x.lead) if isinstance(x := site.result, Comparison) else (x,) for site in sites
    ]
    lengths = any(isinstance(x, Fit) and "length" in x.parameters for part in parts for x in part)
    (picture, grid), width = new_figure(1, 1 + lengths), min(8, 300 / len(sites))
    for place, part in enumerate(parts, 1):
        for x in part:
            if isinstance(x, Bounds | Fit | Solution):
                _total(grid[0], place, x, width)
            if isinstance(x, Fit) and "length" in x.parameters:
                _estimate(grid[1], place, x.parameters["length"], x.units.depth, width)
                grid[1].set_ylabel(f"fitted length ({pretty(x.units.depth)})")
        if part[-1] is None or not all(getattr(x, "total", None) for x in part if x):
            bottom = grid[0].get_xaxis_transform()
            grid[0].plot(
                place, 0.03, "C3x", transform=bottom, label="no answer, or no profile fits"
            )
    for axes in grid:
        axes.set(xlabel="site, in the table's order", xlim=(0, len(sites) + 1))
        if len(sites) <= _MOST_NAMED:
            names = ["".join(filter(str.isprintable, site.site[:20])) for site in sites]
            axes.set_xticks(range(1, len(sites) + 1), names, rotation=90, parse_math=False)
    handles, labels = grid[0].get_legend_handles_labels()
    named = dict(zip(labels, handles, strict=True))
    picture.legend(named.values(), named, loc="outside upper center", ncols=3, frameon=False)
    return picture
