"""The recurrences that the numerical code runs."""

from sympy import Derivative, exp, expint

from derivations.page import Page
from exactprofile.kernel import closed_forms as forms
from exactprofile.kernel.closed_forms import R, a, j, z, zeta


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

        ## The starting values

        An expression is the integral if it vanishes at $\zeta = 0$ and its derivative in $\zeta$
        is the integrand. These two vanish there:
    """)
    first, second = forms.plain(forms.inverse_moment(0)), forms.plain(forms.moment_e1(0))
    page.require(first.subs(zeta, 0), second.subs(zeta, 0))
    page.show("J_0", first)
    page.show("I_0", second)
    page.say("Their derivatives are the integrands, because")
    page.prove(Derivative(expint(1, a * (R + zeta)), zeta), -exp(-a * (R + zeta)) / (R + zeta))
    page.require(
        first.diff(zeta) - inverse.subs({j: 0, z: zeta}),
        second.diff(zeta) - square.subs({j: 0, z: zeta}),
    )
    page.say(r"""
        So a whole row of the matrix costs two values of $E_1$.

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
