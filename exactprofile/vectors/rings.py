"""Cases that hold one row of K for a ring of directions, or for a bare detector's valley.

A ring's angles are in degrees, so that the horizon is a number which every precision holds exactly.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import RIGHT_ANGLE, ZERO, Angle, exact_sum
from exactprofile.arithmetic.fields import BALL, Analytic, Number
from exactprofile.arithmetic.precision import precision, working
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.ring import Ring
from exactprofile.kernel.valley import Valley
from exactprofile.model.setting import Cover, Heights, Setting, Window
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError
from exactprofile.vectors.cases import (
    INPUT_BITS,
    WINDOW,
    UnansweredCase,
    as_double,
    flags_of,
    mapped,
)

_STEP_BITS = 100
_STEP = Fraction(1, 2**_STEP_BITS)
_HORIZON = 90
_BARE = {"inner_deg": ZERO, "outer_deg": Fraction(_HORIZON), "response": ()}
_GROUPS = 8  # A longer response has every eighth angle moved together, to bound the work.


def _angle(degrees: Fraction) -> Angle:
    return Angle(degrees / 180)


def _degrees(angle: Angle) -> float:
    with working(INPUT_BITS):
        return as_double(180 * (ball(angle.half_turns) + ball(angle.radians) / arb.pi()))


def row_case(kernel: Kernel, degree: int, depth: Fraction, origin: str) -> UnansweredCase:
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
    notes = {"multi-pixel": len(s.heights) > 1, "air": bool(s.air_mu), "covered": bool(s.covers)}
    if s.window is not None:
        inputs["efficiency"] = float(s.sensitivity * s.isotropic_response)
        window = s.window.line, s.window.low, s.window.high, s.window.own
        inputs |= zip(WINDOW, map(float, window), strict=True)
        return UnansweredCase("valley", flags_of(origin, notes), inputs)
    inputs |= {
        "inner_deg": _degrees(s.inner_angle),
        "outer_deg": _degrees(s.angle),
        "response": tuple((_degrees(angle), float(r)) for angle, r in s.response),
    }
    notes |= {"angular-response": bool(s.response), "horizon": s.angle == RIGHT_ANGLE}
    return UnansweredCase("ring", flags_of(origin, notes), inputs)


def _row(ar: Analytic, x: Mapping[str, Any]) -> list[Number]:
    window = None
    if "energy" in x:
        window = Window(x["energy"], x["valley_from"], x["valley_to"], x["own_valley"], ZERO)
    setting = Setting(
        angle=_angle(x["outer_deg"]),
        inner_angle=_angle(x["inner_deg"]),
        mu=x["mu"],
        heights=Heights(x["heights"]),
        efficiency=x["efficiency"],
        air_mu=x["air_mu"],
        covers=tuple(Cover(*cover) for cover in x["covers"]),
        response=tuple((_angle(degrees), r) for degrees, r in x["response"]),
        window=window,
    )
    size = limits.whole_number("degree", x["degree"], 0, limits.DEGREE) + 1
    return (Valley if window else Ring)(setting, x["area"]).moments(ar, size, ZERO, x["depth"])


def _exact(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs as fractions, if they are those of a detector."""
    x: dict[str, Any] = mapped(inputs, float, Fraction)
    if "energy" in x:
        x |= _BARE
        if not 0 < x["valley_from"] < x["valley_to"] < x["energy"] or x["own_valley"] < 0:
            raise InputError("a valley's window is out of range")
    sizes = [x["area"], x["depth"], x["mu"], x["efficiency"], *x["heights"]]
    air = min(x["heights"]) - sum(thickness for thickness, _ in x["covers"])
    others = [air, x["air_mu"], *(value for pair in x["covers"] + x["response"] for value in pair)]
    ranges = [(x["inner_deg"], x["outer_deg"]), *pairwise(degrees for degrees, _ in x["response"])]
    if min(sizes) <= 0 or min(others) < 0 or not all(0 <= a < b <= _HORIZON for a, b in ranges):
        raise InputError("a size or an angle is out of range")
    return x


def row(ar: Analytic, inputs: Mapping[str, Any]) -> list[Number]:
    """The integrals of z^j k(z) over [0, depth], for j up to the degree."""
    return _row(ar, _exact(inputs))


def _tilted(degrees: Fraction) -> Fraction:
    """The angle, moved as far as a step in it and a step in its cosine move it together."""
    if degrees in (0, _HORIZON):
        return degrees
    return degrees - _STEP * (degrees + Fraction(math.degrees(1 / math.tan(math.radians(degrees)))))


def _steps(x: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Each input changed by one relative step. Those that all act one way move together."""
    for name in ("depth", "mu", "air_mu", *(WINDOW if "energy" in x else ())):
        yield {name: x[name] * (1 + _STEP)}
    for name in ("inner_deg", "outer_deg"):
        yield {name: _tilted(x[name])}
    yield {"heights": tuple(height * (1 + _STEP) for height in x["heights"])}
    yield {"covers": tuple((thickness, mu * (1 + 2 * _STEP)) for thickness, mu in x["covers"])}
    for group in range(_GROUPS):
        entries = (
            (_tilted(degrees) if i % _GROUPS == group else degrees, r)
            for i, (degrees, r) in enumerate(x["response"])
        )
        yield {"response": tuple(entries)}


def sensitivities(inputs: Mapping[str, Any]) -> list[arb]:
    """The sum of |x dK/dx| over the inputs and the angles' cosines, plus K, by finite differences.

    K is proportional to the area, the efficiency and the response, so each of those adds K.
    """
    x = _exact(inputs)
    with working(precision() + _STEP_BITS):
        plain = _row(BALL, x)
        sums = [4 * entry for entry in plain]
        for change in _steps(x):
            if (moved := x | change) != x:
                gaps = (abs(a - b) for a, b in zip(_row(BALL, moved), plain, strict=True))
                sums = [total + gap / ball(_STEP) for total, gap in zip(sums, gaps, strict=True)]
    return sums
