"""The polynomial method: powers of z that meet zero with zero slope at zeta."""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat, arb_poly, fmpq

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.fields import Analytic, Number
from exactprofile.kernel.functional import Functional, powers
from exactprofile.methods.basis import Basis, Choice, Condition
from exactprofile.methods.features import Shape, polynomial_shape
from exactprofile.methods.least_squares import dot
from exactprofile.model.display import Unit
from exactprofile.model.experiment import Experiment
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError


def chebyshev_depths(depth: Fraction, degree: int, count: int) -> tuple[list[arb], arb]:
    """`count` Chebyshev points of [0, depth], and the factor 1 / cos(degree pi / (2 count)).

    A polynomial of that degree is nowhere larger than the factor times its largest size at the
    points (derivations/error_bounds.md).
    """
    cosines = [arb.cos_pi_fmpq(fmpq(2 * i + 1, 2 * count)) for i in range(count)]
    factor = 1 / arb.cos_pi_fmpq(fmpq(degree, 2 * count))
    return [ball(depth) * (1 - x) / 2 for x in cosines], factor


def surface_conditions(experiment: Experiment) -> dict[int, Fraction]:
    """The derivatives of rho that are known at the surface, by their order."""
    given = enumerate((experiment.surface_value, experiment.surface_slope))
    return {order: value for order, value in given if value is not None}


def chosen_degree(degree: int | None, least: int, settings: int) -> int:
    """`degree`, if the settings allow it. `least` takes one, and each further one adds a degree."""
    most = least + settings - 1
    if degree is None and most > limits.DEGREE:
        raise LimitError(
            f"{settings:,} measurements give degree {most:,}, and the limit is "
            f"{limits.DEGREE}; choose a lower degree, or use bounds"
        )
    degree = limits.whole_number("degree", most if degree is None else degree, least, limits.DEGREE)
    if degree > most:
        raise InputError(
            f"too few measurements: degree {degree} needs {settings + degree - most} "
            f"distinct ones, and there are {settings}"
        )
    return degree


class Polynomial(Basis):
    """Degree n + 1 for n settings, and one more for each known surface condition."""

    end: Fraction
    options = ("degree", "basis")

    def __init__(self, experiment: Experiment, choice: Choice) -> None:
        self._known = surface_conditions(experiment)
        self.degree = chosen_degree(choice.degree, 2 + len(self._known), len(experiment.groups))
        self.size = self.degree + 1
        self.end = self.reach = experiment.zeta
        self._powers = values = powers(self.end, self.size, ONE)
        slopes = [ZERO, *(j * values[j - 1] for j in range(1, self.size))]
        self.conditions = (
            Condition("value", tuple(values), ZERO),
            Condition("slope", tuple(slopes), ZERO),
            *(
                Condition("surface", tuple(Fraction(i == j) for i in range(self.size)), value)
                for j, value in self._known.items()
            ),
        )

    def row(self, functional: Functional, ar: Analytic) -> list[Number]:
        return functional.moments(ar, self.size, ZERO, self.end)

    def value(self, unknowns: Sequence[arb], z: Fraction) -> arb:
        return arb_poly(list(unknowns))(ball(z)) if z <= self.end else arb(0)

    def scale(self, j: int) -> Fraction:
        scale: Fraction = self._powers[j]
        return scale

    def samples(self) -> tuple[arb_mat, arb]:
        depths, factor = chebyshev_depths(self.end, self.size - 1, max(128, 8 * self.size))
        return arb_mat([powers(z, self.size) for z in (arb(0), *depths)]), factor

    def shape(self, unknowns: Sequence[arb], peak: arb) -> Shape:
        return polynomial_shape(unknowns, peak, self.end)

    def expression(self, unknowns: Sequence[Number], z: Number) -> Number:
        return dot(unknowns, (z**j for j in range(self.size)))

    def heading(self, method: str, depth: Unit) -> str:
        return f"rho*(z) = c0 + c1 z + ... of {self.label}, down to {depth.exact(self.end)}"

    def length_power(self, j: int) -> int:
        return j

    def known(self) -> dict[int, Fraction]:
        return self._known
