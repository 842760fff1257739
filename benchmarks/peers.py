"""The scripts that a careful user would write: each returns the coefficients at `dps` digits."""

from math import comb

import mpmath
from flint import arb, arb_mat, ctx, fmpq

HEIGHT, AREA, DEPTH = "0.02", "0.000025", "0.025"


def _end_conditions(zeta, size):
    return [[zeta**j for j in range(size)], [j * zeta ** (j - 1) for j in range(size)]]


def _mpmath_solve(moments, mu, rates, dps):
    with mpmath.workdps(dps):
        height, area, zeta = map(mpmath.mpf, (HEIGHT, AREA, DEPTH))
        size, rows = len(rates) + 2, []
        for i in range(len(rates)):
            cosine = mpmath.cos(mpmath.pi / 3 * i / (len(rates) - 1))
            factor = area**2 * cosine / (4 * mpmath.pi)
            rows.append([factor * x for x in moments(mpmath.mpf(mu) / cosine, height, zeta, size)])
        matrix = mpmath.matrix(rows + _end_conditions(zeta, size))
        return list(mpmath.lu_solve(matrix, [*map(mpmath.mpf, rates), 0, 0]))


def _closed_form(upper_gamma, exp, a, height, zeta, size):
    """Each gamma difference and each power is evaluated once for the whole row."""
    parts = [
        a ** (1 - k) * (upper_gamma(k - 1, a * height) - upper_gamma(k - 1, a * (height + zeta)))
        for k in range(size)
    ]
    powers, growth = [(-height) ** k for k in range(size)], exp(a * height)
    return [
        growth * sum(comb(j, k) * powers[j - k] * parts[k] for k in range(j + 1))
        for j in range(size)
    ]


def quad(mu, rates, dps):
    def moments(a, height, zeta, size):
        return [
            mpmath.quad(lambda z, j=j: z**j * mpmath.exp(-a * z) / (z + height) ** 2, [0, zeta])
            for j in range(size)
        ]

    return _mpmath_solve(moments, mu, rates, dps)


def gammainc(mu, rates, dps):
    def moments(*arguments):
        return _closed_form(mpmath.gammainc, mpmath.exp, *arguments)

    return _mpmath_solve(moments, mu, rates, dps)


def gamma_upper(mu, rates, dps):
    with ctx.workdps(dps):
        height, area, zeta = map(arb, (HEIGHT, AREA, DEPTH))
        size, rows = len(rates) + 2, []
        for i in range(len(rates)):
            cosine = arb.cos_pi_fmpq(fmpq(i, 3 * (len(rates) - 1)))
            moments = _closed_form(
                lambda s, x: x.gamma_upper(s), arb.exp, arb(mu) / cosine, height, zeta, size
            )
            factor = area**2 * cosine / (4 * arb.pi())
            rows.append([factor * x for x in moments])
        rhs = arb_mat([[arb(rate)] for rate in [*rates, 0, 0]])
        return arb_mat(rows + _end_conditions(zeta, size)).solve(rhs).entries()


def recurrence(mu, rates, bits):
    """The limit for a solve in balls: the package's own recurrence, with nothing around it.

    It checks no input, prints no digit, and is told its precision in bits.
    """
    with ctx.workprec(bits):
        height, area, zeta, mu = map(arb, (HEIGHT, AREA, DEPTH, mu))
        size, rows = len(rates) + 2, []
        bottom, scale = height + zeta, area**2 / (4 * arb.pi())
        for i in range(len(rates)):
            cosine = arb.cos_pi_fmpq(fmpq(i, 3 * (len(rates) - 1)))
            a, factor = mu / cosine, scale * cosine
            edge = (-a * zeta).exp()
            power = (1 - edge) / a
            inverse = (a * height).exp() * ((-a * bottom).ei() - (-a * height).ei())
            moment = 1 / height - edge / bottom - a * inverse
            row = [factor * moment]
            for j in range(1, size):
                moment, inverse = inverse - height * moment, power - height * inverse
                edge *= zeta
                power = (j * power - edge) / a
                row.append(factor * moment)
            rows.append(row)
        rhs = arb_mat([[arb(rate)] for rate in [*rates, 0, 0]])
        return arb_mat(rows + _end_conditions(zeta, size)).solve(rhs).entries()
