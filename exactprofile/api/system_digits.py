"""The digits that term elimination needs on a user's own matrix."""

from flint import arb, arb_mat

from exactprofile.accuracy.rounding import SPARE_DIGITS, Study, SystemDigits
from exactprofile.api.matrices import Rows, Vector, read_system
from exactprofile.arithmetic.balls import midpoint
from exactprofile.arithmetic.precision import bits_for, refine
from exactprofile.elimination import exact_pivots
from exactprofile.reading.arguments import Quantity, read_tolerance


def system_digits(matrix: Rows, rhs: Vector, tolerance: Quantity = 0.01) -> SystemDigits:
    """The digits that term elimination needs on any square system.

    Parameters
    ----------
    matrix, rhs
        The rows and the right-hand side, in any units, as for `eliminate`.
    tolerance
        The largest error allowed in any unknown, as a share of the largest unknown.

    Returns
    -------
    SystemDigits
        The working digits, the condition numbers and the verdict on each float format. They come
        from real runs, and are estimates: nothing is proved.

    >>> system_digits([[1, 1], [1, "1.0000001234"]], [2, "2.0000001234"]).formats["float32"].enough
    False
    """
    share = read_tolerance(tolerance)
    entries, values = read_system(matrix, rhs)
    rows, values = [[midpoint(x) for x in row] for row in entries], list(map(midpoint, values))
    pivots = exact_pivots(rows)

    def attempt() -> SystemDigits:
        return Study(rows, values, arb_mat(len(rows), len(rows), 1), arb(1), pivots).report(share)

    return refine(attempt, 2 * bits_for(SPARE_DIGITS) + 8 * len(rows), "analyse the system")
