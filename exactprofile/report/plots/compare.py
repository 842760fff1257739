"""The methods side by side."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactprofile.methods.fits.fit import Estimate, Fit
from exactprofile.methods.sampling import depth_of_interest
from exactprofile.report.plots.fit import draw
from exactprofile.report.plots.style import (
    TOTAL_UNIT,
    new_figure,
    profile_axes,
)
from exactprofile.survey.compare import Comparison


def draw_profiles(axes: Axes, result: Comparison) -> None:
    """Each method's curve. Those that the data do not support are dotted, and set no scale."""
    profile_axes(axes, result.problem.profile, depth_of_interest(result.problem))
    heights = [np.asarray(line.get_ydata()).max() for line in axes.lines[1:]]
    trusted = []
    for i, entry in enumerate(result.methods):
        if entry.result is not None:
            doubted = any(notice.code == "insufficient-data" for notice in entry.warnings)
            style = ":" if doubted else "--" if isinstance(entry.result, Fit) else "-"
            draw(
                axes,
                entry.result,
                color=f"C{i}",
                linestyle=style,
                linewidth=1.3,
                label=entry.method,
            )
            if not doubted and entry.method != "plane":
                trusted.append(np.asarray(axes.lines[-1].get_ydata()).max())
    if heights or trusted:
        height = float(heights[0] if heights else np.median(trusted))
        if 0 < height < math.inf:
            axes.set_ylim(-0.35 * height, 1.5 * height)


def figure(result: Comparison) -> Figure:
    """The profiles, and the totals against the proved bounds."""
    picture, (left, right) = new_figure(2)
    draw_profiles(left, result)
    left.set_title("Dashed: fits. Dotted: insufficient data")
    totals = []
    for i, entry in enumerate(result.methods):
        if entry.total is not None:
            totals.append(float(entry.total.value))
            right.plot(totals[-1], i, "o", color=f"C{i}")
            if isinstance(entry.total, Estimate):
                right.hlines(
                    i, entry.total.lower, min(entry.total.upper, 100 * totals[-1]), f"C{i}"
                )
    middle = result.true_total or (float(np.median(totals)) if totals else 0)
    marks = [*totals, middle]
    if result.bounds is not None and result.bounds.total is not None:
        ends = float(result.bounds.total.lower), min(float(result.bounds.total.upper), 100 * middle)
        right.axvspan(*ends, alpha=0.15, label="proved bounds")
        marks += ends
    if result.true_total is not None:
        right.axvline(result.true_total, color="black", label="true total")
    if middle > 0:
        low, high = max(min(marks), 0), min(max(marks), 2.5 * middle)
        margin = 0.1 * (high - low) or middle / 100
        right.set_xlim(low - margin, high + margin)
        for i, entry in enumerate(result.methods):
            if entry.total and not low <= (total := float(entry.total.value)) <= high:
                place, arrow = (high, ">") if total > high else (low, "<")
                right.plot(place, i, arrow, color=f"C{i}", markersize=9)
                right.set_title("Arrows: off the scale")
    right.set_yticks(range(len(result.methods)), [entry.method for entry in result.methods])
    for i, label in enumerate(right.get_yticklabels()):
        label.set_color(f"C{i}")
    right.set(xlabel=f"total ({TOTAL_UNIT})", ylim=(len(result.methods) + 0.7, -0.7))
    right.locator_params("x", nbins=4)
    if right.get_legend_handles_labels()[0]:
        right.legend(fontsize="small", ncols=2, loc="lower center")
    return picture
