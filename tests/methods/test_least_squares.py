import csv
import json
from decimal import Context, Decimal
from fractions import Fraction

import pytest
from flint import arb_mat
from oracles import (
    WIDE,
    as_ball,
    codes,
    counted,
    exact,
    integrate,
    pencil,
    problem,
)

from exactprofile import (
    least_squares,
    solve,
)
from exactprofile.arithmetic.precision import working


@pytest.mark.parametrize("arithmetic", ["mpmath", "rational", "ball"])
def test_least_squares_agrees_with_a_basis_that_has_the_end_conditions_built_in(arithmetic):
    given = counted(1e5, 1, surface_value="0.9")
    found = solve(given, arithmetic=arithmetic, degree=4)
    with working(300):
        zeta, rows, rhs = exact(given.depth), [], []
        for m in given.measurements:
            k, sigma = pencil(m, given.area), exact(m.variance).sqrt()
            first, *row = (
                integrate(lambda z, j=j, k=k: (1 - z / zeta) ** 2 * z**j * k(z), 0, given.depth)
                / sigma
                for j in range(3)
            )
            rows.append(row)
            rhs.append([exact(m.rate) / sigma - exact("0.9") * first])
        matrix = arb_mat(rows)
        q1, q2 = (matrix.transpose() * matrix).solve(matrix.transpose() * arb_mat(rhs)).entries()
        assert as_ball(found.coefficients[4]).contains(q2 / zeta**2)
        assert as_ball(found.coefficients[1]).contains(q1 - 2 * exact("0.9") / zeta)
    assert abs(found.at(given.depth).value) < 1e-30


def test_least_squares_recovers_a_polynomial_and_carries_noisy_counts():
    keys = {"profile": "(1 - 50*z)^2 * (1 + 20*z)", "cutoff": "0.02"}
    found = solve(problem(angles=WIDE, **keys), degree=3)
    assert all(c in x for c, x in zip([1, -80, 500, 50000], found.coefficients, strict=True))
    noisy = counted(1e6, 2, **keys)
    assert codes(solve(noisy, degree=3)) == []
    assert codes(solve(noisy))[0] == "insufficient-data"
    assert "poor-fit" in codes(solve(counted(1e6, 2), degree=2))


def test_the_least_squares_core_reproduces_nists_certified_digits(outside):
    certified = json.loads((outside / "nist" / "certified.json").read_text())
    assert len(certified) == 8
    for name, facts in certified.items():
        _, *table = csv.reader((outside / "nist" / f"{name}.csv").read_text().splitlines())
        size = len(facts["estimates"])
        rows = [
            [1, *x] if len(x) > 1 else [Fraction(x[0]) ** j for j in range(size)] for _, *x in table
        ]
        found = least_squares(rows, [y for y, *_ in table])
        shown = [Context(15).divide(c.numerator, c.denominator) for c in found]
        assert shown == list(map(Decimal, facts["estimates"])), name
