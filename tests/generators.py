"""Random inputs, for the seeded tests and for the soak."""

import math
import random
from decimal import Context
from fractions import Fraction

from oracles import log_uniform, views

TIME = 10


# For each way of stating an error: its heading, a draw of one row, and its top-level keys.
WAYS = {
    "counts": ("counts,live_time", lambda r, x: (r.poisson(x * TIME), TIME), {}),
    "counts and their root": (
        "counts,counts_sigma,live_time",
        lambda r, x: (n := r.poisson(x * TIME), f"{math.sqrt(n):.4f}", TIME),
        {},
    ),
    "a rate and the root of its counts": (
        "rate,sigma,live_time",
        lambda r, x: ((n := r.poisson(x * TIME)) / TIME, f"{math.sqrt(n) / TIME:.4f}", TIME),
        {},
    ),
    "net counts": (
        "net counts,counts_sigma,live_time",
        lambda r, x: (
            (g := r.poisson(x * TIME + 4)) - (b := r.poisson(4)),
            f"{math.sqrt(g + b):.4f}",
            TIME,
        ),
        {},
    ),
    "a fixed sigma": ("rate,sigma", lambda r, x: (r.normal(x, x / 10), x / 10), {}),
    "uneven sigmas": ("rate,sigma", lambda r, x: (r.normal(x, s := x * r.uniform(0.01, 1)), s), {}),
    "a percentage": ("rate", lambda r, x: (r.normal(x, x / 10),), {"sigma": "10%"}),
    "a wide percentage": ("rate,unc (%)", lambda r, x: (r.normal(x, x / 4), 25), {}),
    "a hard percentage": ("rate", lambda r, x: (x * r.uniform(0.8, 1.2),), {"max_error": "20%"}),
}


def random_system(seed, zeros):
    r = random.Random(seed)
    size = r.randint(1, 8)

    def entry():
        return Fraction(r.randint(-9, 9) or 1, r.randint(1, 7)) * (r.random() >= zeros)

    return [[entry() for _ in range(size)] for _ in range(size)], [entry() for _ in range(size)]


def instrument(generator):
    angles = sorted(generator.sample(range(91), generator.randint(1, 4)))
    return {
        "response": [[f"{x} deg", f"{generator.uniform(0.2, 1.5):.2f}"] for x in angles],
        "cover": [
            {"thickness": log_uniform(generator, -3, -2.1), "mu": log_uniform(generator, 0, 2)}
            for _ in range(generator.randint(1, 2))
        ],
    }


GRID = [Fraction(i, 24) for i in range(25)]


def rings(*edges, **keys):
    rows = [{"inner_angle": f"{inner} deg", "angle": f"{outer} deg"} for inner, outer in edges]
    return {"geometry": "ring", "measurements": rows, "profile": "1", **keys}


def random_design(rng, kind, n):
    """Keys for n ordered kernels, over decades of mu zeta and of zeta / R. zeta is 1."""

    def scale():
        return f"{10 ** rng.uniform(-2, 2):.3g}"

    keys = {"depth": 1, "cutoff": 1, "mu": scale(), "height": [scale() for _ in range(n % 2 + 1)]}
    edges = sorted(rng.sample(range(85), 2 * n))
    if kind == "pencil":
        return keys | {"angles": [f"{x} deg" for x in edges[:n]]}
    if kind == "lines":
        return keys | {"measurements": [{"angle": f"{x} deg", "mu": scale()} for x in edges[:n]]}
    if kind == "cones":
        return keys | rings(*((0, x) for x in [*edges[1:n], 90]), air_mu=rng.choice([0, "0.01"]))
    keys |= rings(*zip(edges[::2], edges[1::2], strict=True), air_mu="0.01")
    return keys | {"measurements": [row | {"height": scale()} for row in keys["measurements"]]}


def power(degree):
    """z^(N-1) (1 - z)^2: its formula, values, total, surface data and B for M = N + 1 and N."""
    total = Fraction(2, degree * (degree + 1) * (degree + 2))
    # The derivative of order N is linear, and largest in size at an end.
    sizes = math.factorial(degree + 1), max(degree - 1, 2) * math.factorial(degree)
    values = [z ** (degree - 1) * (1 - z) ** 2 for z in GRID]
    return f"z^{degree - 1}*(1 - z)^2", values, total, (0, 0), sizes


def exponential(degree, c):
    """The same for exp(c (1 - z)) less its tangent at 1, with c > 0. Its values are floats."""
    values = [math.exp(c * (1 - z)) - 1 - c * (1 - z) for z in GRID]
    sizes = [c**order * math.exp(c) for order in (degree + 1, degree)]
    # The method amplifies an error in its data, so floats would not do for these two.
    top = Fraction(Context(80).exp(c))
    surface = top - 1 - c, c - c * top
    total = math.expm1(c) / c - 1 - c / 2
    return f"exp({c}*(1 - z)) - 1 - {c}*(1 - z)", values, total, surface, sizes


def text(value):
    """A float as three digits of decimal text."""
    return f"{value:.3g}"


def survey(r, count, geometries=("pencil", "ring", "valley")):
    """Keys for `count` distinct settings, with or without covers, a response, pixels and air."""
    geometry, mu = r.choice(geometries), log_uniform(r, 0, 2.3)
    keys = {key: value for key, value in instrument(r).items() if r.random() < 0.4}
    keys |= {"mu": mu, "area": log_uniform(r, -5, -2), "line_yield": "0.85", "density": 1300}
    keys["height"] = [log_uniform(r, -1.7, 0.5) for _ in range(r.choice([1, 1, 2, 3]))]
    rows = []
    for angle in r.sample(range(0 if geometry == "pencil" else 5, 86), count):
        row = {"angle": f"{angle} deg", "efficiency": r.choice(["0.9", "0.35"])}
        if geometry != "pencil":
            ends = r.choice([(0, angle), (angle, 90), (r.randrange(angle), angle)])
            row |= views(ends)[0]
        rows.append(row | {"mu": r.choice([mu, mu, text(float(mu) * r.uniform(0.4, 2.5))])})
    if geometry == "pencil":
        return keys | {"measurements": rows}
    if r.random() < 0.5:
        rows[0] |= views((0, 90))[0]
    if geometry == "valley":
        keys["energy"] = f"{(line := r.choice([662, r.randint(200, 2700)]))} keV"
        for row in rows[-r.choice([1, 1, 2]) :]:
            turns = r.uniform(0.06, 0.14), r.uniform(0.005, 0.05)
            low, high = (f"{line / (1 + x * line / 511):.2f} keV" for x in turns)
            row |= views((0, 90), valley_from=low, valley_to=high, response="0 deg: 0.9")[0]
            row["own_valley"] = r.choice([0, "0.02", "0.3"])
    air = r.choice([0, log_uniform(r, -3, -1)])
    return keys | {"geometry": "ring", "air_mu": air, "measurements": rows}


def with_data(keys, data):
    """The keys, with more cells in each row of the measurements."""
    rows = zip(keys["measurements"], data, strict=True)
    return keys | {"measurements": [row | cells for row, cells in rows]}
