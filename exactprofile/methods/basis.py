"""What the solver and the analyses may ask of a basis: rho*(z) = sum of c_j b_j(z)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_mat

from exactprofile.arithmetic.fields import Analytic, Number
from exactprofile.kernel.base import Kernel


@dataclass(frozen=True)
class Condition:
    """An equation sum of row_j c_j = value that the solution meets exactly."""

    name: str
    row: tuple[Fraction, ...]
    value: Fraction


class Basis(ABC):
    """`size` functions on [0, depth]."""

    size: int
    depth: Fraction
    conditions: tuple[Condition, ...] = ()

    @abstractmethod
    def row(self, kernel: Kernel, ar: Analytic) -> list[Number]:
        """The rate that each function gives."""

    @abstractmethod
    def value(self, unknowns: Sequence[arb], z: Fraction) -> arb:
        """rho*(z), for z in [0, depth]."""

    @abstractmethod
    def integrals(self, top: Fraction, bottom: Fraction) -> list[arb]:
        """The integral of each function over the part of [top, bottom] above `depth`."""

    @abstractmethod
    def scale(self, j: int) -> Fraction:
        """The largest |b_j|."""

    @abstractmethod
    def samples(self) -> tuple[arb_mat, arb]:
        """Each function (columns) at some depths (rows), and a proved factor.

        No combination of the functions is anywhere larger in size than that factor times its
        largest size at those depths.
        """

    def known(self) -> dict[int, Fraction]:
        """The unknowns that a condition gives outright."""
        return {}
