"""The least-squares fit of one family of shapes, in floats. Everything here is an estimate."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb_poly
from numpy.typing import NDArray
from scipy.interpolate import PPoly
from scipy.optimize import brentq, least_squares

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.geometries import redundant
from exactprofile.kernel.models import Panels
from exactprofile.methods.data import Data
from exactprofile.methods.fits.families import FAMILIES
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError
from exactprofile.runtime.progress import track

Array: TypeAlias = NDArray[np.float64]

FINEST = 1e-9  # the least relative error that a rate is given; floats can fit no better

_BITS = 44
_FREE_PATHS = 45  # the kernels are cut off below this many
_LONGEST = 10  # free paths; a fit that runs this far has not converged
_SHORTEST = 1e-4  # of the shortest length of the set-up
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_STEPS = np.r_[0, 1, 2, 3, 4.5, 6.5, 9, 2.0 ** np.arange(4, 40)]  # panel edges, in widths
_STARTS = 3
_MAX_EVALUATIONS = 300


class Model:
    """A problem's kernels as float functions, and its rates, all over the rates' deviations."""

    def __init__(self, data: Data) -> None:
        kernels = data.kernels
        self.independent = len(kernels) - len(redundant(kernels))
        self.reach = 1 / min(kernel.slant for kernel in kernels)
        self.scale = min(min(float(k.pixels[0][0]), 1 / k.slant) for k in kernels)
        with working(128):
            panels = Panels.covering(kernels, ZERO, Fraction(_FREE_PATHS * self.reach), _BITS)
            pixels = sum(len(kernel.offsets) for kernel in kernels)
            limits.check_time(1e-4 * pixels * len(panels.edges), "this fit")
            rates = [ball(rate) for rate in data.rates()]
            self.has_errors = any(error > 0 for error in data.errors())
            given = (
                data.deviations() if self.has_errors else [x * FINEST for x in data.deviations()]
            )
            deviations = [s.max(abs(d) * FINEST) for s, d in zip(given, rates, strict=True)]
            self.rates = np.array([float(d / s) for d, s in zip(rates, deviations, strict=True)])
            table, from_top = (
                np.zeros((_BITS, len(panels.edges) - 1, len(kernels))),
                arb_poly([-1, 2]),
            )
            for i, kernel in enumerate(track(kernels, "Kernels", len(kernels))):
                for p, piece in enumerate(panels.model(kernel)):
                    for k, c in enumerate(piece.polynomial(from_top).coeffs()):
                        table[-1 - k, p, i] = float(c / deviations[i])
        if not (1e-100 < np.abs(table).max() < 1e100 and np.isfinite(self.rates).all()):
            raise InputError("the rates or the kernels lie outside the range of floats")
        self.edges = np.array([float(edge) for edge in panels.edges])
        self._counter = np.arange(len(self.edges), dtype=float)
        self._pieces = PPoly(table[np.flatnonzero(table.any(axis=(1, 2)))[0] :], self._counter)

    def kernels(self, depths: Any) -> Array:
        """Each kernel (last axis) at the depths."""
        return np.asarray(self._pieces(np.interp(depths, self.edges, self._counter)))

    def integral(self, form: Callable[[Array], Array], centre: float, width: float) -> Array:
        """The rates of a profile with one feature, by Gauss-Legendre panels around it."""
        edges = np.r_[self.edges, centre + width * _STEPS, centre - width * _STEPS]
        edges = np.unique(np.clip(edges, self.edges[0], self.edges[-1]))
        halves = np.diff(edges)[:, None] / 2
        depths = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
        return np.asarray(((halves * _WEIGHTS).ravel() * form(depths)) @ self.kernels(depths))


class Optimum:
    """The best total and parameters of one family.

    The optimizer sees x: the log of the total, a centre over `model.scale`, the log of a length.
    """

    def __init__(self, model: Model, name: str) -> None:
        self.model, self.name, self.family = model, name, FAMILIES[name]
        self.names = ("total", *self.family.parameters)
        if model.independent < len(self.names):
            raise InputError(
                f"too few measurements: the {name} shape has {len(self.names)} parameters, "
                f"and there are {model.independent} distinct measurements"
            )
        longest = _LONGEST * model.reach / model.scale
        spans = {"total": (-math.inf, math.inf), "centre": (0, longest)}
        logs = math.log(_SHORTEST), math.log(longest)
        self.lower, self.upper = np.array([spans.get(key, logs) for key in self.names]).T
        self.x = self._search()
        self.chi_square = float(np.sum(self._residuals(self.x) ** 2))
        self.freedom = len(model.rates) - len(self.names)

    def natural(self, i: int, x: float) -> float:
        """Parameter i in its own unit."""
        if self.names[i] == "centre":
            return x * self.model.scale
        return math.exp(min(x, 700)) * (self.model.scale if i else 1)

    def _unit_rates(self, shape: Array) -> Array:
        values = [self.natural(i, x) for i, x in enumerate(shape, 1)]
        form = self.family.form
        if form is None:
            return self.model.kernels(values[0])
        centre = values[0] if len(values) > 1 else 0
        rates = self.model.integral(lambda z: form(z, *values), centre, values[-1])
        return np.asarray(rates / self.family.area(*values))

    def _residuals(self, x: Array) -> Array:
        return np.asarray(self.natural(0, x[0]) * self._unit_rates(x[1:]) - self.model.rates)

    def _projected(self, shape: Array) -> tuple[float, Array]:
        """The best total for a shape, which is linear, and its residuals."""
        unit = self._unit_rates(shape)
        total = max(float(unit @ self.model.rates / max(unit @ unit, 1e-300)), 0.0)
        return total, total * unit - self.model.rates

    def _minimum(self, residuals: Callable[[Array], Array], start: Array, free: Any) -> Any:
        low, high = self.lower[free], self.upper[free]
        with np.errstate(all="ignore"):
            return least_squares(
                residuals,
                np.clip(start, low, high),
                "3-point",
                (low, high),
                x_scale="jac",
                ftol=1e-9,
                xtol=1e-13,
                gtol=None,
                max_nfev=_MAX_EVALUATIONS,
            )

    def _search(self) -> Array:
        """Start from the best few points of a coarse grid."""
        logs = np.linspace(math.log(0.01), math.log(3 * self.model.reach / self.model.scale), 11)
        axes = [np.exp(logs) if key == "centre" else logs for key in self.names[1:]]
        grid = sorted(
            map(np.array, itertools.product(*axes)),
            key=lambda shape: float(np.sum(self._projected(shape)[1] ** 2)),
        )
        if not self._projected(grid[0])[0] > 0:
            raise InputError(f"the {self.name} fit did not converge: no positive total fits")
        runs = [
            self._minimum(lambda shape: self._projected(shape)[1], start, slice(1, None))
            for start in grid[: _STARTS if len(axes) > 1 else 1]
        ]
        best = min(runs, key=lambda run: run.cost)
        total = self._projected(best.x)[0]
        for i, x in enumerate(best.x, 1):
            if self.natural(i, x) > 0.9 * self.natural(i, self.upper[i]) or not total > 0:
                raise InputError(
                    f"the {self.name} fit did not converge: its {self.names[i]} grows without end"
                )
        if best.status <= 0 and best.cost > 1e-3:
            raise InputError(f"the {self.name} fit did not converge in {_MAX_EVALUATIONS} steps")
        return np.array([math.log(total), *best.x])

    def deviations(self) -> Array:
        """One standard deviation of each x, from the Jacobian."""
        steps = np.diag(1e-5 * np.where(np.array(self.names) == "centre", 0.01 + self.x, 1))
        columns = (
            (self._residuals(self.x + h) - self._residuals(np.maximum(self.x - h, self.lower)))
            / (self.x + h - np.maximum(self.x - h, self.lower)).sum()
            for h in steps
        )
        _, singular, vectors = np.linalg.svd(np.column_stack(list(columns)), full_matrices=False)
        return np.asarray(np.linalg.norm(vectors.T / np.maximum(singular, 1e-100), axis=1))

    def limit(self, i: int, guess: float, rise: float) -> float:
        """Parameter i where chi-square, minimized over the others, has risen by `rise`.

        `guess` is the step in x to try first, and its sign picks the side. Unlike a multiple of
        sigma, this follows a curved valley. It is 0 or infinite if the data set no limit.
        """
        free, visited = np.arange(len(self.x)) != i, {0.0: self.x}
        free[0] = False  # Unless it is the one held, the total is found by projection.

        @cache  # Each value depends a little on the path to it, and a bracket must stay one.
        def excess(step: float) -> float:
            if not step:
                return -math.sqrt(rise)
            x = visited[min(visited, key=lambda known: abs(known - step))].copy()
            x[i] = self.x[i] + step

            def residuals(others: Array) -> Array:
                x[free] = others
                return self._residuals(x) if not i else self._projected(x[1:])[1]

            if free.any():
                x[free] = self._minimum(residuals, x[free], free).x
            visited[step] = x
            gain = float(np.sum(residuals(x[free]) ** 2)) - self.chi_square
            return math.sqrt(max(gain, 0)) - math.sqrt(rise)

        room = min(abs((self.upper if guess > 0 else self.lower)[i] - self.x[i]), 1e9 if i else 30)
        near, far = 0.0, math.copysign(min(abs(guess), room, 0.5), guess)
        for _ in range(40):
            found = excess(far)
            if abs(found) < 0.01:
                return self.natural(i, self.x[i] + far)
            if found > 0:
                step = brentq(excess, near, far, xtol=abs(far) / 300, disp=False)
                return self.natural(i, self.x[i] + step)
            if abs(far) >= room:
                break
            near, far = far, math.copysign(min(2 * abs(far), room), guess)
        return math.inf if guess > 0 else 0.0
