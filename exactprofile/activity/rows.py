"""The rows of the linear program in floats: the limits on the rates, and the kernels."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from exactprofile.arithmetic.balls import ball, log2
from exactprofile.arithmetic.pieces import Piece
from exactprofile.arithmetic.precision import BITS_PER_DIGIT
from exactprofile.arithmetic.printing import upper_bound
from exactprofile.methods.least_squares import dot
from exactprofile.proof.feasible_set import FeasibleSet, Weights
from exactprofile.runtime.progress import track

Array: TypeAlias = NDArray[np.float64]

FEW_ROWS = 48  # more than these are not whitened, and enter the LP only when they are broken
SOLVER_TOLERANCE = 1e-7
_LOOSE_BITS = 12


def natural_log(value: arb) -> float:
    """log |value|, even where the value is outside the range of floats."""
    return log2(value) * math.log(2)


@dataclass(frozen=True)
class Row:
    """`kernel`'s rate, divided by `unit`, lies from `centre` + `below` to `centre` + `above`."""

    setting: int
    kernel: int
    unit: arb
    centre: arb
    below: float
    above: float


def _rows(profiles: FeasibleSet, narrowest: float) -> list[Row]:
    rows = []
    spans = list(zip(profiles.low, profiles.high, strict=True))
    fallback = max(max(abs(low), abs(high)) for low, high in spans) or Fraction(1)
    for i, (low, high) in enumerate(spans):
        unit = max(abs(low), abs(high)) or fallback
        weak, strong = profiles.weakest[i], profiles.strongest[i]
        if weak == strong and low <= high:
            half = max(float((high - low) / 2 / unit), narrowest)
            rows.append(Row(i, weak, ball(unit), ball((low + high) / 2 / unit), -half, half))
            continue
        rows.append(Row(i, weak, ball(unit), ball(high / unit), -math.inf, 0))
        if strong not in profiles.idle:
            rows.append(Row(i, strong, ball(unit), ball(low / unit), 0, math.inf))
    return rows


class Rows:
    """The equations `values` x - `slacks` e = `centres`, with each e from `below` to `above`.

    The kernels are nearly dependent, and tight data speak only through their differences. So
    tight rows are mixed in high precision until they are orthonormal, and only then rounded.
    `reference` lists a few rows whose kernels' sum sets the scale at each depth.
    """

    def __init__(self, profiles: FeasibleSet) -> None:
        whiten = profiles.tightness > _LOOSE_BITS and len(profiles.kernels) <= FEW_ROWS
        self.profiles = profiles
        self.rows = _rows(profiles, 2.0**-profiles.tightness / 4 if whiten else SOLVER_TOLERANCE)
        functions = [self._function(row) for row in track(self.rows, "Kernels", len(self))]
        self.edges = np.array([float(z) for z in (*(p.top for p in functions[0]), profiles.end)])
        self._terms = max(len(piece.polynomial) for function in functions for piece in function)
        table = [self._flat(*pair) for pair in zip(functions, self.rows, strict=True)]
        self.reference = self._reference(table)
        slowest = min(range(len(self)), key=self._decay)
        norm = [sum(xs) for xs in zip(*(table[i] for i in {*self.reference, slowest}), strict=True)]
        # Each panel gets a scale of its own, since the kernels may span more than floats do.
        scales = [abs(x) if x != 0 else norm[self._terms] for x in norm[:: self._terms]]
        self._log_scales = np.array([natural_log(scale) for scale in scales])
        *table, norm = (
            [x / scales[j // self._terms] for j, x in enumerate(xs)] for xs in (*table, norm)
        )
        below, above = np.array([(row.below, row.above) for row in self.rows]).T
        spans = np.where(np.isfinite(above - below), above, 1.0)
        self.below, self.above = below / spans, above / spans
        self._mixing = _whitening(table, spans) if whiten else None
        self._coefficients = np.vstack([self._mixed(table), _floats([norm])])
        self.centres = self._mixed([[row.centre] for row in self.rows])[:, 0]
        self.slacks = (
            np.diag(spans) if self._mixing is None else _floats(self._mixing.tolist()) * spans
        )

    def __len__(self) -> int:
        return len(self.rows)

    def _function(self, row: Row) -> list[Piece]:
        kernel = self.profiles.kernels[row.kernel]
        return [piece for tiling in self.profiles.tilings for piece in tiling.function(kernel)]

    def _panels(self, zone: int) -> tuple[int, int]:
        """The number of a zone's first panel, and that of the one after its last."""
        kernel = self.profiles.kernels[self.rows[0].kernel]
        counts = [len(tiling.function(kernel)) for tiling in self.profiles.tilings[: zone + 1]]
        return sum(counts[:-1]), sum(counts)

    def zone_edges(self, zone: int) -> Array:
        """The edges of one zone's panels."""
        first, after = self._panels(zone)
        return self.edges[first : after + 1]

    def _flat(self, function: list[Piece], row: Row) -> list[arb]:
        padded = (
            [*p.polynomial.coeffs(), *[arb(0)] * self._terms][: self._terms] for p in function
        )
        return [c.mid() / row.unit for coefficients in padded for c in coefficients]

    def _decay(self, i: int) -> float:
        return self.profiles.kernels[self.rows[i].kernel].slant

    def _reference(self, table: list[list[arb]]) -> list[int]:
        """The rows that limit the activity most in some panel, or last longest, or are singular."""
        capped = [i for i, row in enumerate(self.rows) if row.above < math.inf]
        chosen = {min(capped, key=self._decay)}
        for j in range(0, len(table[0]), self._terms):
            chosen.add(max((table[i][j].mid(), i) for i in capped)[1])
        singular = (i for i in capped if self.profiles.kernels[self.rows[i].kernel].logarithm)
        return sorted(chosen | {next(singular, min(chosen))})

    def _mixed(self, table: list[list[arb]]) -> Array:
        return _floats(table if self._mixing is None else (self._mixing * arb_mat(table)).tolist())

    def values(self, depths: Array, zone: int) -> tuple[Array, Array]:
        """Each row's function and then their norm, over a scale; and the log of that scale."""
        first, after = self._panels(zone)
        panel = np.clip(np.searchsorted(self.edges, depths) - 1, first, after - 1)
        top, bottom = self.edges[panel], self.edges[panel + 1]
        powers = np.vander((2 * depths - top - bottom) / (bottom - top), self._terms, True)
        values = np.empty((len(self._coefficients), len(depths)))
        for p in np.unique(panel):
            block = self._coefficients[:, p * self._terms : (p + 1) * self._terms]
            values[:, panel == p] = block @ powers[panel == p].T
        return values, self._log_scales[panel]

    def spike(self, depth: arb) -> tuple[Array, float]:
        """The column of a spike above the pieces, and the log of its total per unit of it."""
        values = [self.profiles.kernels[r.kernel].function()(depth) / r.unit for r in self.rows]
        norm = sum(values[i] for i in self.reference)
        return self._mixed([[value / norm] for value in values]), -natural_log(norm)

    def unmixed(self, duals: Array, unit: arb) -> list[arb]:
        """The LP's duals, times `unit`, as weights on the rows' kernels."""
        vector = arb_mat([[arb(float(y)) * unit for y in duals]])
        weights = (vector if self._mixing is None else vector * self._mixing).entries()
        return [(weight / row.unit).mid() for weight, row in zip(weights, self.rows, strict=True)]

    def weights(self, duals: list[arb], margin: arb) -> Weights:
        """The weights `duals`, plus `margin` on each reference row, as decimals."""
        count, digits = len(self.profiles.low), int(self.profiles.accuracy / BITS_PER_DIGIT) + 1
        upper, lower = [Decimal(0)] * count, [Decimal(0)] * count
        for i, (row, dual) in enumerate(zip(self.rows, duals, strict=True)):
            weight = (dual + margin / row.unit if i in self.reference else dual).mid()
            if weight > 0 and row.above < math.inf:
                upper[row.setting] = upper_bound(weight, digits)
            elif weight < 0 and row.below > -math.inf:
                lower[row.setting] = upper_bound(-weight, digits)
        return Weights(tuple(upper), tuple(lower))


def _floats(table: list[list[arb]]) -> Array:
    return np.array([[float(x) for x in row] for row in table])


def _whitening(table: list[list[arb]], spans: Array) -> arb_mat:
    """T such that T [table, diag(spans)] has orthonormal rows, by Cholesky's method."""
    size, features = len(table), arb_mat(table)
    gram = (features * features.transpose()).mid().tolist()
    lower: list[list[arb]] = []
    for i in range(size):
        gram[i][i] += arb(float(spans[i])) ** 2
        lower.append([])
        for j in range(i + 1):
            rest = gram[i][j] - dot(lower[i][:j], lower[j][:j])
            lower[i].append((rest.sqrt() if i == j else rest / lower[j][j]).mid())
    square = arb_mat([row + [0] * (size - len(row)) for row in lower])
    return square.solve(arb_mat(size, size, 1), algorithm="approx").mid()
