"""The recurrences of `kernel/moments.py`, proved by running that very code on symbols."""

from itertools import product

from sympy import Derivative, Ei, EulerGamma, S, Symbol, exp, expand_log, expint, limit, log, oo

from derivations.page import Page, cancels
from exactprofile.kernel import moments
from exactprofile.symbolic.closed_forms import L, R, a, j, z, zeta
from exactprofile.symbolic.field import SYMBOLIC, Symbolic

COUNT = 4
GROWTH = Symbol("b", positive=True)
RATES = a, S.Zero, -GROWTH
DECAYS = 1 / L, -a, -a - GROWTH  # with which a + decay is positive, zero and negative


class Generic(Symbolic):
    """For a kernel whose setting holds symbols. `names` has one for each exact number that must
    stay in the setting, and for the cosine of each angle."""

    def __init__(self, names):
        self.names = names

    def number(self, value):
        return self.names.get(value, S(value))

    def cos(self, angle):
        return self.names[angle]


def powers(count, rate, depth):
    return moments.power_moments(SYMBOLIC, count, rate, depth)


def inverses(count, rate, depth):
    return moments.inverse_moments(SYMBOLIC, rate, R, depth, powers(count - 1, rate, depth))


def inverse_squares(count, rate, depth):
    return moments.inverse_square_moments(SYMBOLIC, rate, R, depth, powers(count - 2, rate, depth))


def e1_moments(count, height, decay, depth):
    if decay == 0:
        return moments.e1_moments(SYMBOLIC, count, a, height, depth)
    return moments.damped_e1_moments(SYMBOLIC, count, a, height, depth, decay)


def require_integrals(found, weight, count=COUNT):
    """Check that `found` holds the integrals of z^j weight(z) over [0, zeta], for j < count."""
    integrands = (zeta**order * weight.subs(z, zeta) for order in range(count))
    for form, integrand in zip(found, integrands, strict=True):
        if not (cancels(form.diff(zeta) - integrand) and cancels(_at_surface(form))):
            raise ArithmeticError(f"not proved to be the integral of {integrand}: {form}")


def _at_surface(form):
    """The limit as zeta -> 0.

    E1(x) = -gamma - log(x) + O(x), and Ei(x) = gamma + log(x) + O(x). That leaves f + g log(zeta)
    with f and g analytic, which tends to 0 if both vanish at 0.
    """
    near = {}
    for call in form.atoms(expint, Ei, log):
        if (x := call.args[-1]).subs(zeta, 0) == 0:
            near[call] = {expint: -EulerGamma - log(x), Ei: EulerGamma + log(x), log: call}[
                call.func
            ]
    form = form.xreplace(near).replace(log, lambda x: expand_log(log(x)))
    return form.xreplace({log(zeta): Symbol("ell"), zeta: S.Zero})


def _require_limits(finite, infinite):
    """Each function of zeta here falls exponentially, and outruns its rational coefficient."""
    for form, end in zip(finite, infinite, strict=True):
        falling = {call: S.Zero for call in form.atoms(exp, expint) if call.has(zeta)}
        if not cancels(form.xreplace(falling) - end):
            raise ArithmeticError(f"not proved to be the limit of {form}: {end}")


def _prove_exponential(family, power):
    for rate in RATES:
        require_integrals(family(COUNT, rate, zeta), exp(-rate * z) / (z + R) ** power)
    _require_limits(family(COUNT, a, zeta), family(COUNT, a, None))


def _prove_e1(*decays):
    for height, decay in product((None, R), decays):
        found = e1_moments(COUNT, height, decay, zeta)
        require_integrals(found, exp(-decay * z) * expint(1, a * (z + (height or 0))))
        if (a + decay).is_positive:
            _require_limits(found, e1_moments(COUNT, height, decay, None))


# By the function of `moments` that each one proves.
PROOFS = {
    "power_moments": lambda: _prove_exponential(powers, 0),
    "inverse_moments": lambda: _prove_exponential(inverses, 1),
    "inverse_square_moments": lambda: _prove_exponential(inverse_squares, 2),
    "e1_moments": lambda: _prove_e1(0),
    "damped_e1_moments": lambda: _prove_e1(*DECAYS),
}


def build():
    page = Page("The recurrences for the moments")
    page.say(r"""
        For $a > 0$ and $R > 0$, define three families of integrals over $[0, \zeta]$:

        $$ M_j = \int z^j e^{-az} dz, \quad J_j = \int \frac{z^j e^{-az}}{z+R} dz, \quad
        I_j = \int \frac{z^j e^{-az}}{(z+R)^2} dz $$

        ## The steps

        The integrands obey these identities for every $j$:
    """)
    power, inverse, square = (z**j * exp(-a * z) / (z + R) ** n for n in range(3))
    page.prove(z * inverse, power - R * inverse)
    page.prove(z * square, inverse - R * square)
    page.prove(Derivative(power, z), j * power / z - a * power)
    page.say(r"""
        Integrating them gives $J_{j+1} = M_j - R J_j$, $I_{j+1} = J_j - R I_j$, and
        $a M_j = j M_{j-1} - \zeta^j e^{-a\zeta}$ for $j \ge 1$, with $a M_0 = 1 - e^{-a\zeta}$.

        ## The code

        `kernel/moments.py` runs these steps in any arithmetic. In sympy's, it starts from
    """)
    page.show("J_0", inverses(1, a, zeta)[0])
    page.show("I_0", inverse_squares(1, a, zeta)[0])
    page.say(r"""
        An expression is the integral if it vanishes at $\zeta = 0$ and its derivative in $\zeta$
        is the integrand. For these two, that follows from
    """)
    page.prove(Derivative(expint(1, a * (R + zeta)), zeta), -exp(-a * (R + zeta)) / (R + zeta))
    for prove in PROOFS.values():
        prove()
    whole = limit(inverse_squares(1, S.Zero, zeta)[0], zeta, oo)
    page.require(whole - inverse_squares(1, S.Zero, None)[0])
    page.say(rf"""
        Each moment that the code returns for $j < {COUNT}$ is checked in that way, and so are
        [the ring's](ring.md). The check covers a positive, zero and negative exponent, and the
        limit $\zeta \to \infty$. Higher orders repeat the same steps.
    """)
    page.say(r"""
        A whole row of the matrix costs two values of $E_1$.

        ## What they lose

        Let $\ell = \min(\zeta, j/a)$ be the depth at which the integrand lives. Then
        $I_{j+1} \approx \ell I_j$, but it is formed from terms of size $R I_j$, and $M_j$ from
        terms of size $(j/a) M_{j-1}$. Each step loses about $\log_2((R + j/a)/\ell)$ bits. The
        code adds that many guard bits. This is a heuristic, and no proof rests on it: balls show
        the loss that really occurred.
    """)
    return page


if __name__ == "__main__":
    build().write(__file__)
