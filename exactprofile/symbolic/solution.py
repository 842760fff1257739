"""rho*(z) in symbols for the rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import sympy
from flint import arb, arb_mat
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

from exactprofile.arithmetic.balls import Entry, ball
from exactprofile.arithmetic.precision import precision
from exactprofile.symbolic.closed_forms import exact, guarded, z
from exactprofile.symbolic.symbols import symbols
from exactprofile.symbolic.sympy_balls import Constant, Expr


@dataclass(frozen=True)
class Equations:
    """A square system: the kernels' `rows` in balls, then exact `conditions` with their `values`.

    Two systems with the same `name` are the same.
    """

    name: str
    rows: Callable[[], Sequence[Sequence[Entry]]] = field(compare=False)
    conditions: Sequence[Sequence[Fraction]] = field(compare=False)
    values: Sequence[Fraction] = field(compare=False)


@lru_cache(maxsize=32)
def _inverse(equations: Equations, bits: int) -> arb_mat:
    """At the precision `bits` that is in force; not finite if that is too low."""
    rows = [*equations.rows(), *equations.conditions]
    return arb_mat([[ball(x) for x in row] for row in rows]).inv(nonstop=True)


class _Weight(Constant):
    """w[j, i], the entry of the inverse matrix that is the weight of datum i in coefficient j.

    Written out, it would be a ratio of determinants that fills pages.
    """

    equations: Equations
    place: tuple[int, int]

    def __new__(cls, equations: Equations, j: int, i: int) -> Expr:
        weight = super().__new__(cls)
        weight.equations, weight.place = equations, (j, i)
        return weight

    def __getnewargs__(self) -> tuple[Expr, ...]:
        return self.equations, *self.place

    def _hashable_content(self) -> tuple[Expr, ...]:
        return Str(self.equations.name), *self.place

    def ball(self) -> arb:
        return _inverse(self.equations, precision())[self.place]

    def _sympystr(self, _: Printer) -> str:
        return "w_{}_{}".format(*self.place)

    def _latex(self, _: Printer) -> str:
        return "w_{{{},{}}}".format(*self.place)


def in_rates(equations: Equations, size: int, combine: Callable[[list[Expr], Expr], Expr]) -> Expr:
    """rho*(z) in the rates d_0, d_1, ..., guarded. `combine` writes it from `size` coefficients.

    The conditions are solved exactly, so that a zero which they impose is exactly zero.
    """
    rates = symbols(f"d_:{size - len(equations.values)}", seq=True)
    data = [*rates, *map(exact, equations.values)]
    rows = zip(equations.conditions, equations.values, strict=True)
    cells = [exact(x) for row, value in rows for x in (*row, -value)]
    # The last column makes the conditions homogeneous, so the last vector is a particular solution.
    *free, particular = sympy.Matrix(len(equations.values), size + 1, cells).nullspace()
    total = combine(particular[:size], z)
    for vector in free:
        j = max(j for j in range(size) if vector[j])  # It is 1 here, where the others are 0.
        coefficient = sympy.Add(*(_Weight(equations, j, i) * x for i, x in enumerate(data)))
        total += coefficient * sympy.factor(combine(vector[:size], z))
    return guarded(total)
