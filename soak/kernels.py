"""Simulated rates, against quadrature over the depths and the directions."""

from random import Random

import numpy as np
from generators import survey, text
from oracles import float_rate

from exactprofile import Problem, simulate

_ORACLE = 1e-9  # its relative error


def rates(r: Random) -> None:
    """The enclosure of a rate holds the oracle's, for a layer or a damped power."""
    keys = survey(r, 1)
    top, width, length = (float(text(10 ** r.uniform(-3, 0.7) / float(keys["mu"]))) for _ in "123")
    power, digits = r.randint(0, 6), r.choice([2, 5, 12, 30])
    if r.random() < 0.4:
        top = r.choice([0, top])
        given = Problem(**keys, profile=[(top, f"{top} + {width}", 1)])
        truth = float_rate(given, given.measurements[0].setting, np.ones_like, top, top + width)
    else:
        cutoff = r.choice([None, width])
        given = Problem(**keys, profile=f"z^{power}*exp(-z/{length})", cutoff=cutoff)
        truth = float_rate(
            given,
            given.measurements[0].setting,
            lambda z: z**power * np.exp(-z / length),
            0,
            min(cutoff or np.inf, 60 * length),
        )
    (found,) = simulate(given, digits).rates
    assert found.digits >= digits
    assert abs(float(found.value) - truth) <= float(found.radius) + _ORACLE * truth, (found, truth)
