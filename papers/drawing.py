"""The look of the figures, the drawing of the geometry, and the 2011 paper's curves."""

import math
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.patches import Arc, Polygon, Rectangle

from exactprofile.methods.sampling import profile_values
from exactprofile.report.plots.style import CENTIMETRES, depth_grid, new_figure, save
from papers.curves import figure

TRUTH = {"color": "0.75", "linewidth": 4, "label": "true profile"}
_WIDTH = 6.6  # of the note's text, in inches
_PRINT = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
}


@contextmanager
def printed(path, columns=2, height=2.3):
    """The panels of a figure as wide as the note's text, which is saved on leaving."""
    with matplotlib.rc_context(_PRINT):
        picture, panels = new_figure(columns)
        picture.set_size_inches(_WIDTH, height)
        yield panels
        save(picture, path)


def draw_curves(axes, number, values="values"):
    """One figure of the 2011 paper. `values` names the arithmetic, as an attribute of `Solved`."""
    curves = figure(number)
    depths = depth_grid(max(solved.problem.depth for solved in curves))
    truth = profile_values(curves[0].problem.profile, depths)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.plot(depths * CENTIMETRES, truth / truth.max(), **TRUTH)
    for solved, dashes in zip(curves, ("-", "--", "-.", ":"), strict=False):
        shares = getattr(solved, values) / truth.max()
        axes.plot(solved.depths * CENTIMETRES, shares, dashes, label=solved.label)
    axes.set(xlabel="depth $z$ (cm)", ylabel="activity over the true peak")


def _ground(axes, title, left, right):
    """Air above zero and ground below it, shaded by a buried profile."""
    depths = np.linspace(0, 1, 40)
    for top, level in zip(depths, (depths + 0.05) * np.exp(-depths / 0.2), strict=True):
        shade = (1, 1 - 2.2 * level, 1 - 5.5 * level)
        axes.add_patch(Rectangle((left, -1), right - left, 1 - top, color=shade, linewidth=0))
    axes.plot([left, right], [0, 0], color="black", linewidth=0.9)
    axes.plot([0, 0], [0, 1], ":", color="black", linewidth=0.8)
    axes.set(xlim=(left, right), ylim=(-1.15, 1.25), aspect="equal", title=title)
    axes.axis("off")


def _measure(axes, x, start, end, name, arrows="<->"):
    style = {"arrowstyle": arrows, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (x, end), (x, start), arrowprops=style)
    axes.text(x - 0.07, (start + end) / 2, name, ha="right", va="center")


def _angle(axes, degrees, radius, name, at):
    axes.add_patch(Arc((0, 1), 2 * radius, 2 * radius, theta1=270, theta2=270 + degrees))
    turn, distance = math.radians(at), radius + 0.15
    x, y = distance * math.sin(turn), 1 - distance * math.cos(turn)
    axes.text(x, y, name, ha="center", va="center")


def _pencil(axes):
    _ground(axes, "(a) A pencil", -1.3, 3.1)
    slope = math.tan(math.radians(50))
    axes.plot([0, 2 * slope], [1, -1], color="C0", alpha=0.4, linewidth=6, solid_capstyle="butt")
    axes.plot(0, 1, marker=(4, 0, 95), color="0.2", markersize=14)
    source = (1.55 * slope, -0.55)
    axes.annotate("", (0.3 * slope, 0.7), source, arrowprops={"arrowstyle": "->", "linewidth": 0.9})
    axes.plot(*source, "o", color="black")
    axes.plot([0.4, source[0]], [-0.55, -0.55], ":", color="black", linewidth=0.8)
    axes.plot([-1.3, 3.1], [-1, -1], "--", color="black", linewidth=0.7)
    _angle(axes, 50, 0.42, r"$\theta$", 24)
    _measure(axes, -0.6, 0, 1, "$R$")
    _measure(axes, -0.6, 0, -1, r"$\zeta$")
    _measure(axes, 0.4, 0, -0.55, "$z$", "->")
    axes.text(0.25, 1.02, "collimated detector")
    axes.text(3.05, 0.08, "air", ha="right")
    axes.text(3.05, -0.3, r"activity $\rho(z)$", ha="right")


def _ring(axes):
    _ground(axes, "(b) A ring, in cross-section", -2.2, 2.2)
    inner, outer = math.tan(math.radians(28)), math.tan(math.radians(55))
    for side in (-1, 1):
        corners = [(0, 1), (2 * side * inner, -1), (2 * side * outer, -1)]
        axes.add_patch(Polygon(corners, color="C0", alpha=0.35, linewidth=0))
    axes.plot(0, 1, "o", color="0.2", markersize=10)
    _angle(axes, 28, 0.68, r"$\theta_1$", 14)
    _angle(axes, 55, 0.45, r"$\theta_2$", 66)
    _measure(axes, -1.7, 0, 1, "$R$")
    axes.text(0.25, 1.02, "detector")


def draw_geometry(path):
    with printed(path, height=1.95) as (left, right):
        _pencil(left)
        _ring(right)
