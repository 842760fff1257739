"""The inputs of the cases that are drawn from a seed.

The draws use only integers and correctly rounded arithmetic, so they are the same on every
platform.
"""

import math
from fractions import Fraction
from random import Random
from typing import Any

from exactprofile.api.problem import Problem
from exactprofile.arithmetic.exact import ZERO, Angle, exact_text
from exactprofile.kernel.geometries import kernels_of
from exactprofile.model.setting import ELECTRON
from exactprofile.vectors.cases import UnansweredCase
from exactprofile.vectors.problem_cases import cases_of
from exactprofile.vectors.rings import row_case

_EXTREME_SCALES = ("cancellation", "tiny-attenuation", "huge-attenuation")
_HARD = (*_EXTREME_SCALES, "grazing", "high-degree")
_DESIGNS = ("random", *_HARD, "multi-pixel", "several-lines")
_RINGS = ("random", "angular-response", "covered", "horizon", "thin-ring", "multi-pixel")
FAMILIES = {
    "moment": ("random", "cancellation", "random", *_HARD, "near-underflow"),
    "kernel": _DESIGNS,
    "solve": ("random", "zero-last-column", "high-degree", "known-surface", "near-underflow"),
    "profile": ("random", "known-surface", *_DESIGNS),
    "ring": (*_RINGS, *_HARD),
    "valley": (
        "random",
        "covered",
        "narrow-window",
        "multi-pixel",
        *_EXTREME_SCALES,
        "high-degree",
    ),
    "laguerre": ("random", "known-surface", *_DESIGNS),
    "curve": ("random", "known-surface", *_DESIGNS),
}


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
        a, height = math.ldexp(a * depth, -power), math.ldexp(height / depth, power)
        depth = math.ldexp(1 + random.random() / 4, power)
    return {"j": j, "a": a, "height": height, "depth": depth}


def _design(random: Random, family: str) -> Problem:
    mu, height, depth = _scales(random, family)
    count = random.randint(8, 12) if family == "high-degree" else random.randint(1, 4)
    angles = [1.35 * (i + random.random() * 0.7) / count for i in range(count)]
    if family == "grazing":
        angles[-1] = math.pi / 2 - _between(random, -9, -6)
    rows = []
    for angle in angles:
        row: dict[str, object] = {"angle": Angle(ZERO, Fraction(angle))}
        if family == "multi-pixel":
            pixels = random.randint(2, 5)
            row["height"] = [Fraction(height * _between(random, 0, 1)) for _ in range(pixels)]
        if family == "several-lines":
            row["mu"] = Fraction(mu * _between(random, -1, 1))
            row["efficiency"] = Fraction(_between(random, -4, 0))
        rows.append(row)
    keys = {"mu": mu, "height": height, "depth": depth, "area": _between(random, -17, -10)}
    if family == "known-surface":
        choices = [["surface_value"], ["surface_slope"], ["surface_value", "surface_slope"]]
        for name in random.choice(choices):
            keys[name] = random.choice([0.0, _between(random, -2, 2)])
    shape = f"(z/{depth!r})^{random.randint(0, 2)} * exp(-{random.randint(4, 9)}*z/{depth!r})"
    return Problem(measurements=rows, profile=shape, **{k: Fraction(x) for k, x in keys.items()})


def _ending_smoothly(problem: Problem, lengths: int) -> Problem:
    """The design with a profile that meets the method's conditions, so that rho* is near it."""
    zeta = exact_text(problem.zeta)
    return problem.replace(
        profile=f"(1 - z/{zeta})^2 * exp(-{lengths}*z/{zeta})",
        cutoff=problem.zeta,
        surface_value=None if problem.surface_value is None else 1,
        surface_slope=None if problem.surface_slope is None else -(lengths + 2) / problem.zeta,
    )


def _surroundings(random: Random, family: str) -> dict[str, Any]:
    """The keys of a detector over ground. A family has its own feature, and others by chance."""
    mu, height, depth = _scales(random, family)
    needs_air = family in ("cancellation", "multi-pixel", "covered")
    has_air = needs_air or (family != "horizon" and random.randrange(3) > 0)
    pixels = random.randint(2, 5) if family == "multi-pixel" else 1
    keys: dict[str, Any] = {
        "geometry": "ring",
        "mu": Fraction(mu),
        "depth": Fraction(depth),
        "area": Fraction(_between(random, -12, -6)),
        "efficiency": Fraction(_between(random, -4, 0)),
        "height": [Fraction(height * _between(random, 0, 1)) for _ in range(pixels)],
        "air_mu": ZERO,
    }
    if has_air:
        keys["air_mu"] = Fraction(_between(random, -7, 0) / height)
    if family == "covered" or (has_air and random.randrange(3) == 0):
        layers = [height * _between(random, -6, -2) for _ in range(random.randint(1, 3))]
        keys["cover"] = [[Fraction(t), Fraction(_between(random, -5, -1) / t)] for t in layers]
    return keys


def _ring(random: Random, family: str) -> dict[str, Any]:
    """The keys that say which directions a ring accepts, and how well."""
    inner = random.choice([0, 50 * random.random()])
    outer = random.choice([90, inner + 5 + 30 * random.random()])
    if family == "horizon":
        outer = 90
    elif family == "grazing":
        outer = 90 - _between(random, -4, 0)
    elif family == "thin-ring":
        outer = inner + _between(random, -6, -1)
    ends = {"inner_angle": Angle(Fraction(inner) / 180), "angle": Angle(Fraction(outer) / 180)}
    keys: dict[str, Any] = {"measurements": [ends | {"rate": 1}]}
    if family == "angular-response" or random.randrange(3) == 0:
        angles = sorted(random.sample(range(0, 91, 10), random.randint(2, 5)))
        keys["response"] = [[f"{x} deg", Fraction(_between(random, -2, 1))] for x in angles]
    return keys


def _valley(random: Random, family: str) -> dict[str, Any]:
    """The keys of a window that takes the scatters between two values of 1 - cos(angle)."""
    line, least = _between(random, 8, 11), _between(random, -8, -5)
    most = least + _between(random, *(-14, -10) if family == "narrow-window" else (-6, -4))
    low, high = (line / (1 + turn * line / float(ELECTRON)) for turn in (most, least))
    energies = {"energy": line, "valley_from": low, "valley_to": high}
    row = {name: f"{exact_text(Fraction(value))} keV" for name, value in energies.items()}
    own = Fraction(random.choice([0.0, _between(random, -8, -4), _between(random, -8, -4)]))
    return {"measurements": [row | {"angle": "90 deg", "own_valley": own, "rate": 1}]}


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


def drawn(seed: int, kind: str, number: int) -> UnansweredCase:
    """Case `number` of a kind. It does not depend on how many others there are."""
    random, family = Random(f"{seed}/{kind}/{number}"), FAMILIES[kind][number % len(FAMILIES[kind])]
    if kind == "moment":
        return UnansweredCase(kind, (family,), _moment(random, family))
    if kind == "solve" and family != "known-surface" and (family != "random" or number % 2):
        return UnansweredCase(kind, (family,), _system(random, family))
    if kind in ("ring", "valley"):
        detector = _ring if kind == "ring" else _valley
        problem = Problem(**_surroundings(random, family), **detector(random, family))
        degree = random.randint(*(12, 20) if family == "high-degree" else (1, 5))
        return row_case(kernels_of(problem)[0], degree, problem.zeta, family)
    problem = _design(random, family)
    if kind == "curve":
        problem = _ending_smoothly(problem, random.randint(1, 5))
    length = problem.zeta * Fraction(_between(random, -4, -1)) if kind == "laguerre" else None
    return next(d for d in cases_of(problem, family, length=length) if d.kind == kind)
