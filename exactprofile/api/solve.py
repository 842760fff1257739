"""The profile that reproduces the rates, with every number proved."""

from collections.abc import Iterable
from itertools import pairwise

from exactprofile.api.problem import ProblemLike, as_problem
from exactprofile.api.sites import by_site
from exactprofile.api.solution import Layer, Slice, Solution
from exactprofile.arithmetic.fields import Float, Limited
from exactprofile.elimination import choose_field
from exactprofile.methods.basis import BASES
from exactprofile.methods.registry import system_of
from exactprofile.methods.solver import solve_system
from exactprofile.reading.arguments import (
    DepthRange,
    Quantity,
    bare_number_notices,
    listed,
    read_choice,
    read_slices,
    read_units,
)
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError


@by_site
def solve(
    problem: ProblemLike,
    digits: int = 30,
    arithmetic: str = "mpmath",
    *,
    precision: int | None = None,
    slices: Iterable[DepthRange] = (),
    method: str = "polynomial",
    degree: int | None = None,
    layers: int | str | Iterable[Quantity] | None = None,
    length: Quantity | None = None,
    basis: str | Iterable[object] | None = None,
    unit: str | Iterable[str] = (),
) -> Solution:
    """The profile that reproduces the rates, by term elimination, with a proof in Arb.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file.
    digits
        The digits to prove: radius / |value| <= 10^-digits. A value near zero is measured against
        the peak instead (over zeta^j, for c_j).
    arithmetic
        `mpmath`, `rational` or `ball`; or a float format such as `float64`, which is not retried.
    precision
        Round the entries to this many decimal digits, and eliminate with no retry. The radii then
        show the damage.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    method
        `polynomial`, `laguerre`, `voxel`, `voxel-paper` or `voxel-nonnegative`.
    degree
        A degree below what the data allow, which gives weighted least squares.
    layers
        For voxels, their number or the depths of their edges in metres.
    length
        L in metres, for the method `laguerre`.
    basis
        For the polynomial method, `monomial` (the default) or `chebyshev`, which is
        (1 - z/zeta)^2 T_k(2z/zeta - 1) with a pivoted solve. They differ only in limited precision,
        and the coefficients are those of z^j in both. Or a list of formulas in z, as text or in
        sympy, with one for each rate and no end conditions: the coefficients are then theirs.
    unit, by, executor
        As for `bounds`.

    Returns
    -------
    Solution
        The coefficients or layers, the total and the slices, in SI units. Each enclosure is proved
        to hold the exact solution of the equations, which need not be the true profile.

    >>> print(solve("fig3.toml", digits=8).total)
    0.00299996556 +/- 1.4e-12
    """
    problem = as_problem(problem)
    units = read_units(unit, problem)
    digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
    # At a fixed precision only the balls' centres count, and those are plain floats.
    field = choose_field(
        "mpmath" if arithmetic == "ball" and precision is not None else arithmetic, precision
    )
    choice = read_choice(
        method=method,
        degree=degree,
        layers=layers,
        length=length,
        basis=basis,
        density=problem.density,
    )
    system = system_of(problem, choice)
    named: str | tuple[str, ...] | None = None
    if isinstance(choice.basis, tuple):
        method, named = "formulas", tuple(f.text for f in choice.basis)
    elif "basis" in system.basis.options:
        named = choice.basis or BASES[0]
    slices = listed(slices)
    chosen = read_slices(slices, problem.density)
    edges = layers if isinstance(choice.layers, tuple) else None  # A count has no unit.
    depths = {"slice": slices, "length": length, "layer edge": edges}
    if not system.linear:
        if isinstance(field, Float | Limited):
            raise InputError(f"{method} is solved in ball arithmetic, and takes no precision")
        arithmetic = "ball"
    found = solve_system(system, field, chosen, digits)
    layered = zip(pairwise(system.basis.edges), found.unknowns, strict=False)
    sliced = zip(chosen, found.totals[1:], found.activities[1:], strict=True)
    return Solution(
        problem=problem,
        method=method,
        basis=named,
        arithmetic=arithmetic,
        digits=digits,
        precision=precision,
        coefficients=() if system.basis.edges else found.unknowns,
        layers=tuple(Layer(*ends, concentration) for ends, concentration in layered),
        rates=found.rates,
        total=found.totals[0],
        activity=found.activities[0],
        slices=tuple(Slice(*ends, total, activity) for ends, total, activity in sliced),
        _system=system,
        _damaged=found.damaged,
        units=units,
        _argument_notices=tuple(bare_number_notices(units, depths=depths)),
    )
