"""The method with no zeta: rho*(z) = p(z) exp(-z/L) at all depths (derivations/laguerre.md)."""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.fields import Analytic, Number
from exactprofile.kernel.functional import Functional, powers
from exactprofile.methods.basis import Basis, Choice, Condition
from exactprofile.methods.features import Shape, damped_shape
from exactprofile.methods.least_squares import dot
from exactprofile.methods.polynomial import chosen_degree, surface_conditions
from exactprofile.model.display import Unit
from exactprofile.model.experiment import Experiment
from exactprofile.runtime.errors import missing

_LENGTHS_SHOWN = 8
_E = Fraction(2718, 1000)


class Laguerre(Basis):
    """p has degree n - 1 for n settings, and one more for each known surface condition."""

    length: Fraction
    options = ("degree", "length")

    def __init__(self, experiment: Experiment, choice: Choice) -> None:
        if choice.length is None:
            raise missing("length", "the method laguerre needs a length L, as in --length 4mm")
        self._surface, self.length = surface_conditions(experiment), choice.length
        self.degree = chosen_degree(choice.degree, len(self._surface), len(experiment.groups))
        self.size = self.degree + 1
        self.end, self.reach, self.decay = None, _LENGTHS_SHOWN * self.length, 1 / self.length
        # rho(0) = c0, and rho'(0) = c1 - c0 / L.
        rows = [[ONE], [-self.decay, ONE]]
        self.conditions = tuple(
            Condition("surface", (*rows[order], *[ZERO] * self.size)[: self.size], value)
            for order, value in self._surface.items()
        )

    def row(self, functional: Functional, ar: Analytic) -> list[Number]:
        return functional.moments(ar, self.size, ZERO, None, self.decay)

    def value(self, unknowns: Sequence[arb], z: Fraction) -> arb:
        return arb_poly(list(unknowns))(ball(z)) * ball(-z * self.decay).exp()

    def _functions(self, z: arb) -> list[arb]:
        return powers(z, self.size, (-z * ball(self.decay)).exp())

    def scale(self, j: int) -> Fraction:
        return (j * self.length / _E) ** j

    def grid(self) -> list[Fraction]:
        """Of degree N, rho* is largest within 2 N L, and its wiggles crowd toward the surface."""
        count, end = max(128, 12 * self.size), 2 * self.size * self.length + self.reach
        return [end * Fraction(i, count) ** 2 for i in range(count + 1)]

    def samples(self) -> tuple[arb_mat, arb]:
        return arb_mat([self._functions(ball(z)) for z in self.grid()]), arb("1.02")

    def shape(self, unknowns: Sequence[arb], peak: arb) -> Shape:
        return damped_shape(unknowns, peak, self.length)

    def expression(self, unknowns: Sequence[Number], z: Number) -> Number:
        import sympy

        return dot(unknowns, (z**j for j in range(self.size))) * sympy.exp(-z * self.decay)

    def heading(self, method: str, depth: Unit) -> str:
        length = depth.exact(self.length)
        return f"rho*(z) = (c0 + c1 z + ...) exp(-z/L) of {self.label}, with L = {length}"

    def length_power(self, j: int) -> int:
        return j

    def known(self) -> dict[int, Fraction]:
        if 0 not in self._surface:
            return {}
        value = self._surface[0]
        slope = {1: self._surface[1] + value * self.decay} if 1 in self._surface else {}
        return {0: value} | slope
