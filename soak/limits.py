"""How often the limits on the rates hold the true ones."""

from fractions import Fraction
from random import Random

import numpy as np
from generators import TIME, WAYS
from oracles import problem

from exactprofile.statistics.rate_limits import rate_limits
from soak.runner import RISK, Misses

_SHARING = {"one background": 1, "two backgrounds": 2, "a background for each row": 100}


def _missed(rows: list[dict[str, object]], truths: list[float], **keys: object) -> bool:
    spans = rate_limits(problem(measurements=rows, **keys).measurements, 1 - Fraction(str(RISK)))
    return not all(x.low <= truth <= x.high for x, truth in zip(spans, truths, strict=True))


def stated_errors(r: Random) -> Misses:
    """The limits of all settings hold together, for each way of stating an error."""
    way, generator = r.choice(list(WAYS)), np.random.default_rng(r.getrandbits(64))
    heading, draw, keys = WAYS[way]
    truths = [10 ** r.uniform(-1.5, 4) for _ in range(r.choice([1, 1, 2]))]
    repeats = r.choice([1, 1, 2, 6])
    rows = [
        dict(zip(heading.split(","), map(str, draw(generator, truth)), strict=True))
        | {"angle": f"{i} deg"}
        for i, truth in enumerate(truths)
        for _ in range(repeats)
    ]
    missed = _missed(rows, truths, **keys)
    assert not (missed and "max_error" in keys)
    return {way + ", repeated" * (repeats > 1): missed}


def backgrounds(r: Random) -> Misses:
    """The same for gross counts, with one background for all rows, for some, or for each."""
    draw = np.random.default_rng(r.getrandbits(64)).poisson
    level, time = 10 ** r.uniform(-1.5, 3), r.choice([2, 10, 100])
    truths = [r.choice([0, 1, 1]) * 10 ** r.uniform(-1.5, 3) for _ in range(r.choice([1, 1, 2]))]
    kind, repeats = r.choice(list(_SHARING)), r.choice([1, 3, 30])
    counted = draw(level * time, min(_SHARING[kind], repeats * len(truths)))
    rows = [
        {
            "angle": f"{i} deg",
            "gross_counts": draw((truth + level) * TIME),
            "live_time": TIME,
            "background_counts": counted[(i * repeats + j) % len(counted)],
            "background_time": time,
        }
        for i, truth in enumerate(truths)
        for j in range(repeats)
    ]
    return {f"{kind}, {repeats} at each setting": _missed(rows, truths)}
