// Built by `python -m papers.note`, which computes data.json and the figures.
#let data = json("data.json")
#let v(text) = eval(str(text), mode: "markup")
#let results(rows, caption, plain: false) = figure(
  text(9pt, table(
    columns: rows.first().len(),
    stroke: none,
    inset: (x: 5pt, y: 3pt),
    table.hline(),
    ..rows.first().map(cell => strong(v(cell))),
    table.hline(stroke: 0.4pt),
    ..rows.slice(1).flatten().map(cell => if plain { cell } else { v(cell) }),
    table.hline(),
  )),
  caption: caption,
)
#set document(title: "Digits, counts and bounds for the polynomial method", date: none)
#set page(paper: "a4", margin: (x: 2.1cm, y: 1.9cm), numbering: "1")
#set text(10pt)
#set par(justify: true)
#set figure(placement: auto)
#set heading(numbering: "1")
#show figure.caption: set text(9pt)
#show figure: set block(above: 1.3em, below: 1.3em)

#align(center)[
  #text(16pt, weight: "bold")[Digits, counts and bounds for the polynomial method] \
  The exactprofile project, version #data.version
]

This note concerns C. DeW. Van Siclen's paper "#data.title" (2011), and "Fig." always means a
figure there. We solved its problems with every coefficient proved in ball arithmetic. The method
works as described on exact rates. But it amplifies their relative errors by
#v(data.conditioning.amplification.at(0)) to #v(data.conditioning.amplification.at(1)), so rounding
matters at high degree, and counted rates cannot feed it. The same counts do give proved bounds on
the activity. Closed forms and bounds below are proved; the other numbers are estimates.

= The kernel in closed form

With $a = mu \/ cos theta$, a matrix entry is $K_(i j) = epsilon A^2 cos theta \/ (4 pi) dot I_j$,
where
$ I_j = integral_0^zeta (z^j e^(-a z)) / (z + R)^2 dif z
  = e^(a R) sum_(m=0)^j binom(j, m) (-R)^(j-m) a^(1-m)
    [Gamma(m-1, a R) - Gamma(m-1, a (R + zeta))]. $
Let $J_j$ be the same integral with one power of $z + R$, and $M_j$ with none. Then
$ I_(j+1) = J_j - R I_j, quad J_(j+1) = M_j - R J_j, quad
  J_0 = e^(a R) [E_1 (a R) - E_1 (a (R + zeta))], $
and $I_0 = 1\/R - e^(-a zeta) \/ (R + zeta) - a J_0$. So a row costs two exponential integrals. The
rate of a profile $z^k e^(-z\/L)$ is the same expression with $a + 1\/L$ for $a$ and
$zeta -> oo$. These forms cancel, by up to #data.conditioning.cancellation digits in the paper's
cases, so they need guard digits.

= How hard the system is

Let $l_i (z)$ be the polynomial that answers a unit in rate $d_i$. The _amplification_ is
$max_z sum_i |l_i (z) d_i|$ over the profile's peak. No algorithm can lower it. The raw condition
numbers, #v(data.conditioning.raw.at(0)) to #v(data.conditioning.raw.at(1)), are mostly an artefact
of measuring $z$ in metres. The componentwise ones in @hard predict the error. Beyond an exact
solve of the same rounded entries, term elimination loses #data.conditioning.growth.at(0) digits in
the median case, and #data.conditioning.growth.at(1) in the worst.

#results(data.conditioning.rows)[Condition numbers, and what it takes to hold the profile within
1% of its peak: digits in the rates, digits in the arithmetic, and Poisson counts at each
angle.] <hard>

= Rounding at high degree

In Figs. 6 to 8 the curves depend strongly on the step between the angles. Solved exactly, they
differ by at most #data.rounding.spread of the peak. In 64-bit floats they do differ (@rounded,
@moved). We do not know the arithmetic of the original program, so we can say only that rounding
is able to produce such curves.

#figure(image("rounding.svg"), caption: [The problems of Fig. 7, solved exactly and in
float64.]) <rounded>

#results(data.rounding.rows)[The error of the exact solve, and how far float64 moves it, as shares
of the peak.] <moved>

= The method's own error, and activity below $zeta$

*Theorem 1.* Let $rho^*$ have degree $N$, let $2 <= M <= N + 1$, and let
$|rho^((M))| <= B$ on $[0, zeta]$. Let $k_i$ be the kernels, $e_i$ limits on the rates' errors,
$G(z, s) = sum_i l_i (z) k_i (s)$, and $l_V$, $l_S$ the answers to the two conditions at $zeta$.
Then at each depth
$ |rho^* - rho| <= B integral_0^zeta |P(z, t)| dif t + |rho(zeta) l_V| + |rho'(zeta) l_S|
  + integral_zeta^oo |G(z, s) rho(s)| dif s + sum_i e_i |l_i|, $
$ P(z, t) = 1 / (M-1)! [integral_0^t G(z, s) (t - s)^(M-1) dif s - (t - z)_+^(M-1)]. $
_Proof._ The method is linear and returns any polynomial of degree $N$ from its true data. Apply it
to Taylor's formula about $zeta$, and exchange the integrals in the remainder. The first term is
attained where $rho^((M)) = B "sign" P$. #h(1fr) $square$

The exact curves of Fig. 8 still undulate, by #data.tail.whole of the peak. Only about
#data.tail.share of the activity lies below $zeta$, but $G$ grows quickly there. Without that
activity, the error falls to #data.tail.cut (@tail, @causes).

#figure(image("tail.svg", width: 62%), caption: [Fig. 8's problem with steps of $pi\/20$, solved
exactly.]) <tail>

#results(data.tail.rows)[The largest error of that curve by cause, and the bound of Theorem 1 for
$M = #data.tail.order$, as shares of the peak.] <causes>

= What counts allow

Even with three angles, a 1% profile takes #v(data.counting.three) counts at each. Better angles
help: in Fig. 3's problem, the angles #data.counting.angles degrees amplify #data.counting.gain
times less than steps of $pi\/12$. That is not enough. But noisy rates still constrain any profile that is not negative.

*Theorem 2.* Let $rho >= 0$ vanish below $zeta$, let the true rates lie in $[L_i, U_i]$, and let
$chi$ be the indicator of a slice. If $sum_i w_i k_i >= chi$ on $[0, zeta]$, then
$integral chi rho <= sum_i max(w_i L_i, w_i U_i)$. Reversing the inequalities, with min for max,
gives a lower bound.

_Proof._ Multiply the condition by $rho$ and integrate. #h(1fr) $square$

A linear program proposes the weights, and ball arithmetic checks the condition at every depth.
With exact Poisson limits, the total is then known far better than the shape (@counts, @band).

#results(data.counting.rows)[Bounds on the total at 95% confidence, relative to the truth. The
profile is Fig. 1's, ended at $zeta$ = 2 cm, seen at 0, 45, 65 and 80 degrees, with the counts at
their expected values.] <counts>

#figure(image("band.svg", width: 62%), caption: [Bounds on the activity above each depth, from
$10^6$ counts at each angle.]) <band>

= The rival methods

We ran voxels and fitted shapes on the same kernel, at five angles in steps of $pi\/12$. @rivals is for
the buried profile. #data.contest.at("z*exp(-z/0.003)").winners The winning family contains the
truth, which a survey cannot count on.

#results(data.contest.at("z*exp(-z/0.003)").rows, plain: true)[The error of the profile, as a share
of the peak, and of the total, for $rho = z e^(-z\/0.003)$. With counts, these are medians over
simulated draws.] <rivals>

All of the above uses the paper's kernel, which has no air and a pencil that does not widen. The package also models a detector that accepts a ring of angles, and it holds the full
proofs.
