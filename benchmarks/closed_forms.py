"""The cost of a guarded form and of its derivatives under lambdify, over that of the plain form."""

import timeit

import mpmath
import sympy

from exactprofile.kernel import closed_forms as f

FORMS = {
    "power_moment(0)": f.power_moment(0),
    "power_moment(3)": f.power_moment(3),
    "inverse_moment(3)": f.inverse_moment(3),
    "moment_gamma(3)": f.moment_gamma(3),
    "moment_e1(0)": f.moment_e1(0),
    "moment_e1(3)": f.moment_e1(3),
    "moment_e1(20)": f.moment_e1(20),
    "kernel_entry(3)": f.kernel_entry(3),
    "term_rate(2)": f.term_rate(2),
    "e1_moment(3)": f.e1_moment(3),
    "damped_e1_moment(2)": f.damped_e1_moment(2),
    "damped_e2_moment(2)": f.damped_e2_moment(2),
    "over_ring(e1_moment(3))": f.over_ring(f.e1_moment(3)),
}
POINT = {f.a: 20, f.mu: 18, f.R: 0.02, f.zeta: 0.025, f.L: 0.003, f.A: 2.5e-5, f.epsilon: 0.3}
POINT |= {f.theta: 0.5, f.theta_1: 0.2, f.theta_2: 0.9, f.air_mu: 0.01, f.h: 1}


def seconds(form, symbols):
    function = sympy.lambdify(symbols, form, "mpmath")
    point = [mpmath.mpf(POINT[x]) for x in symbols]
    return min(timeit.repeat(lambda: function(*point), number=10, repeat=15)) / 10


def report():
    print("closed form              plain (us)  guarded / plain  dearest derivative / plain")
    for name, form in FORMS.items():
        symbols = sorted(form.free_symbols, key=str)
        plain = seconds(f.plain(form), symbols)
        ratio = seconds(form, symbols) / plain
        slope, by = max((seconds(form.diff(x), symbols) / plain, x.name) for x in symbols)
        print(f"{name:24} {plain * 1e6:10.0f} {ratio:16.2f} {slope:18.2f} in {by}")
