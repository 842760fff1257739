"""A detector that accepts every direction between two polar angles, with attenuation in air.

k(z) = eps A / 2 [E1(T / cos t1) - E1(T / cos t2)], where T = air_mu h + mu z. This covers the
bare detector (0 to 90 degrees), the cone collimator and the lead plate.
"""

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb, arb, arb_series

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import RIGHT_ANGLE, ZERO, Angle
from exactprofile.arithmetic.fields import BALL, Analytic, Number
from exactprofile.kernel.base import Kernel, slant
from exactprofile.kernel.moments import damped_e1_moments, e1_moments
from exactprofile.runtime.progress import track


def _e1(x: arb | acb) -> arb | acb:
    """E1 on a ball in the right half-plane, and not finite elsewhere."""
    if not x.real > 0:
        return x * arb.nan()
    if isinstance(x, arb):
        return BALL.e1(x)
    if x.imag.is_zero() and x.rel_accuracy_bits() > 20:
        return acb(BALL.e1(x.real))
    # Arb's series are hopeless on wide balls, but |E1(x)| <= E1(Re x).
    size = arb(0, BALL.e1(x.real.lower()).upper())
    return acb(size, size)


class Ring(Kernel):
    """The polar angles from `inner_angle` to `angle`.

    With R = air_mu h / mu, the air counts as R of the material, and T / cos t = a (z + R).
    """

    @property
    def steepest(self) -> Angle:
        return self.setting.inner_angle

    @cached_property
    def offsets(self) -> list[tuple[Fraction, int]]:
        m = self.setting
        if not m.air_mu:
            return [(ZERO, len(m.heights))]
        return [(m.air_mu * height / m.mu, count) for height, count in self.pixels]

    @property
    def _edges(self) -> list[tuple[Angle, int]]:
        """Each edge of the ring with its sign. The horizon adds nothing."""
        m = self.setting
        return [(m.inner_angle, 1), *([] if m.angle == RIGHT_ANGLE else [(m.angle, -1)])]

    @property
    def _factor(self) -> Fraction:
        return self.setting.gain * self.area / 2

    def _slants(self) -> list[tuple[arb, int]]:
        return [(ball(self.setting.mu) / BALL.cos(angle), sign) for angle, sign in self._edges]

    @property
    def logarithm(self) -> Fraction:
        bare = len(self._edges) == 1 and not self.setting.air_mu
        return self._factor * len(self.setting.heights) if bare else ZERO

    def _fastest(self) -> float:
        return slant(self.setting.mu, self._edges[-1][0])

    def _further_loss(self, count: int, span: float, decay: Fraction) -> float:
        thinness = 1 / float(self.setting.angle - self.setting.inner_angle)
        scale = self._fastest() + 1 / span
        damping = count * math.log2(2 + count * scale / abs(float(decay))) if decay else 0
        return super()._further_loss(count, span, decay) + 2 * math.log2(2 + thinness) + damping

    def _moments(
        self, ar: Analytic, count: int, top: Fraction, width: Number | None, decay: Fraction
    ) -> list[Number]:
        def edge(angle: Angle, offset: Fraction) -> list[Number]:
            a = ar.number(self.setting.mu) / ar.cos(angle)
            height = ar.number(offset) if offset else None
            if decay:
                return damped_e1_moments(ar, count, a, height, width, ar.number(decay))
            return e1_moments(ar, count, a, height, width)

        parts = []
        for offset, _ in track(self.offsets, "Pixels", len(self.offsets)):
            inner, *outer = (edge(angle, offset + top) for angle, _ in self._edges)
            parts.append([x - sum(rest) for x, *rest in zip(inner, *outer, strict=True)])
        return self._weighted(parts, ar.number(self._factor))

    def _terms(self) -> list[tuple[arb, arb, arb]]:
        """(c, a, R) for each term c E1(a (z + R))."""
        factor = ball(self._factor)
        return [
            (factor * sign * n, a, ball(R)) for a, sign in self._slants() for R, n in self.offsets
        ]

    def function(self) -> Callable[[Any], Any]:
        terms = self._terms()
        return lambda z: sum(c * _e1(a * (z + R)) for c, a, R in terms)

    def series(self, z: arb_series) -> arb_series:
        slope = sum(-c * (-a * (z + R)).exp() / (z + R) for c, a, R in self._terms())
        return (slope * z.derivative()).integral() + self.function()(z.coeffs()[0])

    def near_surface(self, depth: arb) -> arb:
        if self.setting.air_mu:
            return super().near_surface(depth)
        # E1(a z) - E1(a depth) - log(depth / z) lies in [-a depth, 0].
        change = sum((-c * a * depth).union(0) for c, a, _ in self._terms())
        return self.function()(depth) + change

    def far_field(self, depth: arb) -> tuple[arb, arb]:
        # exp(x) E1(x) lies in [1 / (x + 1), 1 / x].
        least = most = arb(0)
        for c, a, R in self._terms():
            size = c * (-a * (depth + R)).exp()
            if c > 0:
                least, most = least + size * depth / (a * (depth + R) + 1), most + size / a
            else:
                least += size / a
        return least, most

    def atoms(self) -> dict[Hashable, Fraction]:
        shares = [self._shares(angle, Fraction(sign)) for angle, sign in self._edges]
        return {key: share for edge in shares for key, share in edge.items()}
