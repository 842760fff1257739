"""Why a set of weights proves a bound on the activity."""

from sympy import (
    Derivative,
    Function,
    Integral,
    Symbol,
    exp,
    expint,
    factorial,
    log,
    oo,
    symbols,
    uppergamma,
)

from derivations.page import Page

z, a, R, u = symbols("z a R u", positive=True)


def build():
    page = Page("Bounds on the activity")
    page.say(r"""
        ## The theorem

        **Assumptions.** $\rho \ge 0$ is any measure, spikes included, that is zero below $\zeta$
        (which may be infinite). For each setting $i$, the true rate lies in $[L_i, U_i]$, and the
        true kernel lies between $k_i^-$ and $k_i^+$. These two are equal unless $\mu$ or the
        efficiency is uncertain; a kernel falls with $\mu$ and grows with the efficiency.

        **Claim.** Take any weights $u_i, v_i \ge 0$, a sign $\sigma$, and the indicator $\chi$ of
        a slice. Put $f = \sigma\chi - \sum_i (u_i k_i^- - v_i k_i^+)$ and
        $F(t) = \int_0^t f$. Then

        $$ \sigma \int \chi\rho \le \sum_i (u_i U_i - v_i L_i) + E $$

        | further knowledge | $E$ |
        |---|---|
        | none | $0$, provided that $f \le 0$ everywhere |
        | $\rho$ never rises | $0$, provided that $F \le 0$ everywhere |
        | $\rho \le P$ | $P \int \max(f, 0)$ |
        | both | $P \max(\sup F, 0)$ |

        The sign $\sigma = 1$ gives an upper bound and $\sigma = -1$ a lower one. With
        $\sigma = 0$, a negative right-hand side proves that no profile fits.

        **Proof.** Multiply $f$ by $\rho$ and integrate. Since $\int \rho k_i^- \le U_i$ and
        $\int \rho k_i^+ \ge L_i$, it remains to show $\int \rho f \le E$. The first and third rows
        are immediate. For the others, integrate
    """)
    rho, F = Function("rho")(z), Function("F")(z)
    page.prove(rho * Derivative(F, z), Derivative(rho * F, z) - F * Derivative(rho, z))
    page.say(r"""
        A profile that never rises is thus a positive mixture of steps down from the surface,
        whose heights add up to $\rho(0)$, and the step that ends at $t$ contributes $F(t)$.
        $\square$

        The linear program only proposes the weights. Its optimum comes with a profile that fits
        the data, and the gap between that profile and the proved bound shows how sharp it is.

        ## A tail

        Let $w(z) = 1$ down to the depth $Z$, and $w(z) = e^{-(z - Z)/L}$ below it. The assumption
        of a tail is that $\rho/w$ never rises below $Z$. Together with "$\rho$ never rises", it is
        that $\rho/w$ never rises at all. Call $S$ the depth from which this holds.

        The integral of $\rho f$ is split at $S$. Above, the first or the third row of the table
        bounds it. Below, write $\rho f = (\rho/w)(wf)$. The second or the fourth row then applies
        to the profile $\rho/w$, with $F(t) = \int_S^t wf$. The two values of $E$ add. Nothing ties
        the two parts together, so no sharpness is lost. With an endless depth, $F$ has a limit,
        since $w$ is integrable. That is why a tail bounds the total.

        ## The depth of a level

        Let $D$ be the greatest depth at which $\rho$ exceeds the level $\ell$.

        **From above.** Below $S$, the height $\rho(s)/w(s)$ is the sum of the heights of the steps
        that end at $s$ or deeper. So the theorem bounds it, if $F(t)$ is replaced by
        $\sigma [t \ge s] - \int_S^t w \sum_i (u_i k_i^- - v_i k_i^+)$. If the height at $s$ is at
        most $H$, then $\rho \le H w(d)$ below any $d \ge s$, and $D \le d$ as soon as
        $H w(d) \le \ell$. Without such an $S$, a thin enough spike fits at any depth without
        changing a rate by much, so only the assumed end of the profile or its largest value can
        bound $D$.

        **From below.** If the height at $s > S$ is at least $H$, and $H w(d) > \ell$ for some $d$
        from $S$ to $s$, then $D \ge d$. For $d \le S$, assume that $\rho \le \ell$ below $d$. That
        is one more zone with a largest concentration. If weights with $\sigma = 0$ refute it, then
        $\rho$ exceeds $\ell$ somewhere below $d$.

        ## An error of the calibration

        If every efficiency is wrong by one factor $g$ within $1 \pm e$, then the rates are those of
        the profile $g\rho$ with the stated kernels. That profile meets the same assumptions, with
        $P(1 + e)$ for $P$. So its bounds, divided by $1 + e$ and by $1 - e$, hold for $\rho$. A
        level is scaled in the same way. That can lift an upper bound above what the assumptions
        alone allow, which is $P\int\chi w$; the smaller of the two is given.

        ## Checking the condition at every depth

        Between the surface and the far field, $f$ is a sum of
        [polynomial pieces](error_bounds.md), checked by bisection. Each edge of the slice is
        checked from both sides, so a spike on an edge may count as inside or as outside. The two
        ends are exceptions: a spike at the surface counts as below it, and one at $\zeta$ as above.

        **At the surface**, the kernel of a ring without air has a logarithm. For
        $0 < z \le \delta$,
    """)
    page.prove(Derivative(expint(1, a * z) + log(z), z), (1 - exp(-a * z)) / z)
    page.say(r"""
        lies in $[0, a]$, so $E_1(az) - E_1(a\delta) - \log(\delta/z)$ lies in $[-a\delta, 0]$.
        It is enough that the logarithms in $f$ have a sum of the right sign, and that the rest
        satisfies the condition.

        **In the far field** $z \ge Z$ of an endless depth, the kernels are compared with the
        slowest. For the pencil, $z^2 e^{az} k(z)$ rises to a limit:
    """)
    page.prove(Derivative(z**2 / (z + R) ** 2, z), 2 * R * z / (z + R) ** 3)
    page.say(r"""
        For the ring, $e^x E_1(x) = \int_0^\infty e^{-u}\,du/(x + u)$. That is at most $1/x$, and
        by Jensen's inequality at least $1/(x + 1)$, since the mean of $u$ is
    """)
    page.prove(Integral(u * exp(-u), (u, 0, oo)), 1)
    page.say(r"""
        ## The limits on the rates

        A `max_error`, or half a unit in a rate's last typed place, gives hard limits. The $n$
        settings that have a `sigma` or counts are assumed independent. Each gets the confidence
        $c^{1/n}$, so that all hold together with probability at least $c$. A `sigma` is taken as
        that of a normal error. For $N$ counts, the limits are the means $\lambda$ at which the
        chance of at most $N$, or of at least $N$, equals the risk on that side. The first chance
        is $Q_N(\lambda) = \Gamma(N + 1, \lambda)/N!$, and it falls as $\lambda$ grows:
    """)
    N, mean = Symbol("N", integer=True, nonnegative=True), Symbol("lambda", positive=True)
    page.prove(
        Derivative(uppergamma(N + 1, mean) / factorial(N), mean),
        -(mean**N) * exp(-mean) / factorial(N),
    )
    page.say(r"""
        So one ball evaluation checks each limit. Above $10^{12}$ counts, a geometric series bounds
        the chance instead.

        **Gross counts and a background.** Each of the two counts has exact limits at any risk
        $q$. A count's tail chance at the true mean is at most $q$ with a probability of at most
        $q$, and the two counts are independent. Take rising risks $q_1, \ldots, q_4$, and form the
        limit on the difference with $q_j$ for the gross counts and $q_{5-j}$ for the background.
        The widest of these four fails only if, for every $j$, one of its two limits fails. The
        chance of that is at most the area outside a staircase in the unit square,
        $1 - \sum_j (q_{j+1} - q_j)(1 - q_{5-j})$ with $q_5 = 1$. The $q_j$ are chosen so that this
        area is proved to be within the risk. Settings may share a background, so they are not taken
        as independent: each gets the risk $(1 - c)/n$.

        **Backgrounds of repeats.** The true background rate may differ from repeat to repeat. Let
        background $k$ count $X_k$ in the time $s_k$, and serve repeats whose live times add up to
        $t_k$. The background in all the gross counts then has the mean of $\sum w_k X_k$, with
        $w_k = t_k/s_k$. If the $w_k$ are equal, that is a multiple of one Poisson count. Otherwise
        let $w$ be the largest, and let $Y = \sum w_k X_k / w$ have the mean $m$. Convexity gives
        $e^{\theta a} - 1 \le a(e^\theta - 1)$ for $0 \le a \le 1$, and so
        $E e^{\theta Y} \le \exp(m(e^\theta - 1))$ for either sign of $\theta$. By Chernoff's
        argument, the chance of a value as far out as $y$ is at most $e^{y - m}(m/y)^y$. The two
        means at which that equals the risk are limits on $m$.

        If all repeats state the same background, that is one measurement. If only some do, they may
        share a measurement or agree by chance. The limits are then the union of those for the two
        readings, and so hold if either is right.

        **An error that follows the reading.** A percentage $p$ may be a share of the reading $x$
        or of the true rate $\lambda$. With $k$ standard deviations, the first gives
        $x(1 \pm kp)$. The second gives $|x - \lambda| \le kp\lambda$, that is
        $x/(1 + kp) \le \lambda \le x/(1 - kp)$. We take the union, which holds in either case.
        Beyond $kp = 0.95$ only the first is used, with a warning. A hard limit in percent is
        treated alike, with $k = 1$.

        A `sigma` beside counts is itself an estimate from those counts, and is too small just
        when the reading is low. There the limits are widened to include those of a Poisson count
        $m$, shifted by the reading less $m$. That count is the counts themselves, or the stated
        variance if it is larger, up to 1000. For $\sigma = \sqrt{N}$ these are the exact limits
        above. For net counts they are an approximation, which the tests check; gross counts with
        their background need none.

        **Repeats.** The errors of a setting's repeats are assumed independent, but for a background
        that is given as counts. They are pooled with weights $w_i$ that do not depend on
        the readings: their live times if each has one, and otherwise equal weights. The mean is
        then unbiased, with the variance $\sum w_i^2 \sigma_i^2 / (\sum w_i)^2$, and counts simply
        add. Weights of $1/\sigma_i^2$ would favour the low readings wherever $\sigma$ follows the
        reading. That bias does not shrink with more repeats, as the limits do.

        A thousandth of the setting's risk is spent on limits for each repeat alone, so that
        repeats which conflict are noticed. Each is given the sigma that it would have at the
        highest reading of its setting, if sigma were in proportion to the reading, but no more
        than the largest sigma of the setting.
    """)
    return page


if __name__ == "__main__":
    build().write(__file__)
