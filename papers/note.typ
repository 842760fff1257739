// Built by `python -m papers.note`, which computes data.json and the figures.
#let typeset(x) = if type(x) == dictionary {
  x.pairs().map(((key, value)) => (key, typeset(value))).to-dict()
} else if type(x) == array { x.map(typeset) } else { eval(str(x), mode: "markup") }
#let (
  version, paper, gain, hidden, growth, counting, rivals, soil, concrete, transport, field,
) = typeset(json("data.json"))

#let title = "What gamma-ray counts can prove about the depth of radioactivity"
#set document(title: title, author: "The exactprofile project", date: none)
#set page(paper: "a4", margin: (x: 2.1cm, y: 1.75cm), numbering: "1")
#set text(10.5pt, font: "New Computer Modern", lang: "en", region: "gb")
#set par(justify: true, leading: 0.55em, spacing: 1em)
#set heading(numbering: "1.1")
#show heading: set text(12pt)
#show heading.where(level: 2): set text(10.5pt)
#show heading: set block(above: 1.3em, below: 0.75em)
#set math.equation(numbering: "(1)")
#show math.equation.where(block: false): box
#show ref: it => if it.element != none and it.element.func() == math.equation {
  link(it.target)[Eq.~(#counter(math.equation).at(it.target).first())]
} else { it }
#set figure(placement: auto)
#show figure.caption: it => block(width: 100%, align(left, text(9pt, it)))
#show figure.where(kind: table): set figure.caption(position: top)

#let theorem(name, body) = figure(kind: "theorem", supplement: [Theorem], placement: none, {
  [*Theorem #context counter(figure.where(kind: "theorem")).display()* (#name). #body]
})
#show figure.where(kind: "theorem"): it => align(left, block(
  width: 100%, inset: (left: 8pt, y: 2pt), stroke: (left: 0.8pt + gray), it.body,
))
#let results(head, rows) = text(9pt, table(
  columns: rows.first().len(), stroke: none, inset: (x: 9pt, y: 3pt),
  table.hline(), ..head, table.hline(stroke: 0.4pt), ..rows.flatten(), table.hline(),
))
#let picture(name) = image(name + ".svg", width: 100%)
#let star = $rho^*$

#align(center)[
  #block(width: 75%, par(justify: false, text(16pt, weight: "bold", title)))

  The exactprofile project \
  #text(9pt)[This note was written by language models. Its numbers come from version #version of
    the package.]
]

#pad(x: 1.1cm, y: 0.3em, text(9.3pt)[
  *Abstract.* Van Siclen's polynomial method recovers radioactivity as a function of depth from
  gamma-ray count rates at a few angles. We show that it is a form of interpolation, and bound its
  error on exact rates whatever the angles. Two things limit it. Any activity below the assumed
  depth makes it diverge as angles are added, which a basis of decaying functions cures for
  exponential tails. It also amplifies errors in the rates: to hold the noise to 1%, even the
  easiest
  published example would need about #gain.counts counts at each angle, and we show that fine
  structure is hidden from every method. Ordinary counts do prove bounds on the total activity. For
  simulated fallout in soil, three
  measurements and a limit on how slowly the profile may fall confine the total to between
  #soil.lowest
  and #soil.highest times the truth. Our models of a field detector agree with Monte Carlo
  transport.
  Our one
  test on a measured field was a miss: with the efficiencies taken as exact, the bounds rejected
  every profile, including the true one.
])

= Introduction

Fallout sinks into soil, and neutrons activate concrete well below its face. In both cases one would
like to know how much activity there is, and how deep it lies, without taking a core. A spectrometer
above the surface sees the activity through the material that covers it, so its count rate mixes the
two questions @beck. They can be separated by measurements that weigh the depths differently: at
several angles, at several energies, or in the scattered photons just below a line @tyler. One then
usually fits a simple shape.

Van Siclen proposed to assume no shape @vansiclen. His method returns the polynomial in depth that
reproduces the rates measured at several angles, and he demonstrated it on exact, simulated rates.
We ask when that polynomial is near the truth (@exact and @diverges), how precise the rates must be
(@noise), and what can still be said when they are not precise enough (@bounds). @checks tests the
physical model.

We keep three kinds of statement apart. A _theorem_ has a full proof in the `derivations` folder of
the Python package `exactprofile`; here we give its hypotheses and the idea. A _proved_ number is
computed in ball arithmetic, which carries a rigorous error bound through every operation @arb. All
else is an _estimate_, including the errors that we read from a grid of depths. Our tools are
classical, and we claim no priority.

= The measurement and the method

Let the ground be flat and uniform sideways, with the activity $rho(z)$ per unit volume at the depth
$z$ and the attenuation coefficient $mu$. Each of $n$ measurements has an expected count rate
$ d_i = integral_0^oo k_i (z) rho(z) dif z, $ <rate>
where the _kernel_ $k_i$ describes the detector and the path to it. @geometry shows two
arrangements. Van Siclen's detector, of area $A$ and efficiency $epsilon$ at the height $R$, sees a
thin _pencil_ of material at the angle $theta$ from the vertical. Without air, its kernel is
$ k(z) = (epsilon A^2 cos theta) / (4 pi) e^(-a z) / (z + R)^2, quad a = mu / (cos theta). $
<pencil>
A field detector instead accepts a _ring_ of directions from $theta_1$ to $theta_2$. This covers a
bare detector, a conical collimator, and a lead plate below the crystal. With the exponential
integral $E_1$, the optical depth $tau$ straight down, and an equal response in all accepted
directions,
$ k(z) = (epsilon A) / 2 [E_1 (tau / (cos theta_1)) - E_1 (tau / (cos theta_2))], quad
  tau = mu_"air" R + mu z. $ <ring>

#figure(picture("geometry"), caption: [The two geometries. The shading stands for the activity, and
  the blue regions are what the detector sees. A photon from the depth $z$ crosses $z \/ cos theta$
  of material, so oblique views favour shallow activity. The polynomial method assumes that nothing
  lies below the depth $zeta$.]) <geometry>

The polynomial method assumes a depth $zeta$ below which there is no activity. It takes
$rho^*(z) = sum_(j=0)^N c_j z^j$ with the degree $N = n + 1$, and fixes the $n + 2$ coefficients by
$ sum_(j=0)^N c_j integral_0^zeta k_i (z) z^j dif z = d_i quad (i = 1, ..., n), quad quad
  rho^*(zeta) = 0, quad quad (dif rho^*) / (dif z) (zeta) = 0. $ <system>
The integrals have closed forms in $E_1$. We solve @system with as many digits as it takes to prove
the coefficients, so that rounding plays no part unless we introduce it.

Unless we say otherwise, our examples use the pencil of Ref.~@vansiclen, with $mu = 18$~m#super[−1]
(662~keV in concrete) and $R = 2$~cm. They also use its _surface profile_ $e^(-z \/ L_0)$ and its
_buried profile_ $z e^(-z \/ L_0)$, both with $L_0 = 3$~mm. Errors are given as shares of the true
profile's peak.

= With exact rates, the method interpolates <exact>

Call a set of kernels _ordered_ if they are pencils at one height with distinct $a_i$, or rings
whose ranges of $mu \/ cos theta$ do not overlap. Independent rings with $n + 1$ edges in all, such
as nested cones, are also ordered if they are alike in everything else. Such kernels form a
Chebyshev system @karlin: a continuous function on $[0, zeta]$ that gives zero rate in all $n$ of
them either vanishes or changes sign at least $n$ times.

#theorem[interpolation][For ordered kernels, @system has exactly one solution. If the rates are
  exact, and $rho$ is continuous on $[0, zeta]$ and zero below, then $rho^* = rho$ at $n$ or more
  depths between 0 and $zeta$.] <interpolates>

Both parts follow from counting sign changes. A nonzero solution for zero data would have $n$ zeros
inside and two at $zeta$, which is too many for its degree; and the error $rho^* - rho$ has zero
rates. The crossing depths depend on $rho$, but one can do without them. If $rho$ has a continuous
slope and ends at $zeta$ with zero value and slope, then #star is an average of the polynomials that
interpolate $rho$ at $n$ random depths, and in value and slope at $zeta$. The distribution of those
depths depends on the kernels and $zeta$ alone. An integral formula for the kernels' determinant
@itzykson and a correlation inequality @fkg show that attenuation can only move them toward the
surface. That gives a bound in which the apparatus does not appear.

#theorem[a bound for any angles][Let the kernels be ordered and the rates exact. Let $rho$ be zero
  below $zeta$, with $rho(zeta) = rho'(zeta) = 0$. On $[0, zeta]$, let $rho^((N))$ be absolutely
  continuous and $|rho^((N+1))| <= B$. Then at every depth
  $ |rho^* - rho| <= K_N (B zeta^(N+1)) / (N+1)!, quad
    K_N = max{(4 (N-1)^(N-1)) / (N+1)^(N+1), binom(2N, N-1)^(-1)}. $
  At the surface, the second term may replace $K_N$. In neither case is a smaller constant true of
  all pencils.] <any>

So the method converges on a profile that is smooth enough and really ends at $zeta$. We recomputed
all #paper.curves curves of Ref.~@vansiclen, and confirm most of its findings. For example, four
angles and $zeta = 2$~cm recover the surface profile within #paper.third. Our main disagreement is
at degrees 6 to 8, where the published curves swing wildly for closely spaced angles but not for
wider ones. The exact solutions for the different spacings agree within #paper.spread. Rounding can
separate them: double precision moves one curve of degree 7 by #paper.moved (@rounding). It does not
reproduce the published swings at degree 6, and we do not know the precision of the original
program, so rounding is a possible cause and not an established one.

#figure(picture("rounding"), caption: [The buried profile from six angles in equal steps, with
  $zeta = 2.5$~cm, as in Fig.~7 of Ref.~@vansiclen. The three exact solutions nearly coincide. With
  about 16 digits, the narrowest set of angles fails.]) <rounding>

= Divergence and its remedy <diverges>

Real profiles fade rather than end. Only #paper.deep_share of the buried profile's activity lies
below $zeta = 2.5$~cm, yet with seven angles in steps of 9° the exact solution is wrong by
#paper.eighth. Without that activity, the error is #paper.eighth_cut. The method has to explain
photons from below $zeta$ by activity above it, and it can do so at every angle only by oscillating.

#theorem[divergence][Take $n$ pencils at the height $R$, with distinct $a_i <= a$. Let $rho$ be
  bounded, and not negative below $zeta$. Let #star be any function that is zero below $zeta$ and
  has
  the same $n$ rates. Then, with Chebyshev's polynomial $T_(n-1)$,
  $ integral_0^zeta |rho^* - rho| dif z >= integral_zeta^oo rho(z) thin T_(n-1) ((2z) / zeta - 1)
    e^(-a z) (R / (z + R))^2 dif z. $ <chebyshev>
  If also $rho(z) >= H e^(-(z - zeta) \/ L_0)$ below $zeta$, and $b = a + 1\/L_0 + 2\/(R + zeta)$,
  then
  $ sup_(0 <= z <= zeta) |rho^* - rho| >= (H e^(-a zeta)) / 8 (R / (R + zeta))^2 (n - 1)!
    (4 / (b zeta))^n. $ <factorial>] <divergence>

The proof builds a combination of the kernels that is at most 1 in size above $zeta$, and that grows
like $T_(n-1)$ below it, apart from attenuation. So as long as the angles keep away from 90°, any
activity below a fixed $zeta$ makes the error grow at least geometrically with $n$. The proof never
uses that #star is a polynomial, so a stack of layers that fits the rates exactly diverges too. In
@growth the error at a fixed depth is least with #growth.best_count angles, where it is
#growth.best, and reaches #growth.fixed times the peak with #growth.last.

One remedy is to deepen $zeta$ as angles are added. It follows from @chebyshev that the growth must
be at least linear: for a non-negative profile that falls no faster than $e^(-z \/ L_0)$, the
integrated error still grows without bound if $zeta <= 0.895 n \/ (a + 1 \/ L_0)$. We have observed,
but not proved, that faster growth is enough. For $a L_0 << 1$ we estimate the best choice as $zeta
approx 4 n L_0 \/ 3$, with which each further angle about halves the error.

A cleaner remedy drops $zeta$ altogether. Take $rho^* = p(z) e^(-z \/ L)$ at all depths, with a
chosen length $L$ and a polynomial $p$ of degree $n - 1$ that matches the $n$ rates. We call this
the _Laguerre method_, since its error is governed by that of a series in Laguerre's polynomials.

#theorem[the Laguerre method][For ordered kernels, $p$ exists and is unique for every $L > 0$. Let
  the rates be exact, and $rho = z^s e^(-z \/ L_0)$ for a whole number $s >= 0$. As $n$ grows, let
  every $mu \/ cos theta$ stay at or above $a_min > 0$, and suppose that
  $r = abs(1\/L_0 - 1\/L) \/ (1\/L_0 + a_min)$ is below 1. Then on any bounded range of depths, and
  for
  any $q > r$, the error is at most a constant times $q^n$. But for pencils at the height $R$ with
  every $a_i <= a_max$, the error at the surface grows geometrically if
  $L < L_0 \/ (2 + (a_max + 2\/R) L_0)$.] <laguerre>

Any $L >= L_0 \/ 2$ therefore converges at each depth. Too long a length harms the total instead,
because the error moves ever deeper. We estimate that the total converges for $L < 2 L_0 + 1\/a$,
with $a$ typical of the $a_i$; this is a theorem only for $s = 0$ and an infinitely distant
detector. With #growth.last angles and $L = 4$~mm, the error in @growth is #growth.near of the peak,
and a poor guess of 10~mm still gives #growth.far. Neither remedy helps with noise, as panel (b)
shows.

#figure(picture("divergence"), caption: [The buried profile from $n$ angles evenly spaced between 0°
  and 60°. (a)~At a fixed $zeta$ the error soon grows, as @factorial says it must, while both
  remedies
  converge. The error is taken down to $zeta$, or to 10~cm for the Laguerre method. (b)~Both
  remedies
  amplify errors in the rates by a factor, defined in @noise, that grows with every angle.])
  <growth>

= How precise the rates must be <noise>

The method is linear, so $rho^* = sum_i d_i u_i (z)$, where $u_i$ is its answer to a unit in rate
$i$. We define the _amplification_ $cal(A)$ as the largest value of $sum_i |d_i u_i (z)|$, divided
by the peak of #star. Relative errors of $delta$ in the rates can then move the profile by up to
$cal(A) delta$ of its peak, however carefully the equations are solved. On the published curves,
$cal(A)$ ranges from #gain.least to #gain.most.

For pencils at one height we have an estimate in closed form. Let $D_i$ be the rate divided by the
constant factor in @pencil, and let $overline(a)$ be the mean of the $a_i$. Treating the $a_i$ as
close together, and using the asymptotics of orthogonal polynomials, gives
$ cal(A) dot "peak" approx (2n+1)! / ((n+1)! thin zeta^n) R ((sqrt(R) + sqrt(R + zeta)) / 2)^2
  e^(overline(a) zeta \/ 4) sum_i abs(D_i) / (product_(j != i) |a_i - a_j|). $ <law>
We use it only where every $a_i zeta <= 2$ and $zeta <= 3R$. It is within #gain.law_miss on the
#gain.law_curves published curves in that range, but its error is not proved. Even for the best
angles, it says that each further one multiplies $cal(A)$ by about $16 n \/ (zeta Delta a)$, where
$Delta a$ is the range of
the $a_i$. @needs shows the cost in counts.

#figure(
  results(
    ([angles], [amplification], [estimate of @law], [counts at each angle], [digits in each rate]),
    gain.rows,
  ),
  caption: [What it takes to hold the effect of errors in the rates to 1% of the peak: either this
    many Poisson counts (for one standard deviation), or this many correct digits. The profile is
    the
    buried one, with $zeta = 2.5$~cm and angles evenly spaced between 0° and 60°.],
) <needs>

For equal $D_i$, the sum in @law is provably least when the $a_i$ are the extreme points of a
Chebyshev polynomial on their range. For four angles up to 60°, those are #gain.best_angles. On the
surface profile they amplify #gain.best_gain times less than even spacing, but they still need
#gain.best_counts counts. The fault is not the polynomial's. By @rate and @pencil, the rates sample
a Laplace transform over a short interval, and inverting that transform is severely ill-posed
@epstein. The next theorem says what is lost here.

#theorem[what no method can see][Take pencils at the height $R$, with every $a$ in a range of width
  $Delta a$ about its middle $a_0$. Let $rho_0 = (z + R)^2 e^(a_0 z)$ on $[0, zeta]$, and zero
  below.
  With Legendre's polynomial $P_m$ for $m >= 1$, the profiles
  $rho_plus.minus = rho_0 [1 plus.minus P_m (2z\/zeta - 1)]$ are non-negative and cross $m$ times.
  At
  every angle in the range, their rates differ from that of $rho_0$ by a share of at most
  $ delta_m = (zeta Delta a \/ 4)^m / (2m+1)!!. $ <share>
  Let $delta_m <= 1$, and let $rho_0$ give a mean of $C$ Poisson counts in all, in times fixed in
  advance. Then any rule for choosing between $rho_+$ and $rho_-$ is wrong, for one of them, with a
  probability of at least $(1 - delta_m sqrt(2C)) \/ 2$.] <invisible>

The two profiles of @pair could hardly be more different, yet their rates stay within #hidden.ppm
parts per million of their mean. Choosing rightly three times in four would take at least
#hidden.counts counts, however they were shared among the angles.

#figure(picture("hidden"), caption: [The profiles of @invisible for $m = 3$, $zeta = 2$~cm and
angles
  up to 60°, and their computed rates. The grey band is the bound of @share.]) <pair>

= What counts can prove <bounds>

Fitting a shape avoids the noise by assuming the answer. We simulated a million counts at each of
five angles over the buried profile, and took medians over #rivals.draws draws. The polynomial was
wrong by #rivals.polynomial times the peak. A fit of the true family was within #rivals.right, and a
fit of a plain exponential was wrong by #rivals.wrong. Even that wrong fit had the total within
#rivals.wrong_total, which suggests asking the data for integrals rather than for a curve.

We therefore seek the least and the greatest activity in a slice, over all profiles that are nowhere
negative and agree with the counts. This is the method of strict bounds @stark, which has also been
used to unfold particle spectra @kuusela. It needs no smoothness, and it allows thin sheets.

#theorem[bounds on a slice][Let $rho >= 0$ be zero below $zeta$, which may be infinite, and let each
  true rate lie between $d_i^-$ and $d_i^+$. Let $chi$ be 1 in a slice of depths and 0 outside it.
  If
  weights $w_i$ satisfy $sum_i w_i k_i (z) >= chi(z)$ at every depth down to $zeta$, then
  $ integral chi rho dif z <= sum_i max(w_i d_i^-, w_i d_i^+). $
  Reversing both inequalities, with the minimum for the maximum, gives a lower bound.] <slice>

To prove it, multiply the condition by $rho$ and integrate. A linear program proposes the weights,
and ball arithmetic then verifies the condition at every depth, not only on a grid. For raw counts
the limits $d_i^plus.minus$ are exact Poisson limits @garwood, and for a stated standard deviation
they are normal limits. We choose them to hold together with 95% confidence, and all the bounds then
do too. With $chi = 0$, a negative right-hand side proves that no profile fits.

@counts applies this to the surface profile. A million counts at each of four angles confine the
total to #counting.total times the truth. They confine the activity in the top 5~mm only to
#counting.top times the truth, and more counts help little.

#figure(
  results(
    (
      table.cell(rowspan: 2, align: horizon)[counts at \ each angle],
      table.cell(colspan: 2)[the total], table.cell(colspan: 2)[the top 5 mm],
      ..([any $rho >= 0$], [$rho$ never rises]) * 2,
    ),
    counting.rows,
  ),
  caption: [Proved bounds at 95% confidence, as multiples of the truth. The surface profile is cut
    off at $zeta = 2$~cm and seen at 0°, 45°, 65° and 80°, with each count at its expected value.],
) <counts>

== When the depth is not known

Every kernel dies away with depth, so a large enough source could hide deep down, and counts alone
give no upper bound on the total. Some assumption is unavoidable. A mild one is a _tail_: below a
depth $Z$, the profile falls at least as fast as $e^(-z \/ ell)$, in the sense that $rho e^(z \/
ell)$ never rises. Below $Z$ such a profile is a positive mixture of cut-off exponentials, so @slice
carries over with its condition imposed on each of those. The choice $Z = 0$ and $ell = oo$ says
only that the profile never rises, which is the second case in @counts. Both examples below use
simulated data, and come with the package.

*Fallout in soil.* A detector 1~m above five sites counts the 662~keV line of caesium-137 three
times: bare, over a lead plate, and in a 45° cone. This takes two hours at each site, and a
background is subtracted. The true profiles are exponentials with lengths of #soil.lengths~cm. With
no assumption but $rho >= 0$, the lower bounds are already #soil.free times the truth. A tail with
$ell = 5$~cm from the surface confines every total to between #soil.lowest and #soil.highest times
the truth (@examples). Doubling $ell$ barely moves the lower bounds, but raises the worst upper
bound to #soil.longer. So the lower bound rests on the data, and the upper one largely on the
assumption.

*Activated concrete.* Four lines of europium-152 are each measured to 2% at four angles, through a
steel liner 5~mm thick. The true profile peaks at #concrete.peak~cm. With $Z = ell = 20$~cm, the
bounds on the total are #concrete.total times the truth, since much of the activity could lie deeper
than the photons can report. The greatest depth at which the activity exceeds 0.1~Bq/g is proved to
lie between #concrete.shallowest and #concrete.deepest~cm, and is really #concrete.depth~cm. That
gives a safe depth for removal if the tail is trusted, but a wasteful one. Here a core is still
needed.

#figure(picture("examples"), caption: [Proved bounds at 95% confidence from simulated surveys.
  (a)~The total at five sites, for two assumed tails. (b)~The mean activity in five slices of
  concrete. A bar that reaches the bottom of the panel has no useful lower bound.]) <examples>

= Checks against transport and a measured field <checks>

== Monte Carlo transport

The proofs take the kernel as given, so the kernel needs a test of another kind. We compared it with
photon transport by Goupil 1.3.3 @goupil, at 662~keV and 1~m above soil. The #transport.sources
sources were planes down to 40~cm, exponential profiles and uniform activity. All
#transport.ring_values unscattered fluences with a statistical error under 10% agree with @ring
within #transport.ring_standard_errors standard errors.

The same runs test the _valley_, a window just below the line where photons arrive after scattering
through a small angle. Its ratio to the peak grows with depth @tyler, so a single spectrum gives two
measurements. For a bare detector, an expansion in the scattering angle gives a kernel proportional
to $e^(-(1 - eta) tau)$. The prefactor and the small number $eta$ follow from the Klein–Nishina
cross-section, with nothing fitted. This approximation differs from transport by #transport.valley
on #transport.valley_values values in three windows. The bounds allow it an error of 3%, which is
measured and not proved. When the shape is known, a fit to the transported peak and valley gives
back the depth of each buried plane to #transport.plane, and each exponential's length to
#transport.length.

== A measured field

We found no public counts at several angles over a known profile. The nearest test is a spectrum
distributed with Sandia's InterSpec @interspec. A bare germanium detector counted for two hours, 1~m
above a square of europium-152 sources 21~m wide, whose stated activity is
#field.truth~Bq/m#super[2] with no uncertainty given. The sources lie on the surface, so this tests
the scale of our results and not the depth. We modelled the square as a disc of equal area, took the
efficiency curve stored with the spectrum, and allowed any profile in the top 5~cm. We had already
used this spectrum to check our peak areas.

*The result was a miss.* With all nine lines that the package finds usable, and with the
efficiencies taken as exact, it proves at 95% confidence that no profile fits. Read as a surface
source, the #field.line~keV line alone gives #field.high~Bq/m#super[2], which is #field.excess
standard deviations too high. It cannot be reconciled with the #field.partner~keV line, at
#field.partner_activity (@measured). InterSpec's own area for the #field.line~keV peak agrees with
ours within 1%, so the fault does not seem to be in our summation. We have not found its cause. Read
in the same way, the lines at #field.low~keV are each more than three standard deviations low, which
also suggests errors beyond those of counting.

We then tried three changes. They were made after seeing the answer, so they are not blind tests.
Without the #field.line~keV line, the bounds are #field.without_high_line~Bq/m#super[2]. With all
nine lines, and each efficiency allowed to be wrong by 5%, they are #field.efficiency_within_5. Both
hold the stated value. With 3% they are #field.efficiency_within_3, which misses it. This last case
is the warning: when the data barely fit the model, few profiles survive, and the bounds are narrow
without being right.

#figure(picture("field"), caption: [The measured field. The black lines mark the stated activity.
  (a)~The surface activity that each line implies, with one standard deviation from counting.
  (b)~Bounds at 95% confidence. Only the first row is the test; the other three came afterwards.
  Red marks the high line and the misses.]) <measured>

= Limits and conclusions

Every result here assumes flat ground, activity that is uniform sideways, and one attenuation
coefficient at all depths. A proved bound is only as good as that model, the stated errors and the
assumed tail. The pencil kernel has not been checked against transport, and the other two have been
checked at one energy in one soil, without a model of the detector itself. No recovery of a depth
has been tested on measured data. @laguerre covers one family of profiles, and @law has no proved
error. The identities in the proofs are checked by computer algebra, but the arguments around them
are prose, and have not been refereed.

Within those limits, the polynomial method is sound for exact rates from a smooth profile that ends
at a known depth, and the Laguerre method removes the need for that depth. Counted rates support
neither beyond the first few terms. A survey does better to report bounds on the total and on broad
slices, together with the assumption that closes them from above, and to allow generously for the
errors of its calibration.

The command `make papers` in the package's source rebuilds this note with its figures and numbers.
Those of @checks need data that we do not distribute; without them, our recorded results are used.

#show bibliography: set text(8pt)
#show bibliography: set par(leading: 0.45em, spacing: 0.5em)
#bibliography("references.bib", title: [References], style: "ieee")
