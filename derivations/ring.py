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
    return page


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
