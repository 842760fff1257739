"""What a proved solve and `error` cost, in runs of a bare script that only solves."""

import statistics
import time

from benchmarks import peers
from benchmarks.solves import SETUP, angles, fresh_mu, measured_rates
from exactprofile import Problem, error, solve

PROVED_BITS = 100  # 30 digits
SOLVES = {8: (None, 301), 20: (1.5, 41), 80: (2, 7)}  # for each degree: the most allowed, and runs
ERRORS = {20: (800, 3), 50: (None, 1)}


def least_bits(rates):
    """The script is given, for free, the least precision at which it proves 30 digits."""

    def enough(bits):
        try:
            found = peers.recurrence("18", rates, bits)
        except ZeroDivisionError:
            return False
        return all(x.rel_accuracy_bits() >= PROVED_BITS for x in found)

    low, high = PROVED_BITS, 200 + 40 * len(rates)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def seconds(function, *arguments):
    """The processor's time, which other programs disturb less than they do the clock's."""
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def time_solve(mu, rates):
    problem = Problem(mu=mu, angles=angles(len(rates)), rates=rates, **SETUP)
    return seconds(solve, problem, 30, "ball")


def time_error(mu, rates):
    """A known profile is the longer case, since its actual error is found too."""
    problem = Problem(mu=mu, angles=angles(len(rates)), profile="z*exp(-z/0.003)", **SETUP)
    return seconds(error, problem)


def report():
    print("ours   degree  script's bits   ours (ms)  script (ms)    ratio  at most")
    for name, timed, targets, repeats in (
        ("ball", time_solve, SOLVES, 1),
        ("error", time_error, ERRORS, 15),
    ):
        for degree, (target, runs) in targets.items():
            rates = measured_rates(degree)
            bits, mine, theirs = least_bits(rates), [], []
            for _ in range(runs):
                mu = fresh_mu()
                mine.append(timed(mu, rates))
                theirs += [seconds(peers.recurrence, mu, rates, bits) for _ in range(repeats)]
            ours, script = statistics.median(mine), statistics.median(theirs)
            print(
                f"{name:6} {degree:6} {bits:14} {1e3 * ours:11.2f} {1e3 * script:12.2f} "
                f"{ours / script:8.2f} {target or '':8}"
            )
