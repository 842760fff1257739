"""The ring's kernel, and its moments in closed form."""

from itertools import product

from sympy import Derivative, Ei, EulerGamma, S, Symbol, exp, expand_log, expint, log, pi, sqrt

from derivations.page import Page
from exactprofile.kernel import closed_forms as forms
from exactprofile.kernel.closed_forms import L, R, a, j, z, zeta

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
    growing = -a, -a - Symbol("b", positive=True)
    for decay in growing:
        page.show("T_0", forms.damped_e1_moment(0, decay, zeta, air=False))
    for order, decay, air in product(ORDERS, (0, 1 / L, *growing), (True, False)):
        form = forms.plain(forms.damped_e1_moment(order, decay, zeta, air))
        integrand = zeta**order * exp(-decay * zeta) * expint(1, a * (zeta + (R if air else 0)))
        page.require(form.diff(zeta) - integrand, _at_surface(form, air))
    page.say(
        f"For $j \\le {ORDERS[-1]}$, all these forms are also checked as they stand, with and "
        r"without air: each vanishes at $\zeta = 0$ and has the integrand as its derivative."
    )
    _instrument(page)
    return page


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
    for order, decay, air in product(ORDERS[:2], (0, 1 / L), (True, False)):
        form = forms.plain(forms.damped_e2_moment(order, decay, zeta, air))
        x = a * (zeta + (R if air else 0))
        integrand = zeta**order * exp(-decay * zeta) * (exp(-x) - x * expint(1, x))
        page.require(form.diff(zeta) - integrand, _at_surface(form, air))
    page.say(r"""
        These forms too are checked as they stand, for $j \le 1$. A response is never negative, so
        the kernel is still a positive mixture of falling exponentials $e^{-\mu z/c}$, which is all
        that the bounds on errors and on activity ask of it. The pencil is multiplied by the
        response at its own angle.
    """)


def _at_surface(form, air):
    if not air:
        # E1(x) = -gamma - log(x) + O(x), and Ei(x) = gamma + log(x) + O(x). That leaves
        # f + g log(zeta) with f and g analytic, which tends to 0 if both vanish at 0.
        form = form.replace(expint, lambda _, x: -EulerGamma - log(x))
        form = form.replace(Ei, lambda x: EulerGamma + log(x))
        form = form.replace(log, lambda x: expand_log(log(x)))
    return form.xreplace({log(zeta): Symbol("ell"), zeta: S.Zero})


if __name__ == "__main__":
    build().write(__file__)
