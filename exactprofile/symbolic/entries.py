"""A problem's kernels, matrix entries and rates in sympy, with every input exact."""

from fractions import Fraction
from itertools import product

import sympy
from flint import arb

from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.expression import Terms
from exactprofile.kernel.base import Kernel
from exactprofile.runtime.errors import InputError
from exactprofile.symbolic import integrals
from exactprofile.symbolic.closed_forms import Expr, exact, guarded, symbolic, z
from exactprofile.symbolic.field import SYMBOLIC, Symbolic
from exactprofile.symbolic.guarded_forms import form
from exactprofile.symbolic.series import summands
from exactprofile.symbolic.sympy_balls import enclosure, real_part

_OVER_POWER = {1: integrals.inverse, 2: integrals.inverse_square}


class _DownToZ(Symbolic):
    """It takes the one object `depth` for the symbol z."""

    depth = Fraction(1)

    @staticmethod
    def number(value: Expr) -> Expr:
        return z if value is _DownToZ.depth else exact(value)


def kernel_expression(kernel: Kernel) -> Expr:
    """k(z), written by the kernel's own code."""
    if function := kernel.function_in(SYMBOLIC):
        return function(z)
    return kernel.moments(_DownToZ(), 1, ZERO, _DownToZ.depth)[0].diff(z)


def ball_value(expression: Expr) -> arb:
    """A ball that holds an exact real sympy number, guarded or plain, at the present precision.

    It is wide, or not finite, if that precision is too low. InputError if it is no such number.
    """
    return real_part(enclosure(expression))


def exact_rate(kernel: Kernel, terms: Terms, bottom: Fraction | None) -> Expr:
    """The integral down to `bottom` of k(z) times the sum of c z^j exp(-decay z), guarded.

    j may be a symbol, and `bottom` is None for infinity. InputError if the integral diverges.
    """
    depth, parts = sympy.oo if bottom is None else exact(bottom), []
    for ((j, decay), c), term in product(terms.items(), summands(kernel_expression(kernel), z)):
        parts.append(symbolic(c) * _moment(term, sympy.S(j), exact(decay), depth))
    return guarded(sympy.Add(*parts))


def _moment(term: Expr, order: Expr, decay: Expr, depth: Expr) -> Expr:
    """The integral of z^order exp(-decay z) times one of a kernel's terms."""
    integrals.check_order(order)
    size, varying = term.as_independent(z, as_Add=False)
    others = []
    for factor in sympy.Mul.make_args(varying):
        if isinstance(factor, sympy.exp):
            size, decay = size * factor.subs(z, 0), decay - factor.exp.diff(z)
        elif factor == z:
            order += 1
        else:
            others.append(factor)
    if not others:
        return size * form(integrals.power, order, decay, depth)
    shape = sympy.Mul(*others)
    is_e1 = isinstance(shape, sympy.expint) and shape.args[0] == 1
    line, power = (shape.args[1], 1) if is_e1 else (1 / shape).as_base_exp()
    slope = line.diff(z)
    if slope.has(z) or power not in _OVER_POWER:
        raise InputError(f"the kernel holds {shape}, whose moments have no closed form here")
    offset = line.subs(z, 0) / slope
    if is_e1:
        return size * form(integrals.damped_e1, order, slope, decay, offset, depth)
    return size / slope**power * form(_OVER_POWER[power], order, decay, offset, depth)
