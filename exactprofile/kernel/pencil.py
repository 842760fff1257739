"""The paper's geometry: a pencil of constant cross-section, and no air.

k(z) = eps A^2 cos(theta) / (4 pi) exp(-a z) / (z + R)^2, summed over the pixels' heights R.
The response r, and exp(-tau / cos(theta)) for covers of the optical depth tau, multiply it.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction

from flint import arb, arb_series

from exactprofile.arithmetic.exact import Angle
from exactprofile.arithmetic.fields import BALL, Analytic, Number
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.directions import relative_response
from exactprofile.kernel.moments import inverse_square_moments, power_moments
from exactprofile.runtime.progress import track


def pencil_factor(ar: Analytic, sensitivity: Number, area: Number, cosine: Number) -> Number:
    """eps A^2 cos(theta) / (4 pi)."""
    return sensitivity * area * area * cosine / (4 * ar.pi())


def transmission(ar: Analytic, optical_depth: Number, cosine: Number) -> Number:
    """The share of a pencil that crosses its covers."""
    return ar.exp(-optical_depth / cosine)


class Pencil(Kernel):
    """A highly collimated detector at the angle theta."""

    far_power = 2

    @property
    def steepest(self) -> Angle:
        return self.setting.angle

    @property
    def offsets(self) -> list[tuple[Fraction, int]]:
        return self.pixels

    def _constants(self, ar: Analytic) -> tuple[Number, Number]:
        """The factor before the integral, and a."""
        cosine, m = ar.cos(self.setting.angle), self.setting
        factor = pencil_factor(ar, ar.number(m.sensitivity), ar.number(self.area), cosine)
        if m.covers:
            factor *= transmission(ar, ar.number(m.cover_depth), cosine)
        if m.response:
            factor *= relative_response(ar, m.response, m.angle)
        return factor, ar.number(m.mu) / cosine

    def _moments(
        self, ar: Analytic, count: int, top: Fraction, width: Number | None, decay: Fraction
    ) -> list[Number]:
        factor, a = self._constants(ar)
        if top:
            factor *= ar.exp(-a * ar.number(top))
        if decay:
            a += ar.number(decay)
        powers = power_moments(ar, count - 2, a, width)
        parts = [
            inverse_square_moments(
                ar, a, ar.number(height + top if top else height), width, powers
            )[:count]
            for height, _ in track(self.pixels, "Pixels", len(self.pixels))
        ]
        return self._weighted(parts, factor)

    def function(self) -> Callable[[Number], Number]:
        return self.function_in(BALL)

    def function_in(self, ar: Analytic) -> Callable[[Number], Number]:
        factor, a = self._constants(ar)
        pixels = [(ar.number(height), count) for height, count in self.pixels]
        return lambda z: factor * ar.exp(-a * z) * sum(n * (1 / (z + R)) ** 2 for R, n in pixels)

    def series(self, z: arb_series) -> arb_series:
        return self.function()(z)

    def far_field(self, depth: arb) -> tuple[arb, arb]:
        # z^2 / (z + R)^2 rises toward 1.
        factor, a = self._constants(BALL)
        limit = factor * (-a * depth).exp() * len(self.setting.heights)
        return self.function()(depth), limit / depth**2

    def atoms(self) -> dict[Hashable, Fraction]:
        return self._shares(self.decay_key())
