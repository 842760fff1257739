"""From weights to a proved bound, in ball arithmetic (derivations/activity_bounds.md).

With g the weighted sum of the kernels and chi the slice's indicator, let f = sign chi - g. Then
sign * activity <= worth of the weights + integral of rho f, and here that integral is bounded.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_poly

from exactprofile.activity.question import Claim, Question, Weights
from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.pieces import Cell, Piece, combination, cut, maximum, positive_mass
from exactprofile.kernel.models import Panels, beyond

_SURFACE_SHARE = Fraction(1, 2**20)  # of the first panel


def proved_bound(question: Question, claim: Claim, weights: Weights, tolerance: arb) -> arb:
    """An upper bound on sign * activity; infinite if the weights prove none.

    With a largest concentration, the bound is within `tolerance` of the best that they give.
    """
    if question.endless and claim.sign > 0 and claim.bottom is None:
        return arb.pos_inf()
    question = question.serving(claim)
    net, knowledge = question.net(weights), question.knowledge
    if not question.idle.isdisjoint(net):
        return arb.pos_inf()
    if not net and claim.sign <= 0:
        return arb(0)
    proof = _Proof(question, claim, net or {0: arb(0)})
    if knowledge.peak is not None:
        peak = ball(knowledge.peak)
        excess = proof.highest_sum if knowledge.falling else proof.positive_part
        return question.worth(weights) + peak * excess(tolerance / peak)
    holds = proof.sums_never_positive() if knowledge.falling else proof.never_positive()
    return question.worth(weights) if holds else arb.pos_inf()


def search_tolerance(question: Question) -> arb:
    """The tolerance at which bounds are found. It follows from the question alone."""
    return question.least_total / 10**6


def proves(question: Question, claim: Claim, weights: Weights, stated: arb) -> bool:
    """Whether the weights prove sign * activity <= `stated`; with sign 0, the strict inequality.

    A finer tolerance need not give a lower bound, so the search's own proof is repeated first.
    The finer ones serve refutations, and weights that were found in some other way.
    """
    tolerances = [search_tolerance(question)]
    if question.knowledge.peak is not None:
        room = abs(stated - question.worth(weights))
        finer = [room / 2**bits for bits in (8, 24, 40)]
        tolerances = tolerances + finer if claim.sign else finer
    bounds = (proved_bound(question, claim, weights, tolerance) for tolerance in tolerances)
    return any(bound <= stated if claim.sign else bound < stated for bound in bounds)


@dataclass(frozen=True)
class _Tilted:
    """exp(tilt z) f, where `piece` is exp(tilt z) times -g, and sign chi is `level`."""

    piece: Piece
    level: int
    tilt: arb

    def extent(self) -> tuple[arb, arb]:
        if not self.level:
            return self.piece.extent()
        middle, u = (self.tilt * ball(self.piece.centre)).exp(), self.tilt * ball(self.piece.radius)
        reached = self.piece.polynomial(arb(0)) - self.piece.error + self.level * middle
        if u > 1:
            return reached, self.piece.extent()[1] + self.level * middle * (self.level * u).exp()
        # exp(u x) lies between its tangent and the tangent plus exp(u) - 1 - u.
        line = self.piece.plus(arb_poly([1, u]) * (self.level * middle)).extent()[1]
        return reached, line + (middle * (u.exp() - 1 - u) if self.level > 0 else 0)

    def halves(self) -> Iterator["_Tilted"]:
        return (_Tilted(half, self.level, self.tilt) for half in self.piece.halves())


def _at_most_zero(cells: Sequence[Cell]) -> bool:
    return bool(maximum(cells, lambda low, high: high <= 0 or low > 0)[1] <= 0)


class _Proof:
    def __init__(self, question: Question, claim: Claim, net: dict[int, arb]) -> None:
        self.question, self.claim = question, claim
        self.weights = [-weight for weight in net.values()]  # those of -g
        self.positions = list(net)
        self.kernels = [question.kernels[i] for i in net]
        self.functions = [question.function(i) for i in net]

    def _level(self, piece: Piece) -> int:
        return self.claim.sign * self.claim.covers(piece.top, piece.bottom)

    def _pieces(self) -> list[Piece]:
        return list(cut(combination(self.weights, self.functions), self.claim.edges))

    def never_positive(self) -> bool:
        """Whether f <= 0 at every depth, on both sides of each edge of the slice."""
        tilt, sliver = ball(self.question.tilt), self.question.panels.edges[0]
        cells = [_Tilted(piece, self._level(piece), tilt) for piece in self._pieces()]
        return self._on_top(sliver) and self._in_the_far_field() and _at_most_zero(cells)

    def _on_top(self, depth: Fraction) -> bool:
        """Whether f <= 0 down to `depth`, which is the sliver if there is one."""
        if not depth:
            return True
        claim, pairs = self.claim, list(zip(self.weights, self.kernels, strict=True))
        touched = claim.top <= depth if claim.sign > 0 else claim.covers(ZERO, depth)
        if self.question.panels.edges[0]:
            if not sum(w * ball(k.logarithm) for w, k in pairs) <= 0:
                return False
            return bool(
                sum(w * k.near_surface(ball(depth)) for w, k in pairs) + claim.sign * touched <= 0
            )
        thin = Panels((ZERO, depth), self.question.panels.bits)
        (piece,) = combination(self.weights, [thin.model(kernel) for kernel in self.kernels])
        return _at_most_zero([piece.plus(arb_poly([claim.sign * touched]))])

    def _in_the_far_field(self) -> bool:
        """Whether f <= 0 below the last piece, when the depth has no end."""
        if not self.question.endless:
            return True
        end, pairs = ball(self.question.end), list(zip(self.weights, self.kernels, strict=True))
        if self.claim.sign < 0 and self.claim.bottom is None:
            return bool(sum(w.max(0) * k.function()(end) for w, k in pairs) <= 1)
        slowest = min(self.kernels, key=lambda kernel: kernel.decay().mid())
        key, total = slowest.decay_key(), arb(0)
        for weight, kernel in pairs:
            same = kernel.decay_key() == key
            if not (same or kernel.decay() > slowest.decay()):
                return False
            least, most = kernel.far_field(end)
            total += weight.max(0) * most + (weight.min(0) * least if same else 0)
        return bool(total <= 0)

    def _sums(self) -> list[Piece]:
        """F(t), the integral of f from the surface to t."""
        claim, sums = self.claim, []
        for piece in self._pieces():
            if claim.covers(piece.top, piece.bottom):
                inside = piece.depth() - ball(claim.top)
            else:
                past = claim.bottom is not None and piece.top >= claim.bottom
                inside = arb_poly([ball(claim.bottom - claim.top)] if past and claim.bottom else [])
            sums.append(piece.plus(inside * claim.sign))
        return sums

    def _rest(self) -> arb:
        """At least the integral of max(f, 0) below the last piece."""
        if not self.question.endless:
            return arb(0)
        pairs = zip(self.weights, self.kernels, strict=True)
        return sum((w.max(0) * beyond(k, self.question.end) for w, k in pairs), arb(0))

    def sums_never_positive(self) -> bool:
        """Whether F <= 0 at every depth. F(0) = 0, so near the surface f itself must decide."""
        edges, sums = self.question.panels.edges, self._sums()
        start = edges[0] or edges[1] * _SURFACE_SHARE
        below = [piece for piece in cut(sums, [start]) if piece.top >= start]
        ends_well = sums[-1].at_bottom() + self._rest() <= 0
        return bool(ends_well) and self._on_top(start) and _at_most_zero(below)

    def highest_sum(self, tolerance: arb) -> arb:
        """At least the largest F, and at least 0."""
        sums = self._sums()
        high = maximum(sums, lambda low, high: high <= max(low, arb(0)) + tolerance)[1]
        return high.max(sums[-1].at_bottom() + self._rest()).max(0)

    def positive_part(self, tolerance: arb) -> arb:
        """At least the integral of max(f, 0)."""
        question = self.question
        models = [question.model(i) for i in self.positions]
        pieces = cut(combination(self.weights, models), self.claim.edges)
        mass = positive_mass([p.plus(arb_poly([self._level(p)])) for p in pieces], 0, tolerance / 2)
        if sliver := question.panels.edges[0]:
            pairs = zip(self.weights, self.functions, strict=True)
            mass += ball(sliver) + sum(w.max(0) * function[0].error for w, function in pairs)
        return mass + self._rest()
