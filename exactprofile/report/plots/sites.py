"""The total at each site."""

from matplotlib.figure import Figure

from exactprofile.activity.bounds import Bounds
from exactprofile.inputs.sites import Sites
from exactprofile.methods.fits.fit import Fit
from exactprofile.methods.solution import Solution
from exactprofile.report.plots.style import new_figure, pretty
from exactprofile.runtime.results import Result
from exactprofile.survey.compare import Comparison

_MOST_NAMED = 30


def figure(sites: Sites[Result]) -> Figure:
    """Proved bounds as bars, and each method's own total as a point."""
    picture, (axes,) = new_figure()
    bars, fitted, solved = [], [], []
    for place, site in enumerate(sites, 1):
        result = site.result
        for x in (result.bounds, result.lead) if isinstance(result, Comparison) else (result,):
            if isinstance(x, Bounds | Fit | Solution) and x.total is not None:
                unit = x.units.total
                axes.set_ylabel(f"total ({pretty(unit)})")
                if isinstance(x, Bounds) and x.total:
                    bars.append((place, unit.of(x.total.lower), unit.of(x.total.upper)))
                elif isinstance(x, Fit):
                    totals = x.total.value, x.total.lower, x.total.upper
                    fitted.append((place, *map(unit.of, totals)))
                elif isinstance(x, Solution):
                    solved.append((place, unit.of(x.total.value)))
    width = min(8, 300 / len(sites))
    if closed := [bar for bar in bars if bar[2] < float("inf")]:
        axes.vlines(*zip(*closed, strict=True), linewidth=width, alpha=0.4, label="proved bounds")
    if unbounded := [bar[:2] for bar in bars if bar[2] == float("inf")]:
        axes.plot(*zip(*unbounded, strict=True), "C0^", label="proved to be at least")
    if fitted:
        places, values, lower, upper = zip(*fitted, strict=True)
        axes.vlines(places, lower, upper, "C1", linewidth=width / 4)
        axes.plot(places, values, "C1.", markersize=width + 1, label="fit (an estimate)")
    if solved:
        axes.plot(*zip(*solved, strict=True), "C2.", label="the method's own total")
    axes.set(xlabel="site, in the table's order", xlim=(0, len(sites) + 1))
    if len(sites) <= _MOST_NAMED:
        names = [site.site[:20] for site in sites]
        axes.set_xticks(range(1, len(sites) + 1), names, rotation=90, parse_math=False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend()
    return picture
