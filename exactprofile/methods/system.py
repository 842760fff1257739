"""The linear system of a problem in a basis, at whatever precision is in force."""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat

from exactprofile.arithmetic.balls import Entry, ball
from exactprofile.arithmetic.fields import BALL, Analytic, Field, Number
from exactprofile.arithmetic.precision import Shortfall, bits_for, precision
from exactprofile.elimination import enclose_by_elimination, solve_in
from exactprofile.kernel.geometries import check_cost, redundant
from exactprofile.methods.basis import Basis
from exactprofile.methods.data import Data
from exactprofile.methods.least_squares import Matrix, dot, normal_equations
from exactprofile.model.experiment import SYSTEMATIC_KEYS
from exactprofile.runtime.errors import Notice, SingularError
from exactprofile.runtime.progress import track


class System:
    """The equations for the unknowns of `basis`: exact if square, and least squares if not.

    Rows are the measurements, then the basis's conditions.
    """

    linear = True

    def __init__(self, data: Data, basis: Basis) -> None:
        self.data, self.basis, self.problem = data, basis, data.problem
        self.is_square = len(data) + len(basis.conditions) == basis.size
        self._rows: dict[int, Matrix] = {}
        spare = redundant(data.kernels)
        if len(data) - len(spare) + len(basis.conditions) < basis.size:
            raise SingularError(
                f"the system is singular: measurement {spare[0] + 1} "
                f"({data.settings[spare[0]].label()}) only repeats what earlier ones say"
            )

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_rows": {}}  # Balls cannot be pickled.

    def notices(self, user: str) -> list[Notice]:
        """The reading's warnings, with the keys that this system has no use for."""
        return self.problem.notices((*SYSTEMATIC_KEYS, *self.basis.idle_keys), user)

    def rows(self, ar: Analytic = BALL) -> Matrix:
        """K: the rate that each basis function (column) gives in each measurement (row)."""
        if ar is BALL and precision() in self._rows:
            return self._rows[precision()]
        kernels = track(self.data.kernels, "Kernel", len(self.data))
        rows = [self.basis.row(kernel, ar) for kernel in kernels]
        if ar is BALL:
            self._rows[precision()] = rows
        return rows

    def stacked(self, ar: Analytic = BALL) -> tuple[Matrix, list[Entry]]:
        """All rows and their values. Exact entries stay Fractions."""
        # The rates come first, since simulating them may be refused.
        conditions, rates = self.basis.conditions, self.data.rates()
        rows = [*self.rows(ar), *(list(condition.row) for condition in conditions)]
        return rows, [*rates, *(condition.value for condition in conditions)]

    def normal(self, rows: Matrix, ar: Analytic) -> tuple[Matrix, Matrix]:
        """The normal equations of `rows`, weighted by the data's deviations."""
        weights = [ar.number(1 / deviation**2) for deviation in self.data.deviations()]
        return normal_equations([[ar.number(x) for x in row] for row in rows], weights)

    def equations(self, ar: Analytic = BALL) -> tuple[Matrix, list[Number]]:
        """The square system. The last `basis.size` of its unknowns are the profile's."""
        rows, values = self.stacked(ar)
        if self.is_square:
            return rows, values
        matrix, to_rhs = self.normal(rows, ar)
        values = [ar.number(value) for value in values]
        return matrix, [dot(row, values) for row in to_rhs]

    def eliminated(self, field: Field, ar: Analytic = BALL) -> list[arb]:
        """The unknowns by term elimination in `field`, from entries evaluated in `ar`."""
        with ar.scope():
            return solve_in(field, *self.equations(ar))[-self.basis.size :]

    def enclosed(self, functionals: Sequence[Sequence[arb]]) -> list[arb]:
        """The unknowns by term elimination in balls, and then each weighted sum of them."""
        matrix, rhs = self.equations()
        others = [arb(0)] * (len(matrix) - self.basis.size)
        sums = [[*others, *weights] for weights in functionals]
        return enclose_by_elimination(matrix, rhs, sums)[len(others) :]

    def unknowns(self) -> list[arb]:
        """Balls that contain the exact unknowns, from Arb's own solver."""
        matrix, rhs = self.equations()
        solution = solve_balls(matrix, [[value] for value in rhs]).entries()
        return list(solution[-self.basis.size :])

    def inverse(self) -> Matrix:
        """The unknowns (rows) that answer a unit in each rate, then each condition (columns)."""
        rows, _ = self.stacked()
        solved = inverse_of(rows) if self.is_square else solve_balls(*self.normal(rows, BALL))
        return list(solved.tolist()[-self.basis.size :])

    def first_bits(self, digits: float) -> int:
        """A heuristic: the precision that will prove `digits` digits at the first attempt.

        Solving is like taking divided differences over the kernels' decay constants, so each
        pair of them costs the logarithm of how close they lie on the scale of the depth.
        """
        size, depth = self.basis.size, float(self.basis.reach)
        count = size - len(self.basis.conditions)
        slants = sorted(kernel.slant for kernel in self.data.kernels)
        slants = [slants[i * (len(slants) - 1) // max(count - 1, 1)] for i in range(count)]
        loss = max(
            sum(math.log2(2 + (a + b + size / depth) / (abs(a - b) or a)) for b in slants)
            for a in slants[:: max(count // 2, 1)]
        )
        loss = (loss + 3 * size) * (1 if self.is_square else 2)
        return bits_for(digits + 2) + 24 + int(loss) + self.ball_loss

    @property
    def ball_loss(self) -> int:
        """A heuristic: the bits of `first_bits` that balls lose by forgetting correlations."""
        size = self.basis.size
        return max(int(size * (7 * math.log2(size) - 17)), 0)

    def enclosing_bits(self, digits: float) -> int:
        """A heuristic: `first_bits` for `enclosed`, whose sums lose no more than its unknowns."""
        size = self.basis.size
        loss = max(int(size * (4 * math.log2(size) - 11)), 0)
        return self.first_bits(digits) - max(self.ball_loss - loss, 0)

    def check_cost(self, products: float = 0, times: int = 1) -> None:
        """Refuse `times` solves, each with `products` more multiplications, if that is too slow."""
        size = self.basis.size
        products += 2 * size**2 * len(self.data)
        check_cost(self.data.kernels, times * self.basis.row_cost, times * products)


def solve_balls(matrix: Sequence[Sequence[Entry]], rhs: Sequence[Sequence[Entry]]) -> arb_mat:
    """Arb's enclosure of matrix^-1 rhs, or a `Shortfall`."""
    left, right = (arb_mat([[ball(x) for x in row] for row in side]) for side in (matrix, rhs))
    try:
        return left.solve(right, algorithm="lu")
    except ZeroDivisionError:
        raise Shortfall from None


def inverse_of(matrix: Sequence[Sequence[Entry]]) -> arb_mat:
    """Arb's enclosure of matrix^-1, or a `Shortfall`."""
    return solve_balls(matrix, arb_mat(len(matrix), len(matrix), 1).tolist())


def integral(basis: Basis, unknowns: Sequence[arb], top: Fraction, bottom: Fraction | None) -> arb:
    """The integral of rho* over [top, bottom]."""
    return dot(basis.integrals(top, bottom), unknowns)
