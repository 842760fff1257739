"""The detector's angular response: linear in c = cos(theta) between entries, constant beyond."""

from typing import NamedTuple

from exactprofile.arithmetic.exact import RIGHT_ANGLE, Angle
from exactprofile.arithmetic.fields import Analytic, Number
from exactprofile.model.setting import Response, Setting


class Edge(NamedTuple):
    """An angle of a ring, where r = alpha + beta c changes by `alpha` and `beta` going outward."""

    angle: Angle
    alpha: Number
    beta: Number | None  # None where there is no slope on either side


def _line(ar: Analytic, response: Response, angle: Angle) -> tuple[Number, Number | None]:
    """alpha and beta, for the angles from `angle` out to the next entry."""
    within = [entry for entry in response if entry[0] <= angle]
    if not within or len(within) == len(response):
        return ar.number((within or response[:1])[-1][1]), None
    (first, near), (second, far) = response[len(within) - 1 : len(within) + 1]
    if near == far:
        return ar.number(near), None
    beta = ar.number(near - far) / (ar.cos(first) - ar.cos(second))
    return ar.number(near) - beta * ar.cos(first), beta


def relative_response(ar: Analytic, response: Response, angle: Angle) -> Number:
    """r at one angle."""
    alpha, beta = _line(ar, response, angle)
    return alpha if beta is None else alpha + beta * ar.cos(angle)


def ring_edges(ar: Analytic, setting: Setting) -> list[Edge]:
    """The ring's two ends, and each entry between them. The horizon adds nothing."""
    angles, response = setting.seen_angles(), setting.response
    outside: tuple[Number, Number | None] = (0, None)
    inside = [_line(ar, response, angle) if response else (1, None) for angle in angles[:-1]]
    edges = []
    for angle, (alpha, beta), (next_alpha, next_beta) in zip(
        angles, [outside, *inside], [*inside, outside], strict=True
    ):
        slopes = [sign * x for sign, x in ((1, next_beta), (-1, beta)) if x is not None]
        if angle != RIGHT_ANGLE:
            edges.append(Edge(angle, next_alpha - alpha, sum(slopes) if slopes else None))
    return edges
