"""The total at each site."""

import math
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactprofile.activity.bounds import Interval
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.methods.fits.intervals import Estimate
from exactprofile.model.display import Unit
from exactprofile.report.plots.style import new_figure, pretty
from exactprofile.report.result import SiteResult

if TYPE_CHECKING:
    from exactprofile.api.sites import Sites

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


def _total(
    axes: Axes, place: int, total: Interval | Estimate | Enclosure | None, unit: Unit, width: float
) -> None:
    if total is None:
        bottom = axes.get_xaxis_transform()
        axes.plot(place, 0.03, "C3x", transform=bottom, label="no answer, or no profile fits")
    elif isinstance(total, Estimate):
        _estimate(axes, place, total, unit, width)
    elif isinstance(total, Enclosure):
        axes.plot(place, unit.of(total.value), "C2.", label="the method's own total")
    else:
        lower, upper = unit.of(total.lower), unit.of(total.upper)
        if upper < math.inf:
            axes.vlines(place, lower, upper, linewidth=width, alpha=0.4, label="proved bounds")
        else:
            axes.plot(place, lower, "C0^", label="proved to be at least")


def figure(sites: "Sites[SiteResult]") -> Figure:
    """Each site's total; and below it the fitted length, if there is one."""
    lengths = any(site.result and site.result._fitted_length() for site in sites)
    picture, grid = new_figure(1, 1 + lengths)
    width = min(8, 300 / len(sites))
    units = next(site.result.units for site in sites if site.result)
    grid[0].set_ylabel(f"total ({pretty(units.total)})")
    for place, site in enumerate(sites, 1):
        if site.result is None:
            _total(grid[0], place, None, units.total, width)
            continue
        units = site.result.units  # A mass depth rests on the site's own density.
        for total in site.result._totals():
            _total(grid[0], place, total, units.total, width)
        if length := site.result._fitted_length():
            _estimate(grid[1], place, length, units.depth, width)
            grid[1].set_ylabel(f"fitted length ({pretty(units.depth)})")
    for axes in grid:
        axes.set(xlabel="site, in the table's order", xlim=(0, len(sites) + 1))
        if len(sites) <= _MOST_NAMED:
            names = ["".join(filter(str.isprintable, site.site[:20])) for site in sites]
            axes.set_xticks(range(1, len(sites) + 1), names, rotation=90, parse_math=False)
    handles, labels = grid[0].get_legend_handles_labels()
    named = dict(zip(labels, handles, strict=True))
    picture.legend(named.values(), named, loc="outside upper center", ncols=3, frameon=False)
    return picture
