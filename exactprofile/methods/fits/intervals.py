"""Intervals of a fit, from the profile likelihood. Everything here is an estimate.

An interval is the range of a quantity over the shapes whose chi-square is within `rise` of the
least. The errors of mu and of the efficiency are hard limits, so each end is found in the set-up
that those limits allow and that pushes this end furthest.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtri

from exactprofile.methods.fits.model import Array
from exactprofile.methods.fits.optimum import Optimum

# A quantity for a total of 1, from the shape's parameters. It may be an array.
PerTotal = Callable[..., Any]

_ALONG, _ACROSS = 21, 7  # points of the region


@dataclass(frozen=True)
class Estimate:
    """A fitted value, its linearized sigma from the rates alone, and its interval."""

    value: float
    sigma: float
    lower: float
    upper: float


class Intervals:
    """The intervals about one optimum, at one confidence."""

    def __init__(self, best: Optimum, confidence: float) -> None:
        self.best, self.rise = best, float(chdtri(1, 1 - confidence))
        self._corners: dict[bytes, Optimum] = {}
        self._regions: dict[int, list[tuple[float, float, list[float]]]] = {}

    def _worst(self, slopes: Array, side: int) -> Optimum:
        """The optimum in the set-up that moves a quantity with these slopes furthest to a side."""
        if not self.best.model.doubts:
            return self.best
        corner = np.where(side * slopes @ self.best.gain @ self.best.effects > 0, -1.0, 1.0)
        if corner.tobytes() not in self._corners:
            self._corners[corner.tobytes()] = self.best.moved(corner)
        return self._corners[corner.tobytes()]

    def parameter(self, i: int, *, linearized: bool = False) -> Estimate:
        """The total (0), or one of the shape's parameters."""
        best = self.best
        value = best.natural(i, best.x[i])
        if not best.free[i]:
            return Estimate(value, 0.0, value, value)
        slopes, ends = best.slopes(lambda x: best.natural(i, x[i]))[0], []
        deviation = float(np.linalg.norm(best.gain[best.free[:i].sum()]))
        for side in (-1, 1):
            worst = self._worst(slopes, side)
            if linearized:
                x = worst.x[i] + side * math.sqrt(self.rise) * deviation
            else:
                x = worst.limit(i, side, self.rise)
            ends.append(math.inf if x == math.inf else max(best.natural(i, x), 0.0))
        most = 1.0 if best.names[i] == "buildup" else math.inf
        sigma = float(np.linalg.norm(slopes @ best.gain))
        return Estimate(value, sigma, min(ends[0], value), min(max(ends[1], value), most))

    def quantity(self, per_total: PerTotal) -> Estimate:
        """The total times a function of the parameters, such as a slice's activity."""
        total, *values = self.best.values(self.best.x)
        sigma = np.linalg.norm(self._slopes(per_total) @ self.best.gain)
        lower, upper = self.band(per_total)
        return Estimate(float(total * per_total(*values)), float(sigma), float(lower), float(upper))

    def level_depth(self, level: float, depths: Array) -> Estimate:
        """The greatest of `depths` at which the fit, and each edge of its band, exceeds a level."""
        family, (total, *values) = self.best.family, self.best.values(self.best.x)
        rho = partial(family.concentration, depths)
        lower, upper = self.band(rho)
        value, least, most = (
            math.inf if x[-1] > level else float(max(depths[x > level], default=0))
            for x in (total * rho(*values), lower, upper)
        )
        return Estimate(value, math.nan, least, most)

    def _slopes(self, per_total: PerTotal) -> Array:
        def quantity(x: Array) -> Any:
            total, *values = self.best.values(x)
            return total * per_total(*values)

        return self.best.slopes(quantity)

    def band(self, per_total: PerTotal) -> tuple[Array, Array]:
        """The least and the most of the total times `per_total`."""
        slopes = self._slopes(per_total)
        optima = {id(self.best): self.best}
        for row in slopes[:: max(1, len(slopes) // 4)]:
            optima |= {id(x): x for x in (self._worst(row, -1), self._worst(row, 1))}
        ends = []
        for key, optimum in optima.items():
            if key not in self._regions:
                self._regions[key] = list(self._region(optimum))
            for least, most, values in self._regions[key]:
                unit = per_total(*values)
                ends += [least * unit, most * unit]
        return np.min(ends, axis=0), np.max(ends, axis=0)

    def _region(self, optimum: Optimum) -> Iterator[tuple[float, float, list[float]]]:
        """Shapes that cover the region, each with its least and its largest total."""
        for x in (optimum.x, *self._shapes(optimum)):
            total, residuals = optimum.projected(x)
            room = max(optimum.least + self.rise - residuals @ residuals, 0) * optimum.free[0]
            reach = math.sqrt(room) / max(float(np.linalg.norm(optimum.unit_rates(x))), 1e-300)
            yield max(total - reach, 0), total + reach, optimum.values(x)[1:]

    def _shapes(self, optimum: Optimum) -> Iterator[Array]:
        def line(i: int, count: int, start: Array | None) -> Iterator[Array]:
            ends = [optimum.limit(i, side, self.rise, start) for side in (-1, 1)]
            low, high = np.clip(ends, optimum.lower[i], optimum.upper[i])
            for angle in np.linspace(0, math.pi, count):  # The region is narrowest at its ends.
                x = (optimum.x if start is None else start).copy()
                x[i] = low + (high - low) * (1 - math.cos(angle)) / 2
                yield x

        moving = [i for i, free in enumerate(optimum.free) if i and free]
        for start in line(moving[0], _ALONG, None) if moving else ():
            x, chi_square, _ = optimum.descend(start, moving[0])
            if chi_square < optimum.least + 1.05 * self.rise:
                yield x
            if len(moving) > 1 and chi_square < optimum.least + 0.99 * self.rise:
                yield from line(moving[1], _ACROSS, x)
