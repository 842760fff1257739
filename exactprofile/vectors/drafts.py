"""The inputs of the cases: from problems, and drawn from a seed.

The draws use only integers and exact scaling, so they are the same on every platform.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any

from exactprofile.arithmetic.balls import Entry, midpoint, radians
from exactprofile.arithmetic.exact import ZERO, Angle
from exactprofile.arithmetic.precision import working
from exactprofile.inputs.problem import Problem
from exactprofile.methods.choice import system_of
from exactprofile.runtime.errors import InputError
from exactprofile.vectors.cases import nearest_double

_BITS = 200
_HARD = ("cancellation", "tiny-attenuation", "huge-attenuation", "grazing", "high-degree")
_DESIGNS = ("random", *_HARD, "multi-pixel", "several-lines")
FAMILIES = {
    "moment": ("random", "cancellation", "random", *_HARD, "near-underflow"),
    "kernel": _DESIGNS,
    "solve": ("random", "zero-last-column", "high-degree", "known-surface", "near-underflow"),
    "profile": ("random", "known-surface", *_DESIGNS),
}


@dataclass(frozen=True)
class Draft:
    """A case without its answer."""

    kind: str
    flags: tuple[str, ...]
    inputs: dict[str, Any]


def _double(value: Entry) -> float:
    double = nearest_double(midpoint(value))
    if math.isinf(double) or (value != 0 and not double):
        raise InputError("the problem has a number outside the range of binary64")
    return double


def _flags(origin: str, **notes: bool) -> tuple[str, ...]:
    named = (name.replace("_", "-") for name, applies in notes.items() if applies)
    return tuple(dict.fromkeys([origin, *named]))


def drafts_of(
    problem: Problem, origin: str, slices: Sequence[tuple[Fraction, Fraction]] = ()
) -> list[Draft]:
    """Cases of every kind. A ring, a cover or a response gives only its linear system."""
    system = system_of(problem)
    settings, depth, degree = system.data.settings, problem.zeta, system.basis.size - 1
    with working(_BITS):
        system.check_cost(system.basis.size**4)
        rows, values = system.stacked()
        matrix, rhs = tuple(tuple(map(_double, row)) for row in rows), tuple(map(_double, values))
        angles = [_double(radians(m.angle)) for m in settings]
        last_slant = _double(system.data.kernels[-1].decay())
    notes = {
        "multi_pixel": any(len(m.heights) > 1 for m in settings),
        "several_lines": len({(m.mu, m.gain) for m in settings}) > 1,
    }
    known = bool(system.basis.known())
    flags = _flags(origin, **notes, known_surface=known, zero_last_column=known)
    square = Draft("solve", flags, {"matrix": matrix, "rhs": rhs})
    if problem.geometry != "pencil" or any(x.covers or x.response for x in settings):
        return [square]
    design = {
        "degree": degree,
        "area": float(problem.area),
        "depth": float(depth),
        "angles": tuple(angles),
        "mu": tuple(float(m.mu) for m in settings),
        "efficiency": tuple(float(m.gain) for m in settings),
        "heights": tuple(tuple(map(float, m.heights)) for m in settings),
    }
    ends = slices or [(ZERO, depth / 4), (depth / 4, depth)]
    data = {
        "rates": rhs[: len(settings)],
        "surface_value": None if problem.surface_value is None else _double(problem.surface_value),
        "surface_slope": None if problem.surface_slope is None else _double(problem.surface_slope),
        "slices": tuple((float(top), float(bottom)) for top, bottom in ends),
    }
    moment = {"a": last_slant, "height": float(settings[-1].heights[0]), "depth": float(depth)}
    return [
        square,
        Draft("kernel", _flags(origin, **notes), design),
        Draft("profile", _flags(origin, **notes, known_surface=known), design | data),
        *(Draft("moment", (origin,), {"j": j} | moment) for j in range(degree + 1)),
    ]


def _between(random: Random, low: int, high: int) -> float:
    """A double from 2^low to 2^high, even in its exponent."""
    return math.ldexp(1 + random.getrandbits(52) / 2**52, random.randrange(low, high))


def _scales(random: Random, family: str) -> tuple[float, float, float]:
    """An attenuation, a height and a depth."""
    depth = _between(random, -8, -1)
    attenuation = {"tiny-attenuation": (-27, -10), "huge-attenuation": (7, 17)}.get(family, (-2, 2))
    height = (7, 17) if family == "cancellation" else (-3, 2)
    return _between(random, *attenuation) / depth, _between(random, *height) * depth, depth


def _moment(random: Random, family: str) -> dict[str, Any]:
    a, height, depth = _scales(random, family)
    orders = {"cancellation": (3, 12), "high-degree": (20, 60), "near-underflow": (15, 40)}
    j = random.randint(*orders.get(family, (0, 10)))
    if family == "grazing":
        a = 18 * _between(random, 6, 10)
    if family == "near-underflow":
        # I_j is about depth^(j+1) / height^2.
        power = random.randint(-1085, -1000) // (j - 1)
        a, height, depth = (
            math.ldexp(x, k)
            for x, k in (
                (a * depth, -power),
                (height / depth, power),
                (1 + random.random() / 4, power),
            )
        )
    return {"j": j, "a": a, "height": height, "depth": depth}


def _design(random: Random, family: str) -> Problem:
    mu, height, depth = _scales(random, family)
    count = random.randint(8, 12) if family == "high-degree" else random.randint(1, 4)
    angles = [1.35 * (i + random.random() * 0.7) / count for i in range(count)]
    if family == "grazing":
        angles[-1] = math.pi / 2 - _between(random, -9, -6)
    rows = []
    for angle in angles:
        row: dict[str, Any] = {"angle": Angle(ZERO, Fraction(angle))}
        if family == "multi-pixel":
            row["height"] = [
                Fraction(height * _between(random, 0, 1)) for _ in range(random.randint(2, 5))
            ]
        if family == "several-lines":
            row |= {
                "mu": Fraction(mu * _between(random, -1, 1)),
                "efficiency": Fraction(_between(random, -4, 0)),
            }
        rows.append(row)
    keys: dict[str, Any] = {
        "mu": mu,
        "height": height,
        "depth": depth,
        "area": _between(random, -17, -10),
    }
    if family == "known-surface":
        names = random.choice(
            [["surface_value"], ["surface_slope"], ["surface_value", "surface_slope"]]
        )
        keys |= {name: random.choice([0.0, _between(random, -2, 2)]) for name in names}
    shape = f"(z/{depth!r})^{random.randint(0, 2)} * exp(-{random.randint(4, 9)}*z/{depth!r})"
    return Problem(measurements=rows, profile=shape, **{k: Fraction(x) for k, x in keys.items()})


def _system(random: Random, family: str) -> dict[str, Any]:
    """A matrix with a heavy diagonal, on which term elimination needs no pivoting."""
    size = random.randint(10, 16) if family == "high-degree" else random.randint(2, 6)

    def entry() -> float:
        return random.choice([-1, 1]) * _between(random, -3, 0)

    matrix = [[entry() * (4 * size if i == j else 1) for j in range(size)] for i in range(size)]
    rhs = [entry() for _ in range(size)]
    if family == "near-underflow":
        rhs = [math.ldexp(value, -1015) for value in rhs]
    if family == "zero-last-column":
        for row in random.sample(matrix[:-1], random.randint(1, size - 1)):
            row[-1] = 0.0
        if not matrix[0][-1]:
            # Like a known surface value, and in the very place of the appendix's first pivot.
            matrix.append([matrix.pop(0)[0], *[0.0] * (size - 1)])
    return {"matrix": tuple(map(tuple, matrix)), "rhs": tuple(rhs)}


def drawn(seed: int, kind: str, number: int) -> Draft:
    """Draft `number` of a kind. It does not depend on how many others there are."""
    random, family = Random(f"{seed}/{kind}/{number}"), FAMILIES[kind][number % len(FAMILIES[kind])]
    if kind == "moment":
        return Draft(kind, (family,), _moment(random, family))
    if kind == "solve" and family != "known-surface" and (family != "random" or number % 2):
        return Draft(kind, (family,), _system(random, family))
    return next(d for d in drafts_of(_design(random, family), family) if d.kind == kind)
