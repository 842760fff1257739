"""The unknowns of the linear program: blocks of activity on a grid of depths.

A block is a spike; or a step down from the surface, if the profile falls; or a thin layer, if it
has a largest concentration. One unit of a block gives about a whole measured rate, or reaches
the largest concentration, whichever is less.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import arb

from exactprofile.activity.question import Claim
from exactprofile.activity.rows import Array, Rows, natural_log
from exactprofile.arithmetic.balls import ball

_GRID = 400
_SHALLOWEST = 2.0**-1000  # a depth at which a kernel's logarithm outweighs all else


@dataclass(frozen=True)
class Blocks:
    """For a unit of each block: its column, the log of its total, and its height over the cap."""

    tops: Array
    bottoms: Array
    columns: Array
    logs: Array
    heights: Array | None

    def shares(self, claim: Claim) -> Array:
        """The share of each block that lies in the slice."""
        bottom = math.inf if claim.bottom is None else float(claim.bottom)
        overlap = np.minimum(self.bottoms, bottom) - np.maximum(self.tops, float(claim.top))
        widths = self.bottoms - self.tops
        spread = np.maximum(overlap, 0) / np.where(widths > 0, widths, 1)
        return np.where(widths > 0, spread, overlap >= 0)


def first_grid(rows: Rows, claim: Claim) -> Array:
    """Even steps in each panel, and both sides of each edge of the slice."""
    edges = rows.edges
    depths = np.linspace(edges[:-1], edges[1:], max(_GRID // len(edges), 5) + 1).ravel()
    steps = (-1e-12, 0, 1e-12) if rows.question.knowledge.pointwise else (0,)
    depths = np.r_[depths, [float(z) * (1 + step) for z in claim.edges for step in steps]]
    return np.unique(np.clip(depths, edges[0], edges[-1]))


def finer(depths: Array, support: Array) -> Array:
    """The grid with the steps on either side of each depth in `support` cut into six."""
    places = np.searchsorted(depths, support)
    steps = np.unique(np.clip([places - 1, places, places + 1, places + 2], 1, len(depths) - 1))
    wide = steps[depths[steps] - depths[steps - 1] > 1e-8 * depths[steps]]
    return np.unique(np.r_[depths, np.linspace(depths[wide - 1], depths[wide], 7).ravel()])


def blocks_on(rows: Rows, depths: Array) -> Blocks:
    """The blocks of a grid."""
    question, knowledge = rows.question, rows.question.knowledge
    if knowledge.falling:
        first = rows.edges[1] * (1.01 if question.panels.edges[0] else 1e-6)
        depths = np.unique(np.maximum(depths, first))
    values, logs = rows.values(depths)
    tops = bottoms = depths
    if knowledge.pointwise:
        logs = float(question.tilt) * depths - logs
    elif knowledge.falling:
        tops, logs = 0 * depths, np.log(depths) - logs
    else:
        tops, bottoms = depths[:-1], depths[1:]
        values = np.diff(values * np.exp(logs - logs.max()))
        logs = np.log(bottoms - tops) - logs.max()
    # A difference of integrals is only noise where the kernels have died away.
    visible = values[-1] > 1e-13
    norms = np.where(visible, values[-1], 1e-13)
    columns, logs = values[:-1] * visible / norms, logs - np.log(norms)
    if knowledge.peak is not None:
        heights = logs - np.log(bottoms - tops) - natural_log(ball(knowledge.peak))
        excess = np.maximum(heights, 0)
        heights = np.exp(np.maximum(heights - excess, -40))
        return Blocks(tops, bottoms, columns * np.exp(-excess), logs - excess, heights)
    if not any(kernel.logarithm for kernel in question.kernels):
        return Blocks(tops, bottoms, columns, logs, None)
    column, log = rows.spike(arb(_SHALLOWEST))
    tops, bottoms = np.r_[_SHALLOWEST, tops], np.r_[_SHALLOWEST, bottoms]
    return Blocks(tops, bottoms, np.c_[column, columns], np.r_[log, logs], None)
