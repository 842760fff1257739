"""The proved band of cumulative activity."""

import math
from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

from exactprofile.activity.bounds import Bounds, bounds
from exactprofile.methods.sampling import depth_of_interest, profile_values
from exactprofile.report.layout import confidence
from exactprofile.report.plots.style import (
    CENTIMETRES,
    DEPTH_LABEL,
    TOTAL_UNIT,
    depth_grid,
    new_figure,
)

_BAND_STEPS = 32


def figure(result: Bounds) -> Figure:
    """Bounds on the activity above each depth. It only grows, so the steps hold between them."""
    picture, (axes,) = new_figure()
    problem = result.problem
    axes.set(xlabel=DEPTH_LABEL, ylabel=f"activity above depth z ({TOTAL_UNIT})")
    if result.total is None:
        axes.set_title("No profile fits these data", color="C3")
        return picture
    end = depth_of_interest(problem)
    edges = [end * Fraction(i, _BAND_STEPS) ** 2 for i in range(_BAND_STEPS + 1)]
    slices = bounds(
        problem,
        [(0, edge) for edge in edges[1:]],
        result.confidence or 0.95,
        falling=result.falling,
        max_concentration=result.max_concentration,
    ).slices
    lower, upper = [0, *(float(x.lower) for x in slices[:-1])], [float(x.upper) for x in slices]
    level = confidence(result.confidence, ",")
    places = [float(edge) * CENTIMETRES for edge in edges]
    axes.stairs(upper, places, baseline=lower, fill=True, alpha=0.4, label=f"proved band{level}")
    if problem.profile is not None:
        depths = depth_grid(end, 2001)
        values = profile_values(problem.profile, (depths[1:] + depths[:-1]) / 2)
        truth = np.cumsum(values * np.diff(depths))
        axes.plot(depths[1:] * CENTIMETRES, truth, color="black", label="true profile")
    # The upper bound grows exponentially with depth, and would flatten all else.
    highest = min(max(upper), 4 * max(upper[0], float(result.total.lower)))
    axes.set_ylim(0, 1.05 * highest if 0 < highest < math.inf else None)
    if max(upper) > highest:
        axes.set_title(f"The upper bound leaves the plot, and reaches about {max(upper):.3g}")
    if isinstance(problem.depth, Fraction):
        # The total may sit at the very bottom, so its lower bound is above the band's.
        axes.plot(places[-1], float(result.total.lower), "C0^", label="least total")
    axes.legend(loc="lower right")
    return picture
