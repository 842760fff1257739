"""The kernels of one zone as polynomial pieces, in the form in which its blocks meet them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from flint import arb, arb_poly, arb_series

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.pieces import Piece, antiderivative, combination
from exactprofile.arithmetic.precision import precision
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.models import Mixture, Panels
from exactprofile.model.assumptions import Assumptions, Zone


@dataclass(frozen=True)
class _One:
    """The function 1, as a kernel."""

    def function(self) -> Callable[[arb], arb]:
        return lambda z: arb(1)

    def series(self, z: arb_series) -> arb_series:
        return arb_series([1])


_ONE = _One()


@lru_cache(maxsize=512)
def _model(panels: Panels, kernel: Mixture, tilt: Fraction, bits: int) -> list[Piece]:
    """The sites of a survey share their kernels. `bits` is the precision in force."""
    return panels.model(kernel, tilt)


@dataclass(frozen=True)
class Tiling:
    """A zone with an end, on panels. `parts` pairs each run of panels with the decay of w there."""

    zone: Zone
    assumptions: Assumptions
    parts: tuple[tuple[Panels, Fraction], ...]
    tilt: Fraction
    _found: dict[tuple[str, object], list[Piece]] = field(
        init=False, default_factory=dict, compare=False
    )

    @classmethod
    def of(
        cls,
        zone: Zone,
        assumptions: Assumptions,
        kernels: Sequence[Kernel],
        bits: int,
        tilt: Fraction,
    ) -> "Tiling":
        """The panels on which each of `kernels` has `bits` good bits."""
        assert zone.bottom is not None
        bend, decay = zone.bottom, ZERO
        if zone.kind == "steps" and assumptions.tail_length is not None:
            bend, decay = min(assumptions.tail_from, zone.bottom), 1 / assumptions.tail_length
        runs = (zone.top, bend, ZERO), (bend, zone.bottom, decay)
        parts = tuple(
            (Panels.covering(kernels, top, end, bits, rate), rate)
            for top, end, rate in runs
            if top < end
        )
        return cls(zone, assumptions, parts, tilt if zone.kind == "spikes" else ZERO)

    @property
    def edges(self) -> list[Fraction]:
        """Of all panels."""
        return sorted({edge for panels, _ in self.parts for edge in panels.edges})

    @property
    def sliver(self) -> Fraction:
        """The depth that the panels leave out, where a kernel is singular at the surface."""
        return ZERO if self.zone.top else self.parts[0][0].edges[0]

    def model(self, kernel: Mixture) -> list[Piece]:
        """k exp(tilt z) for spikes, k for layers, and k w for steps; less any sliver."""
        if ("model", id(kernel)) not in self._found:
            pieces = []
            for panels, decay in self.parts:
                run = _model(panels, kernel, self.tilt - decay, precision())
                shift = ball(self.assumptions.tail_from * decay).exp()
                pieces += combination([shift], [run]) if decay else run
            self._found["model", id(kernel)] = pieces
        return self._found["model", id(kernel)]

    def function(self, kernel: Kernel) -> list[Piece]:
        """`model` for spikes, and otherwise its integral from the zone's top."""
        if self.zone.kind == "spikes":
            return self.model(kernel)
        if ("integral", id(kernel)) not in self._found:
            sliver, decay = self.sliver, self.parts[0][1]
            first = kernel.moments(BALL, 1, ZERO, sliver, decay)[0] if sliver else arb(0)
            self._found["integral", id(kernel)] = self._integral(kernel, first)
        return self._found["integral", id(kernel)]

    def masses(self) -> list[Piece]:
        """The integral of w from the zone's top."""
        if ("integral", None) not in self._found:
            self._found["integral", None] = self._integral(_ONE, self.assumptions.mass(self.sliver))
        return self._found["integral", None]

    def _integral(self, kernel: Mixture, over_the_sliver: arb) -> list[Piece]:
        """The sliver is a piece of pure error."""
        pieces = antiderivative(self.model(kernel), over_the_sliver)
        return (
            [Piece(ZERO, self.sliver, arb_poly(), over_the_sliver), *pieces]
            if self.sliver
            else pieces
        )
