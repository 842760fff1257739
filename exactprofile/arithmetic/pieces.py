"""Proved facts about a function from polynomial pieces: its maximum, and its positive mass."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, pairwise
from typing import Protocol, Self

from flint import arb, arb_poly

from exactprofile.arithmetic.balls import ball

_MAX_SPLITS = 3000


class Cell(Protocol):
    """A part of the domain, which can bound a function there and can be split."""

    def extent(self) -> tuple[arb, arb]:
        """A value that the function reaches on the cell, and one that it never exceeds there."""

    def halves(self) -> Iterable[Self]:
        """Two cells that cover this one."""


@dataclass(frozen=True)
class Piece:
    """On [top, bottom], f lies within `error` of `polynomial`(x), where x runs from -1 to 1."""

    top: Fraction
    bottom: Fraction
    polynomial: arb_poly
    error: arb

    @property
    def centre(self) -> Fraction:
        """The depth at x = 0."""
        return (self.top + self.bottom) / 2

    @property
    def radius(self) -> Fraction:
        """Half the width."""
        return (self.bottom - self.top) / 2

    def depth(self) -> arb_poly:
        """z as a polynomial in x."""
        return arb_poly([ball(self.centre), ball(self.radius)])

    def plus(self, polynomial: arb_poly) -> "Piece":
        """f plus a polynomial in x."""
        return Piece(self.top, self.bottom, self.polynomial + polynomial, self.error)

    def __neg__(self) -> "Piece":
        return Piece(self.top, self.bottom, -self.polynomial, self.error)

    def at_bottom(self) -> arb:
        """f at the lower end."""
        return self.polynomial(arb(1)) + arb(0, self.error.upper())

    def restricted(self, top: Fraction, bottom: Fraction) -> "Piece":
        """The same function on a part of the interval."""
        if (top, bottom) == (self.top, self.bottom):
            return self
        shift, scale = (top + bottom) / 2 - self.centre, (bottom - top) / 2
        inner = arb_poly([ball(shift / self.radius), ball(scale / self.radius)])
        return Piece(top, bottom, self.polynomial(inner), self.error).trimmed()

    def halves(self) -> tuple["Piece", "Piece"]:
        """The two halves."""
        return self.restricted(self.top, self.centre), self.restricted(self.centre, self.bottom)

    def trimmed(self) -> "Piece":
        """The piece without the high powers that are lost in its error anyway."""
        coefficients, error = self.polynomial.coeffs(), self.error
        floor = error / 64
        while len(coefficients) > 2 and abs(coefficients[-1]) < floor:
            error += abs(coefficients.pop())
        return Piece(self.top, self.bottom, arb_poly(coefficients), error)

    def _terms(self) -> tuple[arb, arb, list[arb]]:
        return self.polynomial[0], abs(self.polynomial[1]), self.polynomial.coeffs()[2:]

    def extent(self) -> tuple[arb, arb]:
        """A value that f reaches, and one that it never exceeds."""
        constant, slope, rest = self._terms()
        reached = constant.max(self.polynomial(arb(-1))).max(self.polynomial(arb(1))) - self.error
        return reached, constant + slope + sum(map(abs, rest)) + self.error

    def positive_mass(self) -> arb:
        """A ball that holds the integral of max(f, 0)."""
        constant, slope, rest = self._terms()
        spread = slope + sum(map(abs, rest)) + self.error
        if constant + spread <= 0:
            return arb(0)
        radius = 2 * self.error
        if constant - spread >= 0:
            area = 2 * (constant + sum(c / (k + 3) for k, c in enumerate(rest) if k % 2 == 0))
        else:
            # The positive part of the straight line through the centres, and all else as radius.
            radius += 2 * sum(abs(c) / (k + 3) for k, c in enumerate(rest))
            radius += 2 * (constant.rad() + slope.rad())
            offset, tilt = constant.mid(), abs(slope.mid())
            area = (offset + tilt) ** 2 / (2 * tilt) if abs(offset) < tilt else 2 * offset.max(0)
        return (area + arb(0, radius.upper())) * ball(self.radius)


def combination(weights: Sequence[arb], functions: Sequence[Sequence[Piece]]) -> list[Piece]:
    """The weighted sum of functions that share their intervals."""
    pieces = []
    for parts in zip(*functions, strict=True):
        pairs = list(zip(weights, parts, strict=True))
        polynomial = sum((part.polynomial * weight for weight, part in pairs), arb_poly())
        error = sum((part.error * abs(weight) for weight, part in pairs), arb(0))
        pieces.append(Piece(parts[0].top, parts[0].bottom, polynomial, error).trimmed())
    return pieces


def antiderivative(pieces: Sequence[Piece], start: arb | int = 0) -> list[Piece]:
    """The integral from the top of the first piece, plus `start`."""
    integrals, value = [], arb(start)
    for piece in pieces:
        radius = ball(piece.radius)
        polynomial = piece.polynomial.integral() * radius
        polynomial += value.mid() - polynomial(arb(-1))
        error = value.rad() + 2 * radius * piece.error
        integrals.append(Piece(piece.top, piece.bottom, polynomial, error))
        value = integrals[-1].at_bottom()
    return integrals


def cut(pieces: Iterable[Piece], depths: Iterable[Fraction]) -> Iterator[Piece]:
    """The pieces, divided at `depths`."""
    places = sorted(set(depths))
    for piece in pieces:
        inside = [z for z in places if piece.top < z < piece.bottom]
        for top, bottom in pairwise([piece.top, *inside, piece.bottom]):
            yield piece.restricted(top, bottom)


def _upper(x: arb) -> arb:
    return x.upper() if x.is_finite() else arb.pos_inf()


def maximum(cells: Iterable[Cell], enough: Callable[[arb, arb], bool]) -> tuple[arb, arb]:
    """Bounds (low, high) on a function's maximum, by branch and bound.

    The cell with the highest bound is split until `enough`(low, high), or up to a cap. The
    bounds are true wherever it stops.
    """
    heap: list[tuple[arb, int, Cell]] = []
    low, order = arb.neg_inf(), count()
    for _ in range(_MAX_SPLITS):
        for cell in cells:
            reached, bound = cell.extent()
            low = max(low, reached.lower()) if reached.is_finite() else low
            heapq.heappush(heap, (-_upper(bound), next(order), cell))
        high = -heap[0][0]
        if enough(low, high):
            break
        cells = heapq.heappop(heap)[2].halves()
    return low, high


def adaptive_integral(
    pieces: Iterable[Piece],
    mass_of: Callable[[Piece], arb],
    split: Callable[[Piece, arb], Sequence[Piece]],
    relative: float,
    absolute: arb | int,
) -> arb:
    """The sum of the pieces' masses, with the widest ball split until either tolerance is met.

    `split` is given a piece and its mass. It returns pieces that tile it, or none if that would not
    help. The ball holds the integral wherever the search stops.
    """
    heap: list[tuple[arb, int, arb, Piece]] = []
    centre, radius, order = arb(0), arb(0), count()
    for splits in range(_MAX_SPLITS + 1):
        for piece in pieces:
            mass = mass_of(piece)
            if not mass.is_finite():
                return mass
            centre, radius = (centre + mass).mid(), (radius + mass.rad()).mid()
            heapq.heappush(heap, (-mass.rad(), next(order), mass, piece))
        *_, mass, worst = heap[0]
        if radius <= centre * relative + absolute or splits == _MAX_SPLITS:
            break
        if not (pieces := split(worst, mass)):
            break
        heapq.heappop(heap)
        centre, radius = centre - mass.mid(), radius - mass.rad()
    return sum((entry[2] for entry in heap), arb(0))


def positive_mass(pieces: Iterable[Piece], relative: float, absolute: arb | int = 0) -> arb:
    """A ball that holds the integral of max(f, 0), refined toward either tolerance."""

    def split(piece: Piece, mass: arb) -> Sequence[Piece]:
        # Splitting does nothing for a radius that is all the piece's own error.
        return () if mass.rad() <= 2.01 * piece.error * ball(piece.radius) else piece.halves()

    return adaptive_integral(pieces, Piece.positive_mass, split, relative, absolute)
