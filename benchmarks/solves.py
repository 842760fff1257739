"""Our proved solve against each peer, from text inputs to 30 correct digits."""

import statistics
import time
from fractions import Fraction
from functools import cache
from itertools import count

import mpmath

import exactprofile
from benchmarks import peers

TARGETS = [  # our arithmetic, the peer, and the least ratio at each degree
    ("mpmath", peers.quad, {8: 30, 20: 100}),
    ("mpmath", peers.gammainc, {8: 2, 20: 4}),
    ("ball", peers.gamma_upper, {8: 1.5, 20: 2.5}),
]
SETUP = {"height": peers.HEIGHT, "area": peers.AREA, "depth": peers.DEPTH}
_fresh = count(1)


def fresh_mu():
    """A new mu each time, so that no cache answers."""
    return f"18.{next(_fresh):05}"


@cache
def angles(number):
    return [f"{60 * i}/{number - 1} deg" for i in range(number)]


def measured_rates(degree):
    design = exactprofile.Problem(
        mu=18, profile="z*exp(-z/0.003)", angles=angles(degree - 1), **SETUP
    )
    return [str(rate.value) for rate in exactprofile.simulate(design, 15).rates]


def ours(arithmetic, mu, rates, digits=30):
    problem = exactprofile.Problem(mu=mu, angles=angles(len(rates)), rates=rates, **SETUP)
    return exactprofile.solve(problem, digits, arithmetic).coefficients


def least_precision(peer, rates):
    """The peer is given, for free, the least precision (in steps of 5) that is enough for it."""
    truth = [Fraction(c.value) for c in ours("ball", "18", rates, 40)]

    def enough(dps):
        try:
            found = peer("18", rates, dps)
        except ZeroDivisionError:
            return False
        if peer is peers.gamma_upper:
            return all(x.rel_accuracy_bits() >= 100 for x in found)
        digits = [Fraction(mpmath.nstr(x, 45)) for x in found]
        return all(abs(x / y - 1) < 1e-30 for x, y in zip(digits, truth, strict=True))

    low, high = 6, 80
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(5 * middle) else (middle, high)
    return 5 * high


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def report():
    print("our solve   peer         degree  peer's digits  ours (ms)  peer (ms)   ratio  target")
    for arithmetic, peer, targets in TARGETS:
        for degree, target in targets.items():
            rates = measured_rates(degree)
            dps = least_precision(peer, rates)
            pairs = []
            for _ in range(3 if peer is peers.quad else 41):
                times = [seconds(ours, arithmetic, fresh_mu(), rates) for _ in range(3)]
                pairs.append((statistics.median(times), seconds(peer, fresh_mu(), rates, dps)))
            mine, theirs = (statistics.median(column) for column in zip(*pairs, strict=True))
            print(
                f"{arithmetic:11} {peer.__name__:12} {degree:6} {dps:14} {1e3 * mine:10.2f} "
                f"{1e3 * theirs:10.2f} {theirs / mine:7.1f} {target:7}"
            )
