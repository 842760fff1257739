"""From weights to a proved bound, in ball arithmetic (derivations/activity_bounds.md).

With g the weighted sum of the kernels and chi the slice's indicator, let f = sign chi - g. Then
sign * activity <= support(weights) + integral of rho f, and here that integral is bounded, one zone
of depth at a time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.pieces import Cell, Piece, combination, cut, maximum, positive_mass
from exactprofile.kernel.models import Panels, beyond
from exactprofile.proof.feasible_set import NO_PROFILE, Claim, FeasibleSet
from exactprofile.proof.tiling import Tiling
from exactprofile.statistics.confidence_set import Weights

_TOP_SHARE = Fraction(1, 2**20)  # of a zone's first panel


def proved_bound(profiles: FeasibleSet, claim: Claim, weights: Weights, tolerance: arb) -> arb:
    """An upper bound on sign * activity; infinite if the weights prove none.

    With a largest concentration, the bound is within `tolerance` of the best that they give.
    """
    profiles = profiles.for_claim(claim)
    net, start = profiles.net(weights), profiles.steps_start
    among_steps = start is not None and start < claim.slab.top < profiles.end
    if profiles.is_unbounded(claim) or (claim.height and not among_steps):
        return arb.pos_inf()
    if not profiles.idle.isdisjoint(net):
        return arb.pos_inf()
    if not net and claim.sign <= 0:
        return arb(0)
    bound = profiles.rates.support(weights)
    for tiling in profiles.tilings:
        proof = _Proof(profiles, tiling, claim, net or {0: arb(0)})
        bound += proof.excess(tolerance / len(profiles.tilings))
        if not bound.is_finite():
            return arb.pos_inf()
    return bound


def search_tolerance(profiles: FeasibleSet) -> arb:
    """The tolerance at which bounds are found. It follows from the question alone."""
    return profiles.least_total / 10**6


def proves(profiles: FeasibleSet, claim: Claim, weights: Weights, stated: arb) -> bool:
    """Whether the weights prove sign * activity <= `stated`; with sign 0, the strict inequality.

    A finer tolerance need not give a lower bound, so the search's own proof is repeated first.
    The finer ones serve refutations, and weights that were found in some other way.
    """
    if any(weight < 0 for weight in (*weights.upper, *weights.lower)):
        return False
    tolerances = [search_tolerance(profiles)]
    if profiles.has_caps:
        room = abs(stated - profiles.rates.support(weights))
        finer = [room / 2**bits for bits in (8, 24, 40)]
        tolerances = tolerances + finer if claim.sign else finer
    bounds = (proved_bound(profiles, claim, weights, tolerance) for tolerance in tolerances)
    return any(bound <= stated if claim.sign else bound < stated for bound in bounds)


@dataclass(frozen=True)
class _Tilted:
    """exp(tilt z) f, where `piece` is exp(tilt z) times -g, and `chi` has the claim's sign."""

    piece: Piece
    chi: int
    tilt: arb

    def extent(self) -> tuple[arb, arb]:
        if not self.chi:
            return self.piece.extent()
        middle, u = (self.tilt * ball(self.piece.centre)).exp(), self.tilt * ball(self.piece.radius)
        reached = self.piece.polynomial(arb(0)) - self.piece.error + self.chi * middle
        if u > 1:
            return reached, self.piece.extent()[1] + self.chi * middle * (self.chi * u).exp()
        # exp(u x) lies between its tangent and the tangent plus exp(u) - 1 - u.
        line = self.piece.plus(arb_poly([1, u]) * (self.chi * middle)).extent()[1]
        return reached, line + (middle * (u.exp() - 1 - u) if self.chi > 0 else 0)

    def halves(self) -> Iterator["_Tilted"]:
        return (_Tilted(half, self.chi, self.tilt) for half in self.piece.halves())


def _at_most_zero(cells: Sequence[Cell]) -> bool:
    return bool(maximum(cells, lambda low, high: high <= 0 or low > 0)[1] <= 0)


class _Proof:
    """The integral of rho f over one zone."""

    def __init__(
        self, profiles: FeasibleSet, tiling: Tiling, claim: Claim, net: dict[int, arb]
    ) -> None:
        self.tiling, self.zone, self.assumptions = tiling, tiling.zone, profiles.assumptions
        # A height is no integral: it counts only in its own zone, and not through chi.
        self.claim = NO_PROFILE if claim.height else claim
        self.height = claim if claim.height else None
        self.weights = [-weight for weight in net.values()]  # those of -g
        self.kernels = [profiles.kernels[i] for i in net]
        self.pairs = list(zip(self.weights, self.kernels, strict=True))
        self.end, self.bits = profiles.end, profiles.accuracy
        self.endless = profiles.endless and tiling is profiles.tilings[-1]

    def excess(self, tolerance: arb) -> arb:
        """An upper bound on it, or infinity."""
        kind, cap = self.zone.kind, self.zone.cap
        if cap is None:
            holds = self._never_positive() if kind == "spikes" else self._sums_never_positive()
            return arb(0) if holds else arb.pos_inf()
        most = self._positive_part if kind == "layers" else self._highest_sum
        return ball(cap) * most(tolerance / ball(cap))

    def _chi(self, piece: Piece) -> int:
        return self.claim.sign * self.claim.slab.holds(piece.top, piece.bottom)

    def _pieces(self, functions: list[list[Piece]]) -> list[Piece]:
        return list(
            cut(combination(self.weights, functions), (self.height or self.claim).slab.breakpoints)
        )

    def _never_positive(self) -> bool:
        """Whether f <= 0 at every depth, on both sides of each edge of the slice."""
        tilt, pieces = (
            ball(self.tiling.tilt),
            self._pieces(list(map(self.tiling.model, self.kernels))),
        )
        cells = [_Tilted(piece, self._chi(piece), tilt) for piece in pieces]
        on_top = not self.tiling.sliver or self._on_top(self.tiling.sliver)
        return on_top and self._in_the_far_field() and _at_most_zero(cells)

    def _on_top(self, depth: Fraction) -> bool:
        """Whether f <= 0 from the zone's top to `depth`, which is the sliver if there is one."""
        claim, top = self.claim, self.zone.top
        meets = claim.slab.top <= depth and (claim.slab.bottom is None or claim.slab.bottom > top)
        chi = claim.sign * (meets if claim.sign > 0 else claim.slab.holds(top, depth))
        if self.tiling.sliver:
            if not sum(w * ball(k.logarithm) for w, k in self.pairs) <= 0:
                return False
            return bool(sum(w * k.near_surface(ball(depth)) for w, k in self.pairs) + chi <= 0)
        thin = Panels((top, depth), self.bits)
        (piece,) = combination(self.weights, [thin.model(kernel) for kernel in self.kernels])
        return _at_most_zero([piece.plus(arb_poly([chi]))])

    def _in_the_far_field(self) -> bool:
        """Whether f <= 0 below the last piece, when the depth has no end."""
        if not self.endless:
            return True
        end = ball(self.end)
        if self.claim.sign < 0 and self.claim.slab.bottom is None:
            return bool(sum(w.max(0) * k.function()(end) for w, k in self.pairs) <= 1)
        slowest = min(self.kernels, key=lambda kernel: (kernel.decay().mid(), kernel.far_power))
        total = arb(0)
        for weight, kernel in self.pairs:
            # Over the slowest, this kernel goes as z^power exp(-lead z), which must not rise.
            power, tied = (
                slowest.far_power - kernel.far_power,
                kernel.decay_key() == slowest.decay_key(),
            )
            lead = arb(0) if tied else kernel.decay() - slowest.decay()
            if not lead * end >= max(power, 0):
                return False
            least, most = kernel.far_field(end)
            total += weight.max(0) * most + (weight.min(0) * least if tied and not power else 0)
        return bool(total <= 0)

    def _sums(self) -> list[Piece]:
        """F(t), what a step that ends at t adds: the integral of f w down to t, and any height."""
        pieces = self._pieces(list(map(self.tiling.function, self.kernels)))
        claim, height, top = self.claim, self.height, self.zone.top
        if height is not None:
            return [x.plus(arb_poly([height.sign * (x.top >= height.slab.top)])) for x in pieces]
        if not claim.sign:
            return pieces

        def mass(z: Fraction) -> arb:
            return self.assumptions.mass(max(z, top)) - self.assumptions.mass(top)

        sums = []
        for piece, own in zip(
            pieces, cut(self.tiling.masses(), claim.slab.breakpoints), strict=True
        ):
            if claim.slab.holds(piece.top, piece.bottom):
                inside = own.plus(arb_poly([-mass(claim.slab.top)]))
                (piece,) = combination([arb(1), arb(claim.sign)], [[piece], [inside]])
            elif claim.slab.bottom is not None and piece.top >= claim.slab.bottom:
                piece = piece.plus(
                    arb_poly([claim.sign * (mass(claim.slab.bottom) - mass(claim.slab.top))])
                )
            sums.append(piece)
        return sums

    def _rest(self) -> arb:
        """At least the integral of max(f, 0) w below the last piece."""
        if not self.endless:
            return arb(0)
        rest = sum((w.max(0) * beyond(k, self.end) for w, k in self.pairs), arb(0))
        if self.claim.sign > 0 and self.claim.slab.bottom is None:
            rest += ball(self.assumptions.tail_length or ZERO)  # Without a tail, there is no claim.
        return rest * self.assumptions.weight(self.end)

    def _sums_never_positive(self) -> bool:
        """Whether F <= 0 at every depth. It starts from 0, so near the top f itself must decide."""
        top, sums = self.zone.top, self._sums()
        start = self.tiling.sliver or top + (self.tiling.edges[1] - top) * _TOP_SHARE
        if self.height is not None and self.height.sign > 0 and self.height.slab.top <= start:
            return False
        below = [piece for piece in cut(sums, [start]) if piece.top >= start]
        ends_well = sums[-1].at_bottom() + self._rest() <= 0
        return bool(ends_well) and self._on_top(start) and _at_most_zero(below)

    def _highest_sum(self, tolerance: arb) -> arb:
        """At least the largest F, and at least 0."""
        sums = self._sums()
        high = maximum(sums, lambda low, high: high <= max(low, arb(0)) + tolerance)[1]
        return high.max(sums[-1].at_bottom() + self._rest()).max(0)

    def _positive_part(self, tolerance: arb) -> arb:
        """At least the integral of max(f, 0)."""
        pieces = self._pieces(list(map(self.tiling.model, self.kernels)))
        mass = positive_mass([p.plus(arb_poly([self._chi(p)])) for p in pieces], 0, tolerance / 2)
        if sliver := self.tiling.sliver:
            firsts = (w.max(0) * self.tiling.function(k)[0].error for w, k in self.pairs)
            mass += ball(sliver) + sum(firsts)
        return mass + self._rest()
