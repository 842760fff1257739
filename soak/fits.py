"""How often the intervals of a fit hold the truth, when the shape is right."""

import math
from random import Random

import numpy as np
from generators import survey, with_data
from oracles import float_kernel, float_rate
from scipy.integrate import quad

from exactprofile import Problem
from exactprofile.methods.data import Data
from exactprofile.methods.fits.intervals import Intervals
from exactprofile.methods.fits.model import Model
from exactprofile.methods.fits.optimum import Optimum
from soak.runner import RISK, Misses

_FORMS = {
    "exponential": lambda z, length: np.exp(-z / length),
    "z-exponential": lambda z, length: z * np.exp(-z / length),
    "gaussian": lambda z, centre, width: np.exp(-(((z - centre) / width) ** 2) / 2),
    "lorentzian": lambda z, centre, width: 1 / (1 + ((z - centre) / width) ** 2),
    "activation": lambda z, buildup, length: (1 + buildup * (z / length - 1)) * np.exp(-z / length),
    "plane": None,
}


def fitted_intervals(r: Random) -> Misses:
    """With counts or a sigma, and at times a fixed parameter or errors of the set-up."""
    shape, keys = r.choice(list(_FORMS)), survey(r, r.randint(4, 6))
    scale, form = 10 ** r.uniform(-1, 0) / float(keys["mu"]), _FORMS[shape]
    drawn = {"centre": scale, "width": scale * r.uniform(0.3, 1), "length": scale}
    drawn["buildup"] = r.uniform(0.1, 0.9)
    names = form.__code__.co_varnames[1:] if form else ("centre",)
    truths = {name: drawn[name] for name in names}
    doubt, rows = r.choice([0, 0, 0, 0.02]), keys["measurements"]
    common = 1 + doubt * r.uniform(-1, 1)
    true_rows = [
        {
            "mu": float(x["mu"]) * common,
            "efficiency": float(x["efficiency"]) * (1 + doubt * r.uniform(-1, 1)),
        }
        for x in rows
    ]
    true = Problem(**with_data(keys, true_rows), profile="1")
    settings, part = [m.setting for m in true.measurements], (0, 0.7 * scale)
    if form is None:
        rates, share = [float(float_kernel(true, s, scale)) for s in settings], 0.0
    else:
        edges, values = scale * np.array([0, 1, 3, 20, 1000]), tuple(truths.values())
        total = scale * quad(lambda x: form(scale * x, *values), 0, math.inf)[0]
        share = quad(form, *part, values)[0] / total
        rates = [
            float_rate(true, s, lambda z: form(z, *values), edges[:-1], edges[1:]).sum() / total
            for s in settings
        ]
    counts, generator = 10 ** r.uniform(4, 9), np.random.default_rng(r.getrandbits(64))
    data = r.choice(
        [
            [{"counts": generator.poisson(counts), "live_time": counts / x} for x in rates],
            [{"rate": r.gauss(x, x / counts**0.5), "sigma": x / counts**0.5} for x in rates],
        ]
    )
    keys |= {"mu_error": "2 %", "efficiency_error": "2 %"} if doubt else {}
    keys |= {"valley_error": 0} if "energy" in keys else {}
    fix = {names[-1]: truths.pop(names[-1])} if r.random() < 0.25 else {}
    # `fit` would spend most of its time on the rival shapes, which change no interval.
    optimum = Optimum(Model(Data(Problem(**with_data(keys, data)))), shape, fix)
    found = Intervals(optimum, 1 - RISK)
    pairs = {
        f"{shape}, {name}": (found.parameter(i), truth)
        for i, (name, truth) in enumerate({"total": 1, **truths}.items())
    }
    if r.random() < 0.2:  # A slice costs more than all the rest.
        pairs["slices"] = found.slice(*part), share
    if fix or doubt:
        pairs["totals with a fixed parameter" if fix else "totals with errors"] = pairs[
            f"{shape}, total"
        ]
    return {kind: not x.lower <= truth <= x.upper for kind, (x, truth) in pairs.items()}
