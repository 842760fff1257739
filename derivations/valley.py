"""The kernel of the valley, with each approximation named."""

from sympy import Derivative, Integral, S, Symbol, exp, log, oo, series, symbols

from derivations.page import Page
from derivations.recurrence import Generic, require_integrals
from exactprofile.arithmetic.exact import ONE, RIGHT_ANGLE, ZERO, Angle
from exactprofile.kernel.closed_forms import A, L, air_mu, epsilon, h, mu, z, zeta
from exactprofile.kernel.scatter import (
    cross_section,
    hardening,
    klein_nishina,
    ratios,
    scatter,
    softening,
    strength,
)
from exactprofile.kernel.valley import Valley
from exactprofile.model.setting import Heights, Setting, Window

k, y, T, s, x, u, c = symbols("k y T s x u c", positive=True)


def build():
    page = Page("The valley")
    page.say(r"""
        A photon of the energy $E_0$ that scatters through a small angle keeps most of its energy,
        and lands in the *valley* just below its peak. The deeper the source, the more photons have
        scattered for each one that has not. This page derives the rate in a window from $E_1$ to
        $E_2$. The identities are checked by sympy. The steps marked **approximation** are not
        theorems, and their joint error is measured against photon transport.

        ## The share of scatters that reach the window

        Let $k = E_0/(m_e c^2)$ and $y = E_0/E$. Compton's formula gives $1 - \cos\vartheta =
        (y - 1)/k$ for the angle of scatter. In units of $\pi r_e^2$, Klein and Nishina's
        cross-section is $(y + 1/y - \sin^2\vartheta)/y^2$ for each unit of $\cos\vartheta$. That is
        the derivative of a function $G$:
    """)
    page.prove(
        Derivative(klein_nishina(y, k, log), y), (y + 1 / y - 1 + (1 - (y - 1) / k) ** 2) / y**2
    )
    page.say(r"""
        So the whole cross-section is $\sigma = [G(1 + 2k) - G(1)]/k$, and the window takes the
        share $\omega = [G(E_0/E_1) - G(E_0/E_2)]/(k\sigma)$ of it. The cross-section grows as the
        energy falls, at the rate $\gamma = -d\log\sigma/d\log k$:
    """)
    sigma = cross_section(k, log)
    page.require(-k * sigma.diff(k) - (hardening(k, log) * sigma).cancel())
    page.show(r"\gamma\sigma", (hardening(k, log) * sigma).factor())
    page.say(r"""
        **Approximation 1.** All of $\mu$ is Compton scatter by free electrons, in the ground, the
        covers and the air alike. This holds for light materials and medium energies. Only the
        optical depth $T$ of the source below the detector then matters.

        ## One scatter, through no angle

        A plane of unit strength sends $e^{-T/c}\,dc/(2c)$ unscattered photons along the directions
        with the cosine $c$. If a scatter changed neither the direction nor $\mu$, a photon would
        have the chance $\omega T/c$ of one scatter into the window on that path. The sum is
    """)
    page.prove(Integral(T * exp(-T * u) / 2, (u, 1, oo)), exp(-T) / 2)
    page.say(r"""
        with $u = 1/c$. So the valley is $\omega e^{-T}/2$ where the peak is $E_1(T)/2$. It does not
        vanish at the surface, because photons near the horizon cross very long paths.

        ## The next order

        Let $x$ be the mean of $1 - \cos\vartheta$ over the window, taken as that of its two ends.
        Three effects are of the first order in $x$, relative to the term above.

        - A scattered photon meets a larger $\mu$, by the factor $1 + \gamma k x$, over half of its
          path on average.
        - A photon may scatter twice. For small angles the two losses add, and the density of
          scatters is $2/\sigma$ for each unit of $1 - \cos\vartheta$. A path of the optical length
          $s$ thus holds $(2x/\sigma)\,s^2/2$ double scatters for every $s$ single ones.
        - A bent path is not the straight one. If a scatter spreads directions by $x$, it acts on
          them as $x/2$ times the sphere's Laplacian, $\partial_c (1 - c^2) \partial_c$.

        Each is an integral over the place of the scatter and over $c$. For the first two, the
        factor $s = T/c$ gives
    """)
    page.prove(Integral(T**2 * u * exp(-T * u), (u, 1, oo)), (1 + T) * exp(-T))
    page.say(r"""
        so together they add $x(1/\sigma - \gamma k/2)(1 + T)$. For the third, let the photon cross
        the optical depth $t$ before the scatter and $T - t$ after it. Moving one derivative across
        leaves the product of the two slopes, with $\psi_t = e^{-t/c}/c$:

        $$ -\frac{x}{2} \int_0^T \int_0^1 (1 - c^2)\, \partial_c\psi_t\, \partial_c\psi_{T-t}
        \,dc\,dt = \frac{x}{6}(1 - T)\,e^{-T} $$

        The integral over $t$, and then that over $u$, are:
    """)
    t = Symbol("t", positive=True)
    slopes = (exp(-t / c) / c).diff(c) * (exp((t - T) / c) / c).diff(c)
    inner = (T**3 * u**6 / 6 - T**2 * u**5 + T * u**4) * exp(-T * u)
    page.prove(
        Integral((slopes * exp(T / c)).expand().subs(c, 1 / u), (t, 0, T)),
        (inner * exp(T * u)).simplify(),
    )
    page.prove(
        Integral((-(u**2 - 1) / u**4 * inner / 2).expand(), (u, 1, oo)), (1 - T) * exp(-T) / 6
    )
    page.say(r"""
        With $\epsilon = x(1/\sigma - 1/6 - \gamma k/2)$, the three add up to
        $x/3 + \epsilon(1 + T)$.

        **Approximation 2.** Higher orders in $x$ are left out. The first order is put into an
        exponent, which keeps the kernel a single exponential and agrees to that order:
    """)
    rate = Symbol("e", real=True)
    whole = strength(1, x, rate * x) * exp(rate * x * T)
    _running_kernel(page)
    page.require(series(whole, x, 0, 2).removeO() - (1 + x / 3 + rate * x * (1 + T)))
    page.say(r"""
        $$ V = \frac{\omega(1 + x/3)}{2(1 - \epsilon)}\, e^{-(1 - \epsilon)T} $$

        **Approximation 3.** The ground is flat and endless, and the detector counts photons from
        every direction, the sky included, with its efficiency at the peak. That is why a collimator
        or a plate is refused.

        ## What the detector adds

        Some photons of the full energy leave only a part of it in the detector. If the share $d$ of
        the peak lands in the window that way, the detector counts
        $\varepsilon A\,[V + d\,E_1(T)/2]$. That is a positive mixture of falling exponentials, the
        slowest of which falls as $(1 - \epsilon)\mu$. So every proof that asks no more of a kernel
        holds for it. [The manual](../docs/valley.md) gives its measured error.
    """)
    return page


def _running_kernel(page):
    """The code's constants are those of the text, and `Valley` integrates V from any depth."""
    sigma, gamma, top, near, far = symbols("sigma gamma top y_2 y_1", positive=True)
    page.require(softening(k, x, sigma, gamma) - x * (1 / sigma - S.One / 6 - gamma * k / 2))
    constants, sigma = scatter(k, near, far, log), cross_section(k, log)
    turn = ((near - 1) / k + (far - 1) / k) / 2
    page.require(
        k * sigma - (klein_nishina(1 + 2 * k, k, log) - klein_nishina(S.One, k, log)),
        k * sigma * constants.omega - (klein_nishina(far, k, log) - klein_nishina(near, k, log)),
        constants.epsilon - softening(k, turn, sigma, hardening(k, log)),
        constants.strength - constants.omega * (1 + turn / 3) / (1 - constants.epsilon),
    )
    window = Window(line=662 * ONE, low=620 * ONE, high=655 * ONE, own=ZERO, error=ZERO)
    setting = Setting(
        RIGHT_ANGLE,
        inner_angle=Angle(),
        mu=mu,
        heights=Heights([h]),
        efficiency=epsilon,
        air_mu=air_mu,
        window=window,
    )
    generic = Generic(dict(zip(ratios(window), (k, near, far), strict=True)))
    found = Valley(setting, A)._moments(generic, 2, top, zeta, 1 / L)
    # 1 - epsilon is long, and the integral holds whatever it is.
    slow = Symbol("slow", positive=True)
    short = {1 - constants.epsilon: slow}
    V = constants.strength / 2 * exp(-slow * (air_mu * h + mu * (top + z)))
    weight = (epsilon * A * V * exp(-z / L)).xreplace(short)
    require_integrals([form.xreplace(short) for form in found], weight, 2)


if __name__ == "__main__":
    build().write(__file__)
