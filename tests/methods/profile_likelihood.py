"""Chi-square on a grid of shapes, from the oracles' kernels and scipy's distributions."""

import numpy as np
from oracles import float_kernel
from scipy import stats
from scipy.interpolate import CubicSpline

RISE = stats.chi2.ppf(0.95, 1)


def share_above(shape, z, values):
    """The share of the total above each depth (last axis)."""
    first, last = values[0][:, None], values[-1][:, None]
    if shape == "plane":
        return 1.0 * (z > first)
    if shape in ("gaussian", "lorentzian"):
        law = (stats.norm if shape == "gaussian" else stats.cauchy)(first, last)
        return (law.cdf(z) - law.cdf(0)) / law.sf(0)
    buildup = {"exponential": 0, "z-exponential": 1}.get(shape, first)
    plain = stats.expon.cdf(z / last)
    return (1 - buildup) * plain + buildup * stats.gamma.cdf(z / last, 2)


class Likelihood:
    """For a problem whose rates have the given values and standard deviations."""

    def __init__(self, problem, rates, sigmas):
        self.edges = np.r_[0, np.geomspace(1e-5, 3, 700)]
        self.rates, depths = np.divide(rates, sigmas), np.geomspace(1e-6, 3, 120)
        kernels = [float_kernel(problem, m.setting, depths) for m in problem.measurements]
        logs = np.log(np.maximum(np.transpose(kernels) / sigmas, 1e-300))
        self.spline = CubicSpline(np.log(depths), logs)
        self.kernels = self.at((self.edges[1:] + self.edges[:-1]) / 2)

    def at(self, depths):
        return np.exp(self.spline(np.log(np.maximum(depths, 1e-6))))

    def region(self, shape, *axes):
        """The shapes of a grid within RISE of its best, with their least and most total."""
        values = np.array([x.ravel() for x in np.meshgrid(*axes)])
        unit = np.diff(share_above(shape, self.edges, values)) @ self.kernels
        unit = self.at(values[0]) if shape == "plane" else unit
        size = np.maximum((unit**2).sum(axis=1), 1e-300)
        total = unit @ self.rates / size
        chi_square = ((total[:, None] * unit - self.rates) ** 2).sum(axis=1)
        room = chi_square.min() + RISE - chi_square
        reach, kept = np.sqrt(np.maximum(room, 0) / size), room > 0
        return values[:, kept], np.maximum(total - reach, 0)[kept], (total + reach)[kept]
