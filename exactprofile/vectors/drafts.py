"""The inputs of the cases that a problem gives, rounded to binary64."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from exactprofile.api.problem import Problem
from exactprofile.arithmetic.balls import Entry, ball, midpoint, radians
from exactprofile.arithmetic.exact import RIGHT_ANGLE, ZERO, Angle, exact_sum
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.base import Kernel
from exactprofile.methods.basis import Choice
from exactprofile.methods.registry import system_of
from exactprofile.runtime.errors import InputError
from exactprofile.vectors.cases import WINDOW, nearest_double

_BITS = 200


@dataclass(frozen=True)
class Draft:
    """A case without its answer."""

    kind: str
    flags: tuple[str, ...]
    inputs: dict[str, Any]


def _double(value: Entry) -> float:
    double = nearest_double(midpoint(value))
    if math.isinf(double) or (value != 0 and not double):
        raise InputError("the problem has a number outside the range of binary64")
    return double


def _flags(origin: str, **notes: bool) -> tuple[str, ...]:
    named = (name.replace("_", "-") for name, applies in notes.items() if applies)
    return tuple(dict.fromkeys([origin, *named]))


def _degrees(angle: Angle) -> float:
    with working(_BITS):
        return _double(180 * (ball(angle.half_turns) + ball(angle.radians) / arb.pi()))


def row_draft(kernel: Kernel, degree: int, depth: Fraction, origin: str) -> Draft:
    """One measurement's row of K."""
    s = kernel.setting
    covers = tuple((float(x.thickness), float(x.mu)) for x in s.covers)
    # Rounding must not sink a pixel that rests on the covers into them.
    stack = exact_sum(Fraction(thickness) for thickness, _ in covers)
    lowest = float(stack) if float(stack) >= stack else math.nextafter(float(stack), math.inf)
    inputs: dict[str, Any] = {
        "degree": degree,
        "area": float(kernel.area),
        "depth": float(depth),
        "mu": float(s.mu),
        "efficiency": float(s.sensitivity),
        "air_mu": float(s.air_mu),
        "heights": tuple(max(float(height), lowest) for height in s.heights),
        "covers": covers,
    }
    notes = {"multi_pixel": len(s.heights) > 1, "air": bool(s.air_mu), "covered": bool(s.covers)}
    if s.window is not None:
        inputs["efficiency"] = float(s.sensitivity * s.isotropic_response)
        window = s.window.line, s.window.low, s.window.high, s.window.own
        inputs |= zip(WINDOW, map(float, window), strict=True)
        return Draft("valley", _flags(origin, **notes), inputs)
    inputs |= {
        "inner_deg": _degrees(s.inner_angle),
        "outer_deg": _degrees(s.angle),
        "response": tuple((_degrees(angle), float(r)) for angle, r in s.response),
    }
    notes |= {"angular_response": bool(s.response), "horizon": s.angle == RIGHT_ANGLE}
    return Draft("ring", _flags(origin, **notes), inputs)


def drafts_of(
    problem: Problem,
    origin: str,
    slices: Sequence[tuple[Fraction, Fraction]] = (),
    length: Fraction | None = None,
) -> list[Draft]:
    """The stages of the polynomial method or, with a `length`, of the Laguerre method.

    Rings and valleys give their linear system and its rows. A pencil with a cover or a response
    gives only its linear system.
    """
    system = system_of(problem, Choice("laguerre", length=length) if length else Choice())
    settings, depth, degree = system.data.settings, system.basis.reach, system.basis.size - 1
    with working(_BITS):
        system.check_cost(system.basis.size**4)
        rows, values = system.stacked()
        matrix, rhs = tuple(tuple(map(_double, row)) for row in rows), tuple(map(_double, values))
        angles = [_double(radians(m.angle)) for m in settings]
        last_slant = _double(system.data.kernels[-1].decay())
    notes = {
        "multi_pixel": any(len(m.heights) > 1 for m in settings),
        "several_lines": len({(m.mu, m.sensitivity) for m in settings}) > 1,
    }
    known = problem.surface_value is not None or problem.surface_slope is not None
    has_zero = known and not all(row[-1] for row in matrix)
    flags = _flags(origin, **notes, known_surface=known, zero_last_column=has_zero)
    square = Draft("solve", flags, {"matrix": matrix, "rhs": rhs})
    if problem.has_rings:
        # With a finite depth, the rows come with the polynomial method's cases.
        kernels = [] if length and isinstance(problem.depth, Fraction) else system.data.kernels
        return [square, *(row_draft(kernel, degree, depth, origin) for kernel in kernels)]
    if any(x.covers or x.response for x in settings):
        return [square]
    design = {
        "degree": degree,
        "area": float(problem.area),
        "length" if length else "depth": float(length or depth),
        "angles": tuple(angles),
        "mu": tuple(float(m.mu) for m in settings),
        "efficiency": tuple(float(m.sensitivity) for m in settings),
        "heights": tuple(tuple(map(float, m.heights)) for m in settings),
    }
    ends = slices or [(ZERO, depth / 4), (depth / 4, depth)]
    data = {
        "rates": rhs[: len(settings)],
        "surface_value": None if problem.surface_value is None else _double(problem.surface_value),
        "surface_slope": None if problem.surface_slope is None else _double(problem.surface_slope),
        "slices": tuple((float(top), float(bottom)) for top, bottom in ends),
    }
    flags = _flags(origin, **notes, known_surface=known)
    if length:
        return [square, Draft("laguerre", flags, design | data)]
    moment = {"a": last_slant, "height": float(settings[-1].heights[0]), "depth": float(depth)}
    return [
        square,
        Draft("kernel", _flags(origin, **notes), design),
        Draft("profile", flags, design | data),
        *(Draft("moment", (origin,), {"j": j} | moment) for j in range(degree + 1)),
    ]
