"""What the solver and the analyses may ask of a basis: rho*(z) = sum of c_j b_j(z)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_mat

from exactprofile.arithmetic.fields import BALL, Analytic, Number
from exactprofile.kernel.functional import Functional, Slab
from exactprofile.methods.features import Shape
from exactprofile.model.display import Unit
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Formula

BASES = ("monomial", "chebyshev")  # of the polynomial method; the first is the default


@dataclass(frozen=True)
class Choice:
    """A method and its options. `layers` is their number, or the depths of their edges."""

    method: str = "polynomial"
    degree: int | None = None
    layers: int | tuple[Fraction, ...] | None = None
    length: Fraction | None = None
    basis: str | tuple[Formula, ...] | None = None  # one of `BASES`, or a user's own functions


@dataclass(frozen=True)
class Condition:
    """An equation sum of row_j c_j = value that the solution meets exactly."""

    name: str
    row: tuple[Fraction, ...]
    value: Fraction


class Basis(ABC):
    """`size` functions that are zero below `end`, or go on to all depths if that is None.

    `reach` is the depth within which they vary: `end`, if there is one. A basis of layers has
    their `edges`, and one of polynomials its `degree`. A new basis needs only the abstract methods:
    the others claim nothing about it.
    """

    size: int
    end: Fraction | None
    reach: Fraction
    conditions: tuple[Condition, ...] = ()
    degree: int | None = None
    edges: Sequence[Fraction] = ()
    length: Fraction | None = None  # L, if each function has the factor exp(-z / L)
    options: tuple[str, ...] = ()  # those of `Choice` that it takes
    idle_keys: tuple[str, ...] = ()  # those of the problem that it has no use for

    @abstractmethod
    def __init__(self, experiment: Experiment, choice: Choice) -> None: ...

    @abstractmethod
    def row(self, functional: Functional, ar: Analytic) -> list[Number]:
        """The functional of each function, such as the rate that it gives."""

    @abstractmethod
    def value(self, unknowns: Sequence[arb], z: Fraction) -> arb:
        """rho*(z), at any depth."""

    def integrals(self, top: Fraction, bottom: Fraction | None) -> list[arb]:
        """The integral of each function from `top` to `bottom`, which is None for no end."""
        return self.row(Slab(top, bottom), BALL)

    @abstractmethod
    def scale(self, j: int) -> Fraction:
        """About the largest |b_j|."""

    @abstractmethod
    def samples(self) -> tuple[arb_mat, arb]:
        """Each function (columns) at some depths (rows), and a factor.

        No combination of the functions is anywhere larger in size than that factor times its
        largest size at those depths. Only estimates rest on this.
        """

    def shape(self, unknowns: Sequence[arb], peak: arb) -> Shape | None:
        """The negative stretches and humps of rho*, whose peak is above zero; None if unsought."""
        return None

    def expression(self, unknowns: Sequence[Number], z: Number) -> Number:
        """rho*(z) from sympy's numbers and symbol; None if the basis cannot write it."""
        return None

    @property
    def label(self) -> str:
        """Its size in words."""
        return f"{self.size} functions" if self.degree is None else f"degree {self.degree}"

    def heading(self, method: str, depth: Unit) -> str:
        """What rho* is, for the top of a report."""
        return f"rho*(z) = c0 b0(z) + c1 b1(z) + ... of {self.label} ({method})"

    def length_power(self, j: int) -> int:
        """The power of the metre in the unit of b_j."""
        return 0

    def grid(self) -> list[Fraction]:
        """Depths that show every wiggle of rho*. They crowd toward both ends, as wiggles do."""
        count = max(128, 8 * self.size)
        shares = (Fraction(i * i * (3 * count - 2 * i), count**3) for i in range(count))
        return [self.reach * share for share in shares]

    def known(self) -> dict[int, Fraction]:
        """The unknowns that a condition gives outright."""
        return {}

    def flat_rate(self, row: Sequence[arb]) -> arb:
        """From a `row`, the rate of the flattest profile of height 1 that the basis has."""
        return row[0]

    @property
    def row_cost(self) -> float:
        """A heuristic: the work of one `row`, in closed forms."""
        return 1 + self.size / 20
