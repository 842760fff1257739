"""The polynomial method in the basis (1 - z/zeta)^2 T_k(2z/zeta - 1).

These functions meet the end conditions by themselves, and span the same polynomials as the powers
do under those conditions. So rho* is the same, and only a limited precision can tell them apart.
"""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpz_poly

from exactprofile.arithmetic.balls import Entry, ball, largest
from exactprofile.arithmetic.fields import BALL, Analytic, Field, Float, Limited
from exactprofile.methods.basis import Basis
from exactprofile.methods.least_squares import Matrix
from exactprofile.methods.pivoting import solve_with_pivots
from exactprofile.methods.system import System

_END_CONDITIONS = 2  # which `Polynomial` lists first


def to_powers(basis: Basis) -> arb_mat:
    """The coefficient of z^j (row) in each function (column), for a `Polynomial` basis."""
    x, weight = fmpz_poly([-1, 2]), fmpz_poly([1, -1]) ** 2
    functions = [weight * fmpz_poly.chebyshev_t(k)(x) for k in range(basis.size - _END_CONDITIONS)]
    scales = [ball(basis.scale(j)) for j in range(basis.size)]
    return arb_mat([[f[j] / scale for f in functions] for j, scale in enumerate(scales)])


def chebyshev_equations(system: System) -> tuple[Matrix, list[Entry], int]:
    """The rows and values of the polynomial method in this basis, and how many rows are fitted.

    The rates come first, and then the surface conditions. Fitted rows carry their weights.
    """
    rows, values = system.stacked()
    count = len(system.data)
    del rows[count : count + _END_CONDITIONS], values[count : count + _END_CONDITIONS]
    rows = (arb_mat([list(map(ball, row)) for row in rows]) * to_powers(system.basis)).tolist()
    if system.is_square:
        return rows, values, 0
    deviations = system.data.deviations()
    # A common factor keeps the squares of the entries within the range of a short format.
    size = largest(row[0] / deviation for row, deviation in zip(rows, deviations, strict=False))
    for i, deviation in enumerate(deviations):
        rows[i] = [x / (size * deviation) for x in rows[i]]
        values[i] = ball(values[i]) / (size * deviation)
    return rows, values, count


class ChebyshevSystem(System):
    """A limited field solves in this basis, with pivots. Its answer is turned into the
    coefficients of z^j with no further loss."""

    def eliminated(self, field: Field, ar: Analytic = BALL) -> list[arb]:
        if not isinstance(field, Float | Limited):
            return super().eliminated(field, ar)
        found: Sequence[arb] = solve_with_pivots(field, *chebyshev_equations(self))
        return list((to_powers(self.basis) * arb_mat([[x] for x in found])).entries())
