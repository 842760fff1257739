"""The proof that a formula is real: whatever is raised to a fractional power is never negative.

Ball arithmetic alone cannot tell sqrt(z), which is real from z = 0, from sqrt(z - 1e-200).
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import acb, arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.expression import PI, Expression, Node, Z, add, call, mul, power
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.tail import envelope
from exactprofile.model.profile import Formula, complex_value, constant_value, taylor
from exactprofile.runtime.errors import InputError, quote

_BITS = (128, 4096)
_FIRST_END = Fraction(1, 1024)  # m
_DOUBLINGS = 150
_MAX_CELLS = 2000
_NARROWEST = Fraction(1, 2**100)  # of the depth
_TERMS = 6


@lru_cache(maxsize=64)
def check_real(profile: Formula) -> None:
    """Refuse a profile unless its roots are proved real, from the surface to its cutoff."""
    for base in _bases(profile.expression):
        if not any(_never_negative(base, profile.cutoff, bits) for bits in _BITS):
            raise InputError(
                f"profile {quote(profile.text)} diverges or is not real: it takes a root of "
                "something that is not proved to be zero or more; use abs, or a cutoff"
            )


def _bases(expression: Expression) -> Iterator[Expression]:
    """The bases of fractional powers, the inner ones first: the outer proofs rest on them."""
    if isinstance(expression, Node):
        for argument in expression.arguments:
            yield from _bases(argument)
        if expression.name == "pow":
            base, exponent = expression.arguments
            if isinstance(exponent, Fraction) and exponent.denominator != 1:
                yield base


def _never_negative(base: Expression, cutoff: Fraction | None, bits: int) -> bool:
    with working(bits):
        ends = (_FIRST_END * 2**k for k in range(_DOUBLINGS))
        end = cutoff or next((z for z in ends if envelope(base, ball(z)).low >= 0), None)
        if end is None:
            return False
        cells = [(ZERO, end)]
        for _ in range(_MAX_CELLS):
            top, bottom = cells.pop()
            if not _holds_on(base, top, bottom):
                if bottom - top < end * _NARROWEST:
                    return False
                cells += pairwise((top, (top + bottom) / 2, bottom))
            if not cells:
                return True
    return False


def _holds_on(base: Expression, top: Fraction, bottom: Fraction) -> bool:
    """Whether base >= 0 on the cell: by its range, by its form, or by its rise from an end."""
    if isinstance(base, Fraction):
        return base >= 0
    cell = ball(top).union(ball(bottom))
    if base.name in ("abs", "exp", "erfc") or complex_value(base, acb(cell)).real >= 0:
        return True
    if base.name == "pow":
        inner, exponent = base.arguments
        assert isinstance(exponent, Fraction)
        return exponent % 2 != 1 or _holds_on(inner, top, bottom)
    if base.name in ("add", "mul") and all(_holds_on(x, top, bottom) for x in base.arguments):
        return True
    if top and envelope(base, ball(top)).low >= 0:
        return True
    return _rises(base, top, 1, cell) or _rises(base, bottom, -1, cell)


def _rises(base: Expression, end: Fraction, direction: int, cell: arb) -> bool:
    """Whether Taylor's theorem, about an end of the cell, has no negative term or remainder."""
    try:
        if not constant_value(_value_at(base, end)) >= 0:
            return False
    except InputError:  # It divides by zero there.
        return False
    terms, remainders = taylor(base, ball(end), _TERMS), taylor(base, cell, _TERMS)
    for k in range(1, _TERMS):
        if remainders[k] * direction**k >= 0:
            return True
        if not terms[k] * direction**k >= 0:
            break
    return False


def _value_at(expression: Expression, z: Fraction) -> Expression:
    """The formula at z, with its rational parts worked out exactly, so that a zero stays one."""
    if expression == Z:
        return z
    if isinstance(expression, Fraction) or expression == PI:
        return expression
    name, parts = expression.name, [_value_at(part, z) for part in expression.arguments]
    if name in ("add", "mul"):
        return add(*parts) if name == "add" else mul(*parts)
    result = power(*parts) if name == "pow" else call(name, parts[0])
    value = constant_value(result)
    if name in ("sin", "cos") and isinstance(angle := parts[0], Node):
        *factors, last = angle.arguments if angle.name == "mul" else [angle]
        if last == PI and isinstance(half_turns := mul(*factors), Fraction):
            value = (arb.sin_pi if name == "sin" else arb.cos_pi)(ball(half_turns))
    return next((Fraction(n) for n in (-1, 0, 1) if value == n), result)
