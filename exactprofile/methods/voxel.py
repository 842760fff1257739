"""The voxel approach: a constant concentration in each layer."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import arb, arb_mat

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.fields import Analytic, Number
from exactprofile.inputs.reading.arguments import read_depth
from exactprofile.inputs.reading.quantities import read_list
from exactprofile.inputs.setup import Setup
from exactprofile.kernel.base import Kernel
from exactprofile.methods.basis import Basis
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError


def _edges(problem: Setup, settings: int, layers: Any) -> list[Fraction]:
    items = read_list(settings if layers is None else layers)
    if len(items) > 1:
        edges = sorted({ZERO, *(read_depth(item, "layers") for item in items)})
        if problem.depth is not None and edges[-1] > problem.depth:
            raise InputError("layers: the last edge is below depth")
        if isinstance(problem.depth, Fraction) and edges[-1] < problem.depth:
            edges.append(problem.depth)
        limits.whole_number("the number of layers", len(edges) - 1, 1, limits.DEGREE)
        return edges
    count = items[0] if items else 0
    count = int(count) if isinstance(count, str) and count[:9].isdecimal() else count
    count = limits.whole_number("the number of layers", count, 1, limits.DEGREE)
    return [problem.zeta * i / count for i in range(count + 1)]


class Voxels(Basis):
    """Layers whose responses are integrated exactly.

    `layers` is their number (one for each setting if None), or the depths of their edges.
    """

    def __init__(self, problem: Setup, settings: int, layers: Any = None) -> None:
        self.edges = _edges(problem, settings, layers)
        self.size, self.depth = len(self.edges) - 1, self.edges[-1]
        if self.size > settings:
            raise InputError(
                f"too few measurements: {self.size} layers need {self.size} distinct ones, "
                f"and there are {settings}"
            )

    def row(self, kernel: Kernel, ar: Analytic) -> list[Number]:
        return [kernel.moments(ar, 1, top, bottom)[0] for top, bottom in pairwise(self.edges)]

    def value(self, unknowns: Sequence[arb], z: Fraction) -> arb:
        return unknowns[min(bisect_right(self.edges, z), self.size) - 1]

    def integrals(self, top: Fraction, bottom: Fraction) -> list[arb]:
        overlaps = (min(bottom, end) - max(top, start) for start, end in pairwise(self.edges))
        return [ball(max(overlap, ZERO)) for overlap in overlaps]

    def scale(self, j: int) -> Fraction:
        return ONE

    def samples(self) -> tuple[arb_mat, arb]:
        return arb_mat(self.size, self.size, 1), arb(1)


class PointVoxels(Voxels):
    """The paper's response matrix as written: all of a layer's activity acts from its top."""

    def row(self, kernel: Kernel, ar: Analytic) -> list[Number]:
        if not kernel.offsets[0][0]:
            raise InputError("voxel-paper needs the kernel at the surface; give the ring an air_mu")
        k = kernel.function()
        return [ar.number(k(ball(top)) * ball(end - top)) for top, end in pairwise(self.edges)]
