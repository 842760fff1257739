"""Layers by least squares with no negative concentration, proved like the others."""

from flint import arb

from exactprofile.arithmetic.balls import ball, largest
from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import Shortfall, precision
from exactprofile.methods.least_squares import Matrix, dot
from exactprofile.methods.system import System, inverse_of, solve_balls


class NonNegative(System):
    """The c >= 0 that minimizes the weighted residual.

    With H c = f the normal equations, a proposal x >= 0 is the exact answer for f + r, where r is
    the part of the gradient H x - f that breaks optimality. H is definite, so the true answer lies
    within |H^-1| |r| of x, in the 2-norm (derivations/error_bounds.md).
    """

    linear = False

    def unknowns(self) -> list[arb]:
        rows, rates = self.stacked()
        matrix, to_rhs = self.normal(rows, BALL)
        rhs = [dot(row, map(ball, rates)) for row in to_rhs]
        proposal = _active_set(matrix, rhs)
        gradient = [dot(row, proposal) - value for row, value in zip(matrix, rhs, strict=True)]
        breach = [g if x > 0 else g.min(0) for x, g in zip(proposal, gradient, strict=True)]
        inverse = inverse_of(matrix)
        distance = sum(map(abs, inverse.entries()), arb(0)) * sum(map(abs, breach))
        return [x + arb(0, distance.upper()) for x in proposal]

    def first_bits(self, digits: float) -> int:
        return 2 * super().first_bits(digits)


def _active_set(matrix: Matrix, rhs: list[arb]) -> list[arb]:
    """Lawson and Hanson's method on the centres of the balls: floats have too few digits."""
    size = len(rhs)
    x, free = [arb(0)] * size, []
    noise = largest(rhs) / arb(2) ** (precision() - 32)
    for _ in range(10 * size):
        descent = {j: (rhs[j] - dot(matrix[j], x)).mid() for j in range(size) if j not in free}
        if not descent or not max(descent.values()) > noise:
            return x
        free.append(max(descent, key=descent.__getitem__))
        while free:
            block = [[matrix[i][j] for j in free] for i in free]
            solved = solve_balls(block, [[rhs[i]] for i in free]).mid().entries()
            target = [dict(zip(free, solved, strict=True)).get(j, arb(0)) for j in range(size)]
            steps = {j: (x[j] / (x[j] - target[j])).mid() for j in free if target[j] < 0}
            if not steps:
                x = target
                break
            blocked = min(steps, key=steps.__getitem__)
            x = [(u + steps[blocked] * (v - u)).mid() for u, v in zip(x, target, strict=True)]
            x = [arb(0) if j == blocked else max(u, arb(0)) for j, u in enumerate(x)]
            free.remove(blocked)
    raise Shortfall
