"""Compton scatter into a window below a line (derivations/valley.md).

k is the line's energy over the electron's, and y is it over the scattered photon's. Cross-sections
are in units of pi r_e^2. The formulas take numbers of any kind, with their logarithm.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from exactprofile.arithmetic.fields import Number
from exactprofile.model.setting import ELECTRON, Window

Logarithm = Callable[[Number], Number]


class Scatter(NamedTuple):
    """V = `strength` / 2 * exp(-(1 - `epsilon`) T). The window takes `omega` of all scatters."""

    omega: Number
    epsilon: Number
    strength: Number


def klein_nishina(y: Number, k: Number, log: Logarithm) -> Number:
    """G(y): k times the cross-section for scatters up to y, but for a constant."""
    return (1 - 2 / k - 2 / k**2) * log(y) - (2 / k + 1 / k**2) / y - 1 / (2 * y**2) + y / k**2


def cross_section(k: Number, log: Logarithm) -> Number:
    """sigma, for a scatter through any angle."""
    return (klein_nishina(1 + 2 * k, k, log) - klein_nishina(k / k, k, log)) / k


def hardening(k: Number, log: Logarithm) -> Number:
    """gamma = -d log sigma / d log k."""
    y = 1 + 2 * k
    rational = 2 * (2 * k**4 - 39 * k**3 - 63 * k**2 - 34 * k - 6) / (k**2 * y**3)
    return ((k**2 - 4 * k - 6) / k**3 * log(y) - rational) / cross_section(k, log)


def mean_turn(k: Number, nearest: Number, farthest: Number) -> Number:
    """x, the mean of 1 - cos(angle of scatter) at the window's two ends."""
    return (nearest + farthest - 2) / (2 * k)


def softening(k: Number, x: Number, sigma: Number, gamma: Number) -> Number:
    """epsilon, the share by which the valley falls more slowly than mu."""
    return x * ((6 - sigma) / (6 * sigma) - gamma * k / 2)


def strength(omega: Number, x: Number, epsilon: Number) -> Number:
    """Twice V at T = 0."""
    return omega * (1 + x / 3) / (1 - epsilon)


def scatter(k: Number, nearest: Number, farthest: Number, log: Logarithm) -> Scatter:
    """The constants of the window that runs from y = `nearest` to `farthest`."""
    sigma = cross_section(k, log)
    omega = (klein_nishina(farthest, k, log) - klein_nishina(nearest, k, log)) / (k * sigma)
    x = mean_turn(k, nearest, farthest)
    epsilon = softening(k, x, sigma, hardening(k, log))
    return Scatter(omega, epsilon, strength(omega, x, epsilon))


def ratios(window: Window) -> tuple[Fraction, Fraction, Fraction]:
    """k, and the y of the window's upper and lower ends."""
    return window.line / ELECTRON, window.line / window.high, window.line / window.low
