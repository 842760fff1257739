"""Every geometry's kernel and moments to about 35 digits, with none of the package's formulas."""

from functools import cache
from itertools import pairwise

from flint import arb, ctx
from oracles import above, exact, gain, radians, valley_constants

from exactprofile.arithmetic.precision import working

BITS = 192


def _response(setting, c):
    entries = [(radians(angle).cos(), exact(r)) for angle, r in setting.response]
    if not entries or c.mid() >= entries[0][0].mid():
        return entries[0][1] if entries else arb(1)
    for (start, first), (end, second) in pairwise(entries):
        if c.mid() >= end.mid():
            return first + (second - first) * (c - start) / (end - start)
    return entries[-1][1]


def _e1(x):
    if x > 400:
        return arb(0, (-x).exp())
    with working(ctx.prec + int(3 * float(x))):  # The series cancels.
        return x.mid().expint(1)


def _ring(s):
    """The integral of r exp(-T/c) dc / c, as a function of T."""
    bends = [
        angle for angle, _ in s.response if float(s.inner_angle) < float(angle) < float(s.angle)
    ]
    cosines = [radians(angle).cos() for angle in (s.inner_angle, *bends, s.angle)]
    values = [_response(s, c) for c in cosines]

    def at(depth):
        ends, total = [], 0
        for c in cosines:
            e1 = _e1(depth / c) if c > 0 else arb(0)
            ends.append((e1, c * (-depth / c).exp() - depth * e1 if c > 0 else arb(0)))
        for i, (upper, lower) in enumerate(pairwise(ends)):
            slope = (values[i] - values[i + 1]) / (cosines[i] - cosines[i + 1])
            level = values[i] - slope * cosines[i]
            total += level * (upper[0] - lower[0]) + slope * (upper[1] - lower[1])
        return total

    return at


def kernel(given, setting):
    """k as a function of a ball."""
    s, area, mu = setting, exact(given.area), exact(setting.mu)
    if not given.has_rings:
        c, heights = radians(s.angle).cos(), list(map(exact, s.heights))
        factor = exact(gain(s)) * _response(s, c) * (-exact(above(s, 0)) / c).exp()
        factor *= area**2 * c / (4 * arb.pi())
        return lambda z: factor * (-mu * z / c).exp() * sum(1 / (z + R) ** 2 for R in heights)
    peak, depths = _ring(s), [exact(above(s, height)) for height in s.heights]

    def valley(depth):
        strength, epsilon = valley_constants(*s.window[:3])
        scattered = strength * _response(s, arb(1)) * ((epsilon - 1) * depth).exp()
        return scattered + (exact(s.window.own) * peak(depth) if s.window.own else 0)

    factor, part = exact(gain(s)) * area / 2, valley if s.window else peak
    return lambda z: factor * sum(part(depth + mu * z) for depth in depths)


@cache
def _rule():
    """The nodes and weights of the tanh-sinh rule from 0 to 1."""
    rule = []
    with working(BITS):
        for t in (arb(i) / 48 for i in range(-200, 201)):
            u = arb.pi() * t.sinh()
            weight = arb.pi() * t.cosh() / (2 * (u / 2).cosh()) ** 2 / 48
            rule.append(((1 / (1 + (-u).exp())).mid(), weight.mid()))
    return rule


def moments(function, count, top, bottom):
    """The integrals of z^j times the function. Their radii are estimates.

    Halving the step about squares the rule's relative error; the power 1.5 is taken.
    """
    top, width = exact(top), exact(bottom - top)
    depths = [top + width * x for x, _ in _rule()]
    terms = [width * weight * function(z) for z, (_, weight) in zip(depths, _rule(), strict=True)]
    found = []
    for _ in range(count):
        fine, coarse = sum(terms), 2 * sum(terms[::2])
        found.append(fine * arb(1, abs(coarse / fine - 1).abs_upper() ** 1.5 + 1e-38))
        terms = [term * z for term, z in zip(terms, depths, strict=True)]
    return found
