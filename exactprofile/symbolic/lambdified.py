"""What the code that `lambdify` writes calls for a guarded form, since its formula would cancel."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import mpmath
import sympy
from flint import acb
from mpmath.libmp import from_man_exp

from exactprofile.arithmetic.precision import working
from exactprofile.runtime.errors import InputError
from exactprofile.symbolic.sympy_balls import (
    Expr,
    Program,
    exact_floats,
    real_value,
    with_its_digits,
)

_SPARE_BITS = (64, 256, 1024, 4096)
_FORMS: list[tuple[Sequence[Expr], Expr]] = []


@cache
def number_of(variables: Sequence[Expr], form: Expr) -> int:
    """The number by which the code names a form in these variables."""
    entry = variables, form
    _FORMS.append(entry)
    return _FORMS.index(entry)


@cache
def _program(number: int) -> Program | None:
    with suppress(InputError):
        return Program(*_FORMS[number], recurrences=True)
    return None


def _ball(x: Expr) -> acb:
    if isinstance(x, float):  # as in `exact_floats`
        return acb(shown if float(shown := f"{x:.15g}") == x else x)
    if isinstance(x, mpmath.mpf):
        sign, mantissa, exponent, _ = x._mpf_
        if mantissa or not exponent:
            return acb((-int(mantissa) if sign else int(mantissa), exponent))
    return acb(x if isinstance(x, int) else "nan")


def _value(number: int, arguments: Sequence[Expr], bits: int) -> Expr:
    """In balls alone if they settle it. Else sympy writes the special case, or names the fault."""
    program = _program(number)
    for spare in _SPARE_BITS if program else ():
        with working(bits + spare):
            value = program(*map(_ball, arguments))  # type: ignore[misc]
            if not (value.is_finite() and value.imag.contains(0)):
                break
            if value.rel_accuracy_bits() >= bits + 2:
                mantissa, exponent = value.real.mid().man_exp()
                return mpmath.mp.make_mpf(from_man_exp(int(mantissa), int(exponent), bits, "n"))
    variables, form = _FORMS[number]
    point = (exact_floats(sympy.sympify(with_its_digits(x), strict=True)) for x in arguments)
    found = real_value(form.xreplace(dict(zip(variables, point, strict=True))), bits)
    return mpmath.mp.make_mpf(found._as_mpf_val(bits))


def in_floats(number: int, *arguments: Expr) -> Expr:
    """The value of a lambdified form as a float, or as an array for arrays."""
    import numpy as np

    each = np.vectorize(lambda *point: float(_value(number, point, 53)), otypes=[float])
    return each(*arguments)[()]


def in_mpmath(number: int, *arguments: Expr) -> Expr:
    """The value of a lambdified form at mpmath's precision."""
    return _value(number, arguments, mpmath.mp.prec)
