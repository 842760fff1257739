"""The paper's 28 curves, solved and measured."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import sympy
from scipy.special import expi, expn

import exactprofile
from exactprofile.elimination import eliminate
from exactprofile.kernel import closed_forms
from exactprofile.methods.sampling import profile_values
from exactprofile.report.plots.style import depth_grid
from exactprofile.vectors.paper_curves import CURVES, Curve

SURFACE, BURIED = "exp(-z/0.003)", "z*exp(-z/0.003)"
LENGTH = 0.003  # of both profiles, in metres


@cache
def _float_entry(order):
    """The closed form through incomplete gamma functions, as it stands, in float64."""
    f = closed_forms
    functions = {"Ei": expi, "expint": expn}
    arguments = f.theta, f.mu, f.R, f.zeta, f.A, f.epsilon
    entry = f.PENCIL_FACTOR * f.plain(f.moment_gamma(order)).subs(f.a, f.SLANT)
    return sympy.lambdify(arguments, entry, [functions, "math"])


@dataclass
class Solved:
    """Errors are the largest on a grid, as shares of the true profile's peak."""

    curve: Curve

    def __post_init__(self):
        self.problem = self.curve.problem()
        self.solution = exactprofile.solve(self.problem, arithmetic="ball")
        self.depths = depth_grid(self.problem.depth)
        self.truth = profile_values(self.problem.profile, self.depths)
        self.values = self.solution(self.depths)
        self.error = self.distance(self.values, self.truth)

    def distance(self, one, other):
        return float(np.abs(one - other).max() / self.truth.max())

    @property
    def label(self):
        if self.curve.figure in (1, 9):
            return f"ζ = {100 * float(self.curve.depth):g} cm"
        return f"steps of π/{self.curve.step}"

    @cached_property
    def digits(self):
        return exactprofile.digits(self.problem)

    @cached_property
    def float64(self):
        """Correctly rounded entries, and term elimination in float64."""
        return exactprofile.solve(self.problem, arithmetic="float64")(self.depths)

    @cached_property
    def all_float64(self):
        """The same, with the entries from the closed form in float64 too."""
        p, size = self.problem, self.solution.degree + 1
        zeta, powers = float(p.depth), np.arange(size)
        matrix = [
            [
                _float_entry(j)(*map(float, (m.angle, m.mu, m.heights[0], zeta, p.area, 1)))
                for j in range(size)
            ]
            for m in p.measurements
        ]
        matrix += [zeta**powers, powers * zeta ** (powers - 1.0)]
        found = eliminate(matrix, [*map(float, self.solution.rates), 0, 0], "float64").solution
        return np.polynomial.polynomial.polyval(self.depths, list(map(float, found)))


@cache
def figure(number):
    return [Solved(curve) for curve in CURVES if curve.figure == number]


def everything():
    return [solved for number in range(1, 10) for solved in figure(number)]


def spread(curves):
    """The largest distance between any two of a figure's curves."""
    return max(one.distance(one.values, other.values) for one in curves for other in curves)


def without_deep_activity(solved):
    """The error of the same design, when the true profile is cut off at the assumed depth."""
    ended = solved.problem.replace(cutoff=solved.problem.depth)
    return solved.distance(exactprofile.solve(ended, 10, "ball")(solved.depths), solved.truth)
