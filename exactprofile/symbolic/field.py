"""sympy's numbers and symbols as an arithmetic, in which the kernels' code writes its formulas."""

from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction

import sympy
from flint import arb

from exactprofile.arithmetic.exact import Angle
from exactprofile.arithmetic.fields import Analytic
from exactprofile.symbolic.sympy_balls import Expr, enclosure


def exact(value: Fraction | Angle) -> Expr:
    """One of our exact numbers, in sympy."""
    if isinstance(value, Angle):
        return exact(value.half_turns) * sympy.pi + exact(value.radians)
    return sympy.Rational(value.numerator, value.denominator)


class Symbolic(Analytic):
    """Nothing is rounded. Of a negative number, `log` and `e1` give the real part: their
    imaginary parts cancel in each moment, so a profile may grow faster than the kernel falls."""

    number = staticmethod(exact)
    exp = staticmethod(sympy.exp)

    def ball(self, value: Expr) -> arb:
        return enclosure(value).real

    def pi(self) -> Expr:
        return sympy.pi

    def euler(self) -> Expr:
        return sympy.EulerGamma

    def cos(self, angle: Angle) -> Expr:
        return sympy.cos(exact(angle))

    def log(self, x: Expr) -> Expr:
        return sympy.log(-x if x.is_negative else x)

    def e1(self, x: Expr) -> Expr:
        return -sympy.Ei(-x) if x.is_negative else sympy.expint(1, x)

    def guard(self, bits: float) -> AbstractContextManager[object]:
        return nullcontext()


SYMBOLIC = Symbolic()
