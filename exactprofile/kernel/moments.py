"""The moments of the kernel, by recurrence, in any arithmetic.

Over [0, zeta], with a > 0 and R > 0:

    M_j = integral of z^j exp(-a z)
    J_j = integral of z^j exp(-a z) / (z + R)
    I_j = integral of z^j exp(-a z) / (z + R)^2

`zeta` may be None, for infinity. Where an integral converges, a may also be exactly 0, or negative
in sympy's arithmetic. derivations/recurrence.py runs this code on symbols, and proves it.
"""

import math

from exactprofile.arithmetic.fields import Analytic, Number


def cancellation(count: int, a: float, height: float, zeta: float) -> float:
    """A heuristic: the bits that the recurrences lose over `count` moments.

    Step j subtracts terms of the size of R, or of j / a, to leave one of the size of the depth at
    which the integrand lives: the lesser of zeta and j / a.
    """
    start = math.log2(2 + height / zeta + a * height)
    step = math.log2(1 + (height + count / (math.e * a)) / zeta + math.e * a * height / count)
    return 12 + 2 * start + count * step + 2 * math.log2(count)


def power_moments(ar: Analytic, count: int, a: Number, zeta: Number | None) -> list[Number]:
    """M_0 to M_(count-1), where M_j = lowergamma(j + 1, a zeta) / a^(j+1).

    a M_0 = 1 - exp(-a zeta), and a M_j = j M_(j-1) - zeta^j exp(-a zeta).
    """
    if a == 0 and zeta is not None:
        return [zeta ** (j + 1) / (j + 1) for j in range(count)]
    edge = 0 if zeta is None else ar.exp(-a * zeta)
    moments = [(1 - edge) / a]
    for j in range(1, count):
        edge = 0 if zeta is None else edge * zeta
        moments.append((j * moments[-1] - edge) / a)
    return moments[: max(count, 0)]


def inverse_moments(
    ar: Analytic, a: Number, height: Number, zeta: Number | None, powers: list[Number]
) -> list[Number]:
    """J_0 to J_n, from the n `powers` M_j.

    J_0 = exp(a R) [E1(a R) - E1(a (R + zeta))], and J_(j+1) = M_j - R J_j.
    """
    if a == 0:
        moments = [ar.log(1 + zeta / height)]
    else:
        far = 0 if zeta is None else ar.e1(a * (height + zeta))
        moments = [ar.exp(a * height) * (ar.e1(a * height) - far)]
    for power in powers:
        moments.append(power - height * moments[-1])
    return moments


def inverse_square_moments(
    ar: Analytic, a: Number, height: Number, zeta: Number | None, powers: list[Number]
) -> list[Number]:
    """I_0 to I_(n+1), from the n `powers` M_j.

    I_0 = 1/R - exp(-a zeta) / (R + zeta) - a J_0, and I_(j+1) = J_j - R I_j.
    """
    if zeta is None and a == 0:  # I_0 alone converges.
        return [1 / height]
    inverses = inverse_moments(ar, a, height, zeta, powers)
    far = 0 if zeta is None else ar.exp(-a * zeta) / (height + zeta)
    moments = [1 / height - far - a * inverses[0]]
    for inverse in inverses:
        moments.append(inverse - height * moments[-1])
    return moments


def e1_moments(
    ar: Analytic, count: int, a: Number, height: Number | None, zeta: Number | None
) -> list[Number]:
    """The integrals of z^j E1(a (z + R)), for j < count. `height` is None for R = 0.

    By parts, each is [zeta^(j+1) E1(a (R + zeta)) + exp(-a R) J_(j+1)] / (j + 1).
    """
    inverses = power_moments(ar, count, a, zeta)
    if height is not None:
        damping = ar.exp(-a * height)
        inverses = [damping * J for J in inverse_moments(ar, a, height, zeta, inverses)[1:]]
    if zeta is not None:
        edge = ar.e1(a * (zeta if height is None else height + zeta))
        inverses = [J + zeta ** (j + 1) * edge for j, J in enumerate(inverses)]
    return [J / (j + 1) for j, J in enumerate(inverses)]


def damped_e1_moments(
    ar: Analytic, count: int, a: Number, height: Number | None, zeta: Number | None, decay: Number
) -> list[Number]:
    """T_j, the integrals of z^j exp(-decay z) E1(a (z + R)), for a decay that is not zero.

    By parts, decay T_j = j T_(j-1) - [z^j exp(-decay z) E1(a (z + R))] - exp(-a R) J_j, with J_j
    taken at a + decay. For R = 0 the two infinite terms of T_0 leave a logarithm.
    """
    total = a + decay
    powers = power_moments(ar, count - 1, total, zeta)
    if height is None:
        if total == 0:
            start = -ar.euler() - ar.log(a * zeta)
        else:
            start = ar.log(total / a) + (0 if zeta is None else ar.e1(total * zeta))
        terms = [start, *(-power for power in powers)]
    else:
        terms = [-ar.exp(-a * height) * J for J in inverse_moments(ar, total, height, zeta, powers)]
        terms[0] += ar.e1(a * height)
    if zeta is not None:
        edge = ar.exp(-decay * zeta) * ar.e1(a * (zeta if height is None else height + zeta))
        terms = [term - zeta**j * edge for j, term in enumerate(terms)]
    moments = [terms[0] / decay]
    for j, term in enumerate(terms[1:], 1):
        moments.append((j * moments[-1] + term) / decay)
    return moments
