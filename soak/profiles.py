"""Profiles that meet some assumptions, as sums of spikes, layers and rays on a grid."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np
from numpy.typing import NDArray
from oracles import float_kernel, float_rate
from scipy.optimize import linprog

from exactprofile import Problem

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Grid:
    """A profile is an amount of each block: one for each cell, and then one for each spike.

    Above `start` a cell's block is a layer. Below, it is a ray: w(z) from `start` down to the
    cell's bottom, where w is 1 down to `tail_from` and then falls with `tail_length`.
    """

    edges: Array
    falling: bool
    cap: float | None
    tail_length: float | None
    tail_from: float

    @property
    def start(self) -> float:
        return 0 if self.falling else self.tail_from if self.tail_length else math.inf

    def weight(self, z: Array) -> Array:
        return np.exp(-np.maximum(z - self.tail_from, 0) / (self.tail_length or math.inf))

    @cached_property
    def spikes(self) -> Array:
        """Their depths, just to either side of each edge."""
        z = np.r_[self.edges[:-1] * (1 + 1e-9) + 1e-9 * self.edges[1], self.edges[1:] * (1 - 1e-9)]
        return z[(z < self.start) & (self.cap is None)]

    @cached_property
    def heights(self) -> Array:
        """rho / w in each cell (row), for a unit of each block."""
        rays, cells = self.edges[:-1] >= self.start, np.eye(len(self.edges) - 1)
        stacked = np.where(np.outer(rays, rays), np.triu(np.ones_like(cells)), cells)
        return np.hstack([stacked, np.zeros((len(cells), len(self.spikes)))])

    def _blocks(self, cells: Array, spikes: Array) -> Array:
        return cells @ self.heights + np.r_[0 * cells, spikes]

    def rates(self, given: Problem) -> Array:
        """Of a unit of each block, in each measurement."""
        ends = self.edges[:-1], self.edges[1:]
        return np.array(
            [
                self._blocks(
                    float_rate(given, m.setting, self.weight, *ends),
                    float_kernel(given, m.setting, self.spikes),
                )
                for m in given.measurements
            ]
        )

    def activities(self, top: float, bottom: float) -> Array:
        """Of a unit of each block, between two edges."""
        tops, masses = self.edges[:-1], np.diff(self.edges)
        if length := self.tail_length:
            tail = -length * self.weight(tops) * np.expm1(-masses / length)
            masses = np.where(tops >= self.tail_from, tail, masses)
        return self._blocks(
            *(x * ((top <= z) & (z < bottom)) for x, z in ((masses, tops), (1, self.spikes)))
        )

    def level_depth(self, amounts: Array, level: float) -> float | None:
        """The greatest depth at which the profile exceeds the level, if there is one."""
        depths = list(self.spikes[amounts[len(self.edges) - 1 :] > 0])
        for top, bottom, height in zip(
            self.edges, self.edges[1:], self.heights @ amounts, strict=False
        ):
            if height * self.weight(top) > level:
                fall = (self.tail_length or math.inf) * math.log(height / level)
                depths.append(min(bottom, self.tail_from + fall))
        return max(depths, default=None)

    def drawn(self, r: Random) -> Array:
        """A few blocks, which lie mostly near the surface and reach up to the height 1."""
        cells = len(self.edges) - 1
        amounts = np.zeros(cells + len(self.spikes))
        for cell in (r.randrange(cells // 2), *r.sample(range(cells), r.randint(0, 2))):
            amounts[cell] = r.uniform(0.1, 1)
        amounts /= (self.heights @ amounts).max()
        if len(self.spikes) and r.random() < 0.5:
            amounts *= r.choice([0, 1])
            amounts[cells + r.randrange(len(self.spikes))] = self.edges[cells // 2]
        return amounts

    def extremes(
        self, rates: Array, low: Array, high: Array, goals: list[Array]
    ) -> Iterator[Array]:
        """Profiles that are seen to give rates within the limits, and that maximize each goal."""
        rows, margin = rates / high[:, None], (1 - low / high) / 1000
        limits = np.r_[1 - margin, -low / high - margin]
        units = 1 / np.maximum(rows.max(axis=0), rows.max() * 1e-12)
        rows = np.vstack([rows, -rows])
        if self.cap:
            units = np.minimum(units, self.cap)
            rows = np.vstack([rows, self.heights / self.cap])
            limits = np.r_[limits, np.full(len(self.heights), 1 - 1e-6)]
        for goal in goals:
            run = linprog(-goal * units / (abs(goal * units).max() or 1), rows * units, limits)
            if run.x is not None:
                amounts = np.maximum(run.x, 0) * units
                fits = np.all((low <= rates @ amounts) & (rates @ amounts <= high))
                if fits and (self.heights @ amounts).max() <= (self.cap or math.inf):
                    yield amounts
