"""A true profile rho(z): a formula or a table of layers."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from flint import acb, arb, arb_series

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.expression import Expression, evaluate
from exactprofile.arithmetic.precision import series_length

_NAN = acb("nan", "nan")


def _complex_power(base: acb, exponent: Fraction, analytic: bool) -> acb:
    if exponent.denominator == 1:
        # Inverting first keeps a wide ball further from zero.
        return base**exponent.numerator if exponent >= 0 else (1 / base) ** -exponent.numerator
    if base.real > 0:
        return (base.log() * ball(exponent)).exp()
    if analytic or exponent < 0 or base.real < 0:
        return _NAN
    size = arb(0, (base.abs_upper() ** ball(exponent)).upper())
    return acb(size, size)


def complex_value(expression: Expression, z: acb, analytic: bool = False) -> acb:
    """The expression on a complex ball.

    With `analytic`, the result is not finite unless the expression is holomorphic on the ball:
    this is the contract of Arb's quadrature.
    """
    rules = {name: getattr(acb, name) for name in ("exp", "sin", "cos", "erf", "erfc")}
    rules |= {
        "number": lambda value: acb(ball(value)),
        "z": lambda: z,
        "pi": acb.pi,
        "pow": lambda base, exponent: _complex_power(base, exponent, analytic),
        "log": lambda x: x.log() if x.real > 0 else _NAN,
        "abs": lambda x: x.real_abs(analytic=analytic),
    }
    return evaluate(expression, rules)


def constant_value(expression: Expression) -> arb:
    """A ball for an expression that is free of z; not finite if it is undefined."""
    return complex_value(expression, acb(0)).real


def taylor(expression: Expression, z: arb, count: int) -> list[arb]:
    """The first `count` Taylor coefficients, each valid at every point of the ball `z`.

    They are not finite where the expression may fail to be smooth.
    """

    def first(x: arb_series) -> arb:
        return (x.coeffs() or [arb(0)])[0]

    def undefined() -> arb_series:
        return arb_series([arb.nan()] * count)

    def power(x: arb_series, exponent: Fraction) -> arb_series:
        if exponent.denominator != 1:
            return (x.log() * ball(exponent)).exp() if first(x) > 0 else undefined()
        if exponent < 0:
            return power(x.inv(), -exponent) if first(x) != 0 else undefined()
        return x**exponent.numerator

    rules = {name: getattr(arb_series, name) for name in ("exp", "sin", "cos", "erf", "erfc")}
    rules |= {
        "number": lambda value: arb_series([ball(value)]),
        "z": lambda: arb_series([z, 1]),
        "pi": lambda: arb_series([arb.pi()]),
        "pow": power,
        "log": lambda x: x.log() if first(x) > 0 else undefined(),
        "abs": lambda x: x if first(x) > 0 else -x if first(x) < 0 else undefined(),
    }
    with series_length(max(count, 2)):
        coefficients = evaluate(expression, rules).coeffs()
    return [*coefficients, *[arb(0)] * count][:count]


@dataclass(frozen=True)
class Formula:
    """rho(z) = `expression` down to `cutoff` (None for no end), and zero below."""

    text: str
    expression: Expression
    cutoff: Fraction | None = None

    def value(self, z: Fraction) -> arb:
        """rho(z)."""
        if self.cutoff is not None and z > self.cutoff:
            return arb(0)
        return complex_value(self.expression, acb(ball(z))).real

    def above(self, depth: Fraction) -> "Formula":
        """The profile with nothing below `depth`."""
        return replace(self, cutoff=depth if self.cutoff is None else min(depth, self.cutoff))


@dataclass(frozen=True)
class Layers:
    """rho(z) constant on each (top, bottom, concentration), and zero elsewhere."""

    layers: tuple[tuple[Fraction, Fraction, Fraction], ...]

    @property
    def text(self) -> str:
        """A short description."""
        return f"{len(self.layers)} layers"

    @property
    def cutoff(self) -> Fraction:
        """The depth below which there is no activity."""
        return max((bottom for _, bottom, rho in self.layers if rho), default=ZERO)

    def value(self, z: Fraction) -> arb:
        """rho(z)."""
        return ball(next((rho for top, bottom, rho in self.layers if top <= z < bottom), ZERO))

    def above(self, depth: Fraction) -> "Layers":
        """The profile with nothing below `depth`."""
        kept = [(top, min(bottom, depth), rho) for top, bottom, rho in self.layers]
        return Layers(tuple(layer for layer in kept if layer[0] < depth))


Profile: TypeAlias = Formula | Layers
