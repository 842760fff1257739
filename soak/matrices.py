"""Term elimination, against FLINT's exact solver."""

from fractions import Fraction
from random import Random

from flint import arb, fmpq, fmpq_mat
from generators import random_system

from exactprofile import PrecisionError, SingularError, eliminate
from exactprofile.arithmetic.precision import working
from exactprofile.elimination import enclose_by_elimination


def _exact(rows: list[list[Fraction]]) -> fmpq_mat:
    return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in rows])


def elimination(r: Random) -> None:
    """Rationals are exact, balls hold the solution and its sums, and singular means singular."""
    matrix, rhs = random_system(r.getrandbits(64), r.choice([0, 0.3, 0.6]))
    if r.random() < 0.3:
        gap = Fraction(1, 2 ** r.randint(1, 60))
        matrix[0] = [x * gap + y for x, y in zip(matrix[0], matrix[-1], strict=True)]
    scales = [Fraction(10) ** r.choice([0, r.randint(-9, 9)]) for _ in rhs]
    matrix = [[x * scale for x, scale in zip(row, scales, strict=True)] for row in matrix]
    weights, bits = [r.randint(-9, 9) for _ in rhs], r.choice([24, 53, 100, 300])
    try:
        with working(bits):
            balls = enclose_by_elimination(matrix, rhs, [list(map(arb, weights))])
    except PrecisionError:
        balls = None
    try:
        found = eliminate(matrix, rhs).solution
    except SingularError:
        assert _exact(matrix).det() == 0 and balls is None
        return
    truth = _exact(matrix).solve(_exact([[x] for x in rhs])).entries()
    assert list(map(str, found)) == list(map(str, truth))
    assert balls is not None or bits < 300
    truth.append(sum(w * x for w, x in zip(weights, truth, strict=True)))
    with working(1000):
        assert balls is None or all(x.overlaps(arb(y)) for x, y in zip(balls, truth, strict=True))
