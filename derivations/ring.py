"""The ring's kernel, and its moments in closed form."""

from fractions import Fraction
from itertools import product

from sympy import (
    Derivative,
    Sum,
    Symbol,
    combsimp,
    exp,
    expint,
    oo,
    pi,
    sqrt,
    symbols,
)

from derivations.page import Page
from derivations.recurrence import DECAYS, Generic, e1_moments, require_integrals
from exactprofile.arithmetic.exact import Angle
from exactprofile.kernel import closed_forms as forms
from exactprofile.kernel.closed_forms import A, L, R, a, air_mu, epsilon, h, j, m, mu, z, zeta
from exactprofile.kernel.ring import Ring
from exactprofile.model.setting import Heights, Setting

ORDERS = range(4)


def build():
    page = Page("The ring geometry")
    page.say(r"""
        ## The kernel

        A plane source of unit strength lies at the distance $H$ below the detector, behind the
        optical thickness $T$. The annulus of radius $r$ is at the distance $uH$, where
        $u = 1/\cos t = \sqrt{1 + r^2/H^2}$. It has the area $2\pi r\,dr$, and a unit of area adds
        $e^{-Tu}/(4\pi u^2 H^2)$ to the fluence rate. That is the derivative of an $E_1$:
    """)
    r, H, T = (Symbol(name, positive=True) for name in "rHT")
    u = sqrt(1 + r**2 / H**2)
    page.prove(
        Derivative(-expint(1, T * u) / 2, r), 2 * pi * r * exp(-T * u) / (4 * pi * (u * H) ** 2)
    )
    page.say(r"""
        So the angles from $t_1$ to $t_2$ give $[E_1(T/\cos t_1) - E_1(T/\cos t_2)]/2$. With
        $T = \mu_{air} h + \mu z$, each argument is $a(z + R)$ for $a = \mu/\cos t$ and
        $R = \mu_{air} h/\mu$.

        ## The moments

        Let $H_j = \int_0^\zeta z^j E_1(a(z+R))\,dz$. For every $j$,
    """)
    e1 = expint(1, a * (z + R))
    page.prove(
        Derivative(z ** (j + 1) * e1, z),
        (j + 1) * z**j * e1 - exp(-a * R) * z ** (j + 1) * exp(-a * z) / (z + R),
    )
    page.say("The last term integrates to [the moment](recurrence.md) $J_{j+1}$. Hence")
    page.show("H_j", forms.e1_moment())
    page.say("and without air, where $R = 0$,")
    page.show("H_j", forms.airless_e1_moment())
    page.say(r"""
        ## Exponential profiles

        Let $T_j = \int_0^\zeta z^j e^{-z/L} E_1(a(z+R))\,dz$. Integrating
    """)
    damped = z**j * exp(-z / L)
    page.prove(
        Derivative(damped * e1, z),
        (j / z - 1 / L) * damped * e1 - damped * exp(-a * (z + R)) / (z + R),
    )
    page.say(r"""
        gives $T_j$ from $T_{j-1}$ and $J_j$ at $a + 1/L$. Without air, the two infinite terms of
        $T_0$ leave a logarithm, because $E_1(x) + \log x$ tends to $-\gamma$:
    """)
    page.show("T_0", forms.damped_e1_moment(0, 1 / L, zeta, air=False))
    page.say(r"""
        A profile may grow as fast as the kernel falls, or faster. Then $a + 1/L$ is $0$, or $-b$
        with $b > 0$, and $T_0$ without air is
    """)
    for decay in DECAYS[1:]:
        page.show("T_0", forms.damped_e1_moment(0, decay, zeta, air=False))
    cases = [*product((0, *DECAYS), [zeta]), (0, None), (1 / L, None)]
    for (decay, depth), height in product(cases, (R, None)):
        for order, found in enumerate(e1_moments(len(ORDERS), height, decay, depth)):
            page.require(forms.damped_e1_moment(order, decay, depth or oo, bool(height)) - found)
    page.say(
        f"For $j \\le {ORDERS[-1]}$, all these sums are also shown to equal "
        "[what the code returns](recurrence.md), with and without air."
    )
    _every_order(page)
    _instrument(page)
    return page


def _parts(form):
    """A form that is linear in one sum over m from 0 to j - 1: the rest, its factor, its term."""
    form, whole = forms.plain(form), Symbol("whole")
    (total,) = (x for x in form.atoms(Sum) if x.limits == ((m, 0, j - 1),))
    form = form.xreplace({total: whole})
    return form.subs(whole, 0), form.diff(whole), total.function


def _every_order(page):
    """The sums for J_j and T_j take the code's steps from any j to j + 1."""
    rest, factor, term = _parts(forms.inverse_moment(j))
    page.require(
        factor - 1,
        rest.subs(j, j + 1) + R * rest,
        term.subs({j: j + 1, m: m + 1}) + R * term,
        term.subs({j: j + 1, m: 0}) - forms.power_moment(j),
    )
    for air in (True, False):
        rest, factor, term = _parts(forms.damped_e1_moment(j, 1 / L, zeta, air))
        inner = forms.inverse_moment(m + 1) if air else forms.power_moment(m)
        height = R if air else 0
        by_parts = zeta ** (m + 1) * exp(-zeta / L) * expint(1, a * (height + zeta))
        by_parts += exp(-a * height) * forms.plain(inner.subs(a, a + 1 / L))
        page.require(
            *(combsimp(x.subs(j, j + 1) / x) - (j + 1) * L for x in (rest, factor)),
            factor.subs(j, m + 1) * term / L + by_parts,
        )
    page.say("For every $j$, the sums for $J_j$ and $T_j$ take the recurrences' step to $j + 1$.")


def _instrument(page):
    page.say(r"""
        ## Covers

        Flat inactive layers of the thicknesses $t_k$ lie between $z = 0$ and the detector, and take
        the place of air. A ray at the angle $t$ crosses each of them $1/\cos t$ times as far as a
        vertical one, as it does the ground. So only the optical thickness changes:
        $T = \mu_{air}(h - \sum t_k) + \tau + \mu z$ with $\tau = \sum \mu_k t_k$. Every form above
        holds with $R = (T - \mu z)/\mu$. The pencil has one direction and no air, so its kernel is
        multiplied by $e^{-\tau/\cos t}$.

        ## An angular response

        Write $c = \cos t$. By the first identity, the directions within $dc$ add
        $e^{-T/c}\,dc/(2c)$, and the detector weights them with its response. Between two entries of
        its table the response is $\alpha + \beta c$. With $E_2(x) = e^{-x} - x E_1(x)$,
    """)
    c, T, alpha, beta = (Symbol(name, positive=True) for name in ("c", "T", "alpha", "beta"))
    first = expint(1, T / c)
    page.prove(
        Derivative(alpha * first + beta * c * (exp(-T / c) - T / c * first), c),
        (alpha + beta * c) * exp(-T / c) / c,
    )
    page.say(r"""
        So each end of a piece gives $\alpha E_1(T/c) + \beta c E_2(T/c)$, and the horizon gives
        nothing. By the definition of $E_2$, the moment of $E_2(a(z + R))$ is
        $e^{-aR} M_j - a(H_{j+1} + R H_j)$, where $M_j$ is [the moment](recurrence.md) of $e^{-az}$.
        The same holds with the factor $e^{-z/L}$ in each term.
    """)
    for decay, air in product((0, 1 / L), (True, False)):
        found = [forms.plain(forms.damped_e2_moment(order, decay, zeta, air)) for order in (0, 1)]
        require_integrals(found, exp(-decay * z) * _e2(a * (z + (R if air else 0))), 2)
    _running_kernel()
    page.say(r"""
        These forms are checked for $j \le 1$, and so is the code's whole kernel for a ring with air
        and a sloping response. A response is never negative, so
        the kernel is still a positive mixture of falling exponentials $e^{-\mu z/c}$, which is all
        that the bounds on errors and on activity ask of it. The pencil is multiplied by the
        response at its own angle.
    """)


def _e2(x):
    return exp(-x) - x * expint(1, x)


def _running_kernel():
    """`Ring` integrates the difference of the two ends, from any depth, times exp(-z/L)."""
    top, alpha, beta, *cosines = symbols("top alpha beta c_1 c_2", positive=True)
    ends = dict(zip((Angle(Fraction(1, 8)), Angle(Fraction(1, 4))), cosines, strict=True))
    inner, outer = ends
    response = tuple((angle, alpha + beta * c) for angle, c in ends.items())
    setting = Setting(
        outer,
        inner_angle=inner,
        mu=mu,
        heights=Heights([h]),
        efficiency=epsilon,
        air_mu=air_mu,
        response=response,
    )
    T = air_mu * h + mu * (top + z)
    near, far = (alpha * expint(1, T / c) + beta * c * _e2(T / c) for c in cosines)
    found = Ring(setting, A)._moments(Generic(ends), 2, top, zeta, 1 / L)
    require_integrals(found, epsilon * A / 2 * (near - far) * exp(-z / L), 2)


if __name__ == "__main__":
    build().write(__file__)
