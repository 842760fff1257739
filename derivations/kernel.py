"""K_ij in closed form, and the rates of exponential profiles."""

from sympy import (
    Derivative,
    Ei,
    Sum,
    Symbol,
    binomial,
    combsimp,
    cos,
    exp,
    expand_func,
    expint,
    lowergamma,
    pi,
    uppergamma,
)

from derivations.page import Page
from derivations.recurrence import (
    RATES,
    Generic,
    inverse_squares,
    inverses,
    powers,
    require_integrals,
)
from exactprofile.arithmetic.exact import Angle
from exactprofile.kernel import closed_forms as forms
from exactprofile.kernel.closed_forms import A, L, R, a, epsilon, j, k, m, mu, theta, z, zeta
from exactprofile.kernel.pencil import Pencil
from exactprofile.model.setting import Cover, Heights, Setting

ORDERS = range(7)


def build():
    page = Page("The kernel in closed form")
    page.say(r"""
        A pixel of area $A$ at height $R$ looks down at the angle $\theta$. A slab $dz$ holds the
        volume $A\,dz/\cos\theta$ of its pencil, at the distance $(z+R)/\cos\theta$, behind
        $z/\cos\theta$ of material. The product of solid angle, attenuation and volume is
    """)
    distance = (z + R) / cos(theta)
    physical = epsilon * A / (4 * pi * distance**2) * exp(-mu * z / cos(theta)) * A / cos(theta)
    kernel = forms.PENCIL_FACTOR * exp(-a * z) / (z + R) ** 2
    page.require(physical - kernel.subs(a, forms.SLANT))
    page.show("k(z)", kernel)
    page.say(r"""
        with $a = \mu/\cos\theta$. So $K_{ij}$ is a constant times
        $I_j = \int_0^\zeta z^j e^{-az} (z+R)^{-2} dz$. Each form below vanishes at $\zeta = 0$,
        so it remains to show that its derivative in $\zeta$ is the integrand.
    """)
    _running_kernel(physical)
    _gamma_form(page)
    _e1_form(page)
    _rates(page)
    return page


def _running_kernel(physical):
    """`Pencil` integrates that kernel, behind a cover and from any depth, times exp(-z/L)."""
    top, cover = Symbol("top", positive=True), Cover(forms.t, forms.tau / forms.t)
    angle, heights = Angle(), Heights([R])
    setting = Setting(
        angle, inner_angle=angle, mu=mu, heights=heights, efficiency=epsilon, covers=(cover,)
    )
    found = Pencil(setting, A)._moments(Generic({angle: cos(theta)}), 2, top, zeta, 1 / L)
    require_integrals(found, physical.subs(z, top + z) * exp(-forms.tau / cos(theta) - z / L), 2)


def _summand(expression):
    (total,) = forms.plain(expression).atoms(Sum)
    return total.function


def _gamma_form(page):
    page.say("## Through incomplete gamma functions")
    page.show("I_j", forms.moment_gamma())
    page.say("The derivative of term $m$ follows from")
    page.prove(
        Derivative(-exp(a * R) * a ** (1 - m) * uppergamma(m - 1, a * (R + zeta)), zeta),
        (R + zeta) ** (m - 2) * exp(-a * zeta),
    )
    term = exp(a * R) * _summand(forms.moment_gamma())
    expected = binomial(j, m) * (-R) ** (j - m) * (R + zeta) ** (m - 2) * exp(-a * zeta)
    page.require(term.diff(zeta) - expected, term.subs(zeta, 0))
    page.say(r"""
        The binomial theorem then sums $\binom{j}{m} (-R)^{j-m} (R+\zeta)^m$ to $\zeta^j$, for
        every $j$. Its inductive step is Pascal's rule:
    """)
    page.require(combsimp((binomial(j, m) + binomial(j, m + 1)) / binomial(j + 1, m + 1)) - 1)
    page.show(binomial(j + 1, m + 1), binomial(j, m) + binomial(j, m + 1))
    _check_orders(page, forms.moment_gamma)


def _e1_form(page):
    page.say("## Through $E_1$")
    page.show("I_j", forms.moment_e1())
    page.say(r"""
        Here $\gamma$ is elementary, since its order is a whole number. Differentiate, using
        [the starting values](recurrence.md) and
    """)
    page.prove(
        Derivative(lowergamma(k + 1, a * zeta) / a ** (k + 1), zeta), zeta**k * exp(-a * zeta)
    )
    expected = (m + 1) * (-R) ** m * zeta ** (j - 2 - m) * exp(-a * zeta)
    page.require(_summand(forms.moment_e1()).diff(zeta) - expected)
    page.say(r"""
        What is left is $z^j/(z+R)^2 = F_j + Q_j$, with the partial fractions $F_j$ below and the
        quotient $Q_j = \sum_{m=0}^{j-2} (m+1) (-R)^m z^{j-2-m}$. It holds for $j = 0$. Since
        $Q_{j+1} = z Q_j + j (-R)^{j-1}$, it passes from $j$ to $j+1$ if
        $z F_j - F_{j+1} = j (-R)^{j-1}$:
    """)
    fractions = (-R) ** j / (z + R) ** 2 + j * (-R) ** (j - 1) / (z + R)
    page.show("F_j", fractions)
    page.prove(z * fractions - fractions.subs(j, j + 1), j * (-R) ** (j - 1))
    _check_orders(page, forms.moment_e1)
    for form, family in ((forms.power_moment, powers), (forms.inverse_moment, inverses)):
        _require_equal(page, form, family)


def _require_equal(page, moment, family):
    """The sum for a symbolic order, with each of `ORDERS` put in, is what the code returns."""
    for rate in RATES:
        for order, found in zip(ORDERS, family(len(ORDERS), rate, zeta), strict=True):
            form = expand_func(forms.plain(moment(j).subs({j: order, a: rate})))
            # sympy writes uppergamma(0, x) as -Ei(-x), which is E1(x).
            form = form.replace(Ei, lambda x: -expint(1, -x) if x.is_negative else Ei(x))
            page.require(form - found)


def _check_orders(page, moment):
    _require_equal(page, moment, inverse_squares)
    page.say(
        f"For $j \\le {ORDERS[-1]}$, the sum is also shown to equal "
        "[what the code returns](recurrence.md)."
    )


def _rates(page):
    page.say(r"""
        ## The rates of sums of $c z^k e^{-z/L}$

        The profile's exponential joins the kernel's:
    """)
    page.require(exp(-z / L) * exp(-a * z) - exp(-(a + 1 / L) * z))
    page.show(r"e^{-z/L} e^{-az}", exp(-(a + 1 / L) * z))
    page.say(r"""
        So the rate is $I_k$ with $a + 1/L$ for $a$, as $\zeta \to \infty$. There $E_1$ and the
        exponential vanish, and $\gamma(n+1, \cdot)$ tends to $n!$:
    """)
    page.show("d_k", forms.PENCIL_FACTOR * forms.plain(forms.term_moment()))
    for order, found in enumerate(inverse_squares(len(ORDERS), a + 1 / L, None)):
        page.require(forms.term_moment(order) - found)
    page.say(r"The uniform profile is $k = 0$ with $1/L = 0$:")
    page.show("d", forms.PENCIL_FACTOR * forms.plain(forms.term_moment(0, 0)))
    _growth(page)


def _growth(page):
    page.say(r"""
        ## Profiles that grow

        With a cutoff at $\zeta$, a profile may grow as fast as the kernel falls, or faster. Then
        $a + 1/L$ is $0$, or $-b$ with $b > 0$. The first moments are
    """)
    for rate in RATES[1:]:
        page.show("I_0", forms.moment_e1(0).subs(a, rate))
    page.say("The comparisons with the code above cover both cases.")


if __name__ == "__main__":
    build().write(__file__)
