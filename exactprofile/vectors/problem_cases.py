"""The inputs of the cases that a problem gives, rounded to binary64."""

from collections.abc import Sequence
from fractions import Fraction

from exactprofile.api.problem import Problem
from exactprofile.arithmetic.balls import radians
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import working
from exactprofile.kernel.geometries import GEOMETRIES
from exactprofile.kernel.pencil import Pencil
from exactprofile.kernel.ring import Ring
from exactprofile.methods.basis import Choice
from exactprofile.methods.registry import system_of
from exactprofile.vectors.cases import INPUT_BITS, UnansweredCase, as_double, flags_of
from exactprofile.vectors.rings import row_case

_CURVE_DEPTHS = (0, 1, 4, 8, 12, 16, 20, 24, 28)  # in 32nds of the depth


def has_stages(problem: Problem) -> bool:
    """Whether the kinds of case state this geometry's kernel. Any other gives only its system.

    A subclass is another geometry, so the class must be the very one.
    """
    return GEOMETRIES[problem.geometry] in (Pencil, Ring)


def cases_of(
    problem: Problem,
    origin: str,
    slices: Sequence[tuple[Fraction, Fraction]] = (),
    length: Fraction | None = None,
) -> list[UnansweredCase]:
    """The stages of the polynomial method or, with a `length`, of the Laguerre method.

    Every problem gives its linear system. Rings and valleys give its rows too, and a pencil with
    no cover and no response gives every stage.
    """
    system = system_of(problem, Choice("laguerre", length=length) if length else Choice())
    settings, depth, degree = system.data.settings, system.basis.reach, system.basis.size - 1
    with working(INPUT_BITS):
        system.check_cost(system.basis.size**4)
        rows, values = system.stacked()
        matrix, rhs = (
            tuple(tuple(map(as_double, row)) for row in rows),
            tuple(map(as_double, values)),
        )
        angles = [as_double(radians(m.angle)) for m in settings]
        last_slant = as_double(system.data.kernels[-1].decay())
    notes = {
        "multi-pixel": any(len(m.heights) > 1 for m in settings),
        "several-lines": len({(m.mu, m.sensitivity) for m in settings}) > 1,
    }
    known = problem.surface_value is not None or problem.surface_slope is not None
    has_zero = known and not all(row[-1] for row in matrix)
    flags = flags_of(origin, notes | {"known-surface": known, "zero-last-column": has_zero})
    square = UnansweredCase("solve", flags, {"matrix": matrix, "rhs": rhs})
    geometry = GEOMETRIES[problem.geometry]
    if geometry is Ring:
        # With a finite depth, the rows come with the polynomial method's cases.
        kernels = [] if length and isinstance(problem.depth, Fraction) else system.data.kernels
        return [square, *(row_case(kernel, degree, depth, origin) for kernel in kernels)]
    if geometry is not Pencil or any(x.covers or x.response for x in settings):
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
        "surface_value": None
        if problem.surface_value is None
        else as_double(problem.surface_value),
        "surface_slope": None
        if problem.surface_slope is None
        else as_double(problem.surface_slope),
        "slices": tuple((float(top), float(bottom)) for top, bottom in ends),
    }
    flags = flags_of(origin, notes | {"known-surface": known})
    if length:
        return [square, UnansweredCase("laguerre", flags, design | data)]
    depths = tuple(float(depth * share / 32) for share in _CURVE_DEPTHS)
    moment = {"a": last_slant, "height": float(settings[-1].heights[0]), "depth": float(depth)}
    return [
        square,
        UnansweredCase("kernel", flags_of(origin, notes), design),
        UnansweredCase("profile", flags, design | data),
        UnansweredCase("curve", flags, design | data | {"depths": depths}),
        *(UnansweredCase("moment", (origin,), {"j": j} | moment) for j in range(degree + 1)),
    ]
