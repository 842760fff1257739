"""What the paper claims, in our words. Each function returns our result,
whether it agrees, and perhaps whether it partly does."""

import statistics
from dataclasses import replace

import numpy as np

import exactprofile
from papers.curves import Solved, everything, figure, listed, percent, spread

SAME, CLOSE, WILD = 0.02, 0.1, 0.25
CLAIMS = []


def claim(text):
    def register(test):
        CLAIMS.append((text, test))
        return test

    return register


def verdict(agrees, partly=False):
    return "confirmed" if agrees else "partly confirmed" if partly else "**not confirmed**"


def _verdicts(curves):
    return [solved.solution.shape.verdict for solved in curves]


@claim("Fig. 1: zeta = 0.01 gives a hump, 0.025 dips below zero, and the two between look right.")
def _():
    curves = figure(1)
    dip = min((f.size for solved in curves for f in solved.solution.shape.negative), default=0)
    shapes = listed(curves, lambda solved: solved.solution.shape.verdict)
    expected = ["hump", "physical", "physical", "negative"]
    return f"{shapes}. The dip is {percent(-dip)} of the peak.", _verdicts(curves) == expected


@claim("Fig. 2: the three sets of angles give one curve, and it has a hump.")
def _():
    curves = figure(2)
    result = (
        f"The curves differ by {percent(spread(curves))}. Shapes: {', '.join(_verdicts(curves))}."
    )
    return result, spread(curves) < SAME and set(_verdicts(curves)) == {"hump"}


@claim("Fig. 3: the three sets give one curve, with no defect, and it is near the truth.")
def _():
    curves, worst = figure(3), max(solved.error for solved in figure(3))
    result = f"They differ by {percent(spread(curves))}, and miss the truth by {percent(worst)}."
    return result, spread(curves) < SAME and set(_verdicts(curves)) == {
        "physical"
    } and worst < CLOSE


@claim("The total activity comes out about right, even from an odd curve.")
def _():
    totals = {"exp(-z/0.003)": 0.003, "z*exp(-z/0.003)": 0.003**2}
    finite = [solved for solved in everything() if solved.curve.profile in totals]
    worst = max(abs(float(s.solution.total) / totals[s.curve.profile] - 1) for s in finite)
    return f"Over Figs. 1 to 8, the total is off by at most {percent(worst)}.", worst < SAME


@claim("Fig. 4: degree 4 finds the buried peak, but cannot come down to zero at the surface.")
def _():
    curves = figure(4)
    surface = min(solved.values[0] / solved.truth.max() for solved in curves)
    peak = min(solved.depths[solved.values.argmax()] for solved in curves)
    result = f"The peak is at {1000 * peak:.1f} mm; the surface value is {percent(surface)}."
    return result, peak > 0 and surface > CLOSE and spread(curves) < SAME


@claim("For the buried profile, zeta should lie between 0.02 and 0.03.")
def _():
    depths = [f"{n / 1000}" for n in range(10, 41)]
    best = {
        n: min(
            depths, key=lambda depth, n=n: Solved(replace(figure(n)[1].curve, depth=depth)).error
        )
        for n in (4, 5)
    }
    result = f"The error is least at {best[4]} for degree 4, and at {best[5]} for degree 5."
    return result, all(0.02 <= float(depth) <= 0.03 for depth in best.values())


@claim("Fig. 5: degree 5 comes nearly to zero at the surface.")
def _():
    surface = max(abs(solved.values[0]) / solved.truth.max() for solved in figure(5))
    return f"The surface is at {percent(surface)} of the peak.", surface < CLOSE, surface < WILD


def _wild_ones(number, steps):
    curves = figure(number)
    rounded = listed(curves, lambda s: percent(s.distance(s.float64, s.values)))
    naive = listed(curves, lambda s: percent(s.distance(s.all_float64, s.values)))
    result = (
        f"Solved exactly, the curves differ by {percent(spread(curves))} and miss the truth by "
        f"{listed(curves, lambda s: percent(s.error))}. Float64 moves them by {rounded}; with the "
        f"closed form in float64 too, by {naive}."
    )
    return result, [s.curve.step for s in curves if s.error > WILD] == steps


@claim("Fig. 6: at degree 6, steps of pi/20 and pi/16 give wild curves, and pi/12 a good one.")
def _():
    return _wild_ones(6, [20, 16])


@claim("Fig. 7: at degree 7, only steps of pi/20 give a wild curve.")
def _():
    return _wild_ones(7, [20])


@claim("Fig. 8: at degree 8, steps of pi/20 give a wild curve, and pi/16 a reasonable one.")
def _():
    return _wild_ones(8, [20])


@claim("A wider range of angles is better.")
def _():
    rows = [[s.digits.amplification for s in figure(n)] for n in range(2, 9)]
    gains = [row[0] / row[-1] for row in rows]
    result = f"In Figs. 2 to 8 it amplifies {min(gains):.0f} to {max(gains):.0f} times less."
    return result, all(row == sorted(row, reverse=True) for row in rows)


@claim("Fig. 9: for uniform activity, the polynomial tends to the truth as zeta grows.")
def _():
    top = np.linspace(0, 0.1, 101)
    errors = [float(np.abs(solved.solution(top) - 1).max()) for solved in figure(9)]
    result = f"Over the top 10 cm the error is {', '.join(map(percent, errors))}."
    return result, errors == sorted(errors, reverse=True) and errors[-1] < SAME


@claim("A known surface value can be built in, as for the buried profile.")
def _():
    plain = figure(5)[2]
    found = exactprofile.solve(plain.problem.replace(surface_value=0))(plain.depths)
    error = plain.distance(found, plain.truth)
    return (
        f"Fig. 5's error goes from {percent(plain.error)} to {percent(error)}.",
        error < plain.error,
    )


@claim("The entries' range of sizes defeats usual solvers, and term elimination is the remedy.")
def _():
    runs = [solved.digits.formats["float64"] for solved in everything()]
    ratio = statistics.median(run.numpy_error / run.error for run in runs)
    ours, theirs = (
        sum(x > 0.01 for x in xs)
        for xs in zip(*((r.error, r.numpy_error) for r in runs), strict=True)
    )
    result = (
        f"In float64, numpy's solver has {ratio:.1f} times the error of term elimination (the "
        f"median). It misses 1% on {theirs} of the 28 curves, and term elimination on {ours}."
    )
    return result, ours < theirs, ratio > 2


@claim("A few measurements are enough in practice.")
def _():
    least = min(everything(), key=lambda solved: solved.digits.counts).digits
    result = (
        f"Few angles are, if the rates are exact. A 1% profile takes at least {least.counts:.0e} "
        f"counts at each angle, and {least.data_digits} digits in each rate."
    )
    return result, least.counts < 1e9, max(solved.error for solved in figure(3)) < CLOSE
