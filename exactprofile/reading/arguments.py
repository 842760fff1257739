"""The arguments of the public functions, from text or numbers to exact values."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias, TypeVar, overload

from exactprofile.arithmetic.exact import exact_text
from exactprofile.methods.basis import BASES, Choice
from exactprofile.model.assumptions import Assumptions
from exactprofile.model.display import BECQUERELS, GAMMA_RAYS, Unit, Units
from exactprofile.model.experiment import Experiment
from exactprofile.model.measurement import CONFIDENCE
from exactprofile.model.profile import Formula
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.layers import read_profile
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, located, quote, unknown

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# A number in SI units from any library, or text with its unit, such as "2 cm".
Quantity: TypeAlias = str | SupportsFloat
# A range of depths: a pair (top, bottom), or the text TOP:BOTTOM.
DepthRange: TypeAlias = str | Sequence[Quantity]
Array: TypeAlias = "NDArray[np.float64]"
Depths: TypeAlias = "list[Any] | tuple[Quantity, ...] | NDArray[Any]"

T = TypeVar("T")

_MOST_SCANNED = 10_000
_LEAST_RISK = Fraction(1, 10**15)


def listed(given: str | Iterable[T] | None) -> list[str | T]:
    """An argument that may be repeated, as a list. Text alone is one item."""
    if given is None:
        return []
    return [given] if isinstance(given, str) else list(given)


def read_depth(value: Quantity, name: str = "depth", density: Fraction | None = None) -> Fraction:
    """A depth at or below the surface. With a density, it may be a mass depth."""
    with located(name):
        return q.read_scale(value, units.depths(density), or_zero=True)


def read_slices(
    slices: Iterable[DepthRange], density: Fraction | None = None
) -> list[tuple[Fraction, Fraction]]:
    """Pairs (top, bottom), each given as a pair or as the text TOP:BOTTOM."""
    intervals = []
    for item in listed(slices):
        ends = q.read_parts(item)
        with located(f"slice {quote(item)}"):
            if len(ends) != 2:
                raise InputError("give a top and a bottom, as in 0:5mm")
            top = read_depth(ends[0], "top", density)
            bottom = read_depth(ends[1], "bottom", density)
            if top >= bottom:
                raise InputError(
                    f"the top ({quote(ends[0])}) must be above the bottom ({quote(ends[1])}); "
                    "a number without a unit is in metres"
                )
        intervals.append((top, bottom))
    return intervals


def read_confidence(value: Quantity | None) -> Fraction:
    """A probability, such as 0.9 or 90%. It is 95% if none is given."""
    if value is None:
        return CONFIDENCE
    with located("confidence"):
        confidence = q.read_quantity(value, units.SHARE)
        if not 0 < confidence <= 1 - _LEAST_RISK:
            raise InputError(f"must lie between 0 and 1, as in 0.95, not {quote(value)}")
    return confidence


def read_tolerance(value: Quantity) -> Fraction:
    """A share of the peak, above zero."""
    with located("tolerance"):
        return q.read_positive(value, units.SHARE)


def read_concentration(value: Quantity, name: str, density: Fraction | None) -> Fraction:
    """An activity per volume, above zero. With a density, it may be given per mass."""
    with located(name):
        return q.read_positive(value, units.concentrations(density))


def read_assumptions(
    *,
    density: Fraction | None,
    falling: bool,
    max_concentration: Quantity | None,
    tail_length: Quantity | None,
    tail_from: Quantity | None,
) -> Assumptions:
    """What is known of the profile, from a function's arguments or from a certificate."""
    start = read_depth(0 if tail_from is None else tail_from, "tail_from", density)
    if start and tail_length is None:
        raise InputError("tail_from needs a tail_length")
    peak = None
    if max_concentration is not None:
        peak = read_concentration(max_concentration, "max_concentration", density)
    given = {
        "max_concentration": max_concentration,
        "tail_length": tail_length,
        "tail_from": tail_from,
    }
    return Assumptions(
        falling=bool(falling),
        max_concentration=peak,
        tail_length=read_length(tail_length, "tail_length", density),
        tail_from=start,
        typed={name: q.as_text(value) for name, value in given.items() if value is not None},
    )


def read_size(value: Quantity, name: str) -> Fraction:
    """A bound on the size of a derivative or an integral of the profile, in SI units."""
    with located(name):
        return q.read_positive(value, or_zero=True)


def read_layers(
    layers: int | str | Iterable[Quantity] | None, density: Fraction | None
) -> int | tuple[Fraction, ...] | None:
    """The number of layers, or the depths of their edges."""
    if layers is None:
        return None
    items = q.read_list(layers)
    if len(items) > 1:
        return tuple(read_depth(item, "layers", density) for item in items)
    count = items[0] if items else 0
    count = int(count) if isinstance(count, str) and count[:9].isdecimal() else count
    return limits.whole_number("the number of layers", count, 1, limits.DEGREE)


def read_basis(basis: str | Iterable[object] | None) -> str | tuple[Formula, ...] | None:
    """The name of a basis, or its functions from text or sympy. Text is parsed, and never run."""
    if isinstance(basis, str) and basis not in BASES:
        raise unknown("basis", basis, BASES)
    if basis is None or isinstance(basis, str):
        return basis
    if not isinstance(basis, Iterable) and not hasattr(basis, "tolist"):
        raise InputError("basis: give a name, or a list of formulas in z")
    functions = []
    for j, item in enumerate(basis, 1):
        with located(f"basis function {j}"):
            limits.whole_number("the length of a basis", j, 1, limits.DEGREE)
            is_list = isinstance(item, Iterable) and not isinstance(item, str)
            if is_list or not isinstance(function := read_profile(item), Formula):
                raise InputError("give a formula in z, as text or a sympy expression")
        functions.append(function)
    if not functions:
        raise InputError("the basis has the wrong length: it is empty")
    return tuple(functions)


def at_depths(
    profile: Callable[[Fraction], SupportsFloat],
    depths: "Quantity | Depths",
    density: Fraction | None,
) -> "float | Array":
    """A float for a scalar, and a numpy array of the same shape for a list or an array."""
    if not isinstance(depths, list | tuple | range) and not getattr(depths, "ndim", 0):
        return float(profile(read_depth(depths, density=density)))
    import numpy as np

    array = np.asarray(depths)
    values = [float(profile(read_depth(z, density=density))) for z in array.flat]
    return np.array(values).reshape(array.shape)


class Curve:
    """A result that gives rho as floats when it is called."""

    def _sampled(self, depths: "Quantity | Depths") -> "float | Array":
        raise NotImplementedError

    @overload
    def __call__(self, depths: Depths) -> Array: ...  # type: ignore[overload-overlap]

    @overload
    def __call__(self, depths: Quantity) -> float: ...

    def __call__(self, depths: "Quantity | Depths") -> "float | Array":
        """rho as floats, at a depth or at an array of depths (in metres, or with their unit)."""
        return self._sampled(depths)


def read_length(
    value: Quantity | None, name: str = "length", density: Fraction | None = None
) -> Fraction | None:
    """A length above zero, if one is given."""
    with located(name):
        return None if value is None else q.read_scale(value, units.depths(density))


def read_choice(
    *,
    method: str,
    degree: int | None,
    layers: int | str | Iterable[Quantity] | None,
    length: Quantity | None,
    basis: str | Iterable[object] | None,
    density: Fraction | None,
) -> Choice:
    """A linear method with its options."""
    return Choice(
        method=method,
        degree=degree,
        layers=read_layers(layers, density),
        length=read_length(length, density=density),
        basis=read_basis(basis),
    )


def read_lengths(
    values: str | Iterable[Quantity], name: str, density: Fraction | None
) -> list[Fraction]:
    """A list of lengths, or the text FROM:TO:COUNT."""
    with located(name):
        if not isinstance(values, str) or ":" not in values:
            items = q.read_list(values)
            limits.whole_number("their number", len(items), 1, _MOST_SCANNED)
            return [q.read_scale(item, units.depths(density)) for item in items]
        if values.count(":") != 2:
            raise InputError("give FROM:TO:COUNT, as in 1cm:3cm:9")
        *ends, text = values.split(":")
        first, last = (q.read_scale(end, units.depths(density)) for end in ends)
        if first > last:
            raise InputError("FROM is deeper than TO; a number without a unit is in metres")
        count = _whole("COUNT", text, 1, _MOST_SCANNED)
        return [first + (last - first) * i / max(count - 1, 1) for i in range(count)]


def read_degrees(values: str | Iterable[int]) -> list[int]:
    """A list of degrees, or the text FROM:TO."""
    with located("degrees"):
        if not isinstance(values, str) or ":" not in values:
            items = q.read_list(values)
            limits.whole_number("their number", len(items), 1, limits.DEGREE + 1)
            return sorted({_whole("a degree", item, 0, limits.DEGREE) for item in items})
        if values.count(":") != 1:
            raise InputError("give FROM:TO, as in 3:30")
        first, last = (_whole("a degree", end, 0, limits.DEGREE) for end in values.split(":"))
        if first > last:
            raise InputError(f"the range {first}:{last} runs backward")
        return list(range(first, last + 1))


def _whole(name: str, value: Quantity, least: int, most: int) -> int:
    number = q.read_quantity(value)
    return limits.whole_number(name, int(number) if number % 1 == 0 else value, least, most)


def read_units(given: str | Iterable[str] | None, experiment: Experiment) -> Units:
    """The units to show: at most one for totals, one for concentrations and one for depths."""
    si = BECQUERELS if experiment.in_becquerels else GAMMA_RAYS
    shown = {"total": si.total, "concentration": si.concentration, "depth": si.depth}
    kinds = {
        "total": units.PER_AREA,
        "concentration": units.concentrations(experiment.density),
        "depth": units.depths(experiment.density),
    }
    texts = listed(given)
    for name in (" ".join(x.split()) for text in texts for x in re.split("[,;]", str(text))):
        kind = next((kind for kind, dimension in kinds.items() if dimension.has(name)), None)
        if kind is None and (units.PER_MASS | units.MASS_DEPTH).has(name):
            raise InputError(f"the unit {quote(name)} needs a density")
        if kind is None:
            raise InputError(f"unknown unit {quote(name)}; give one such as kBq/m^2, Bq/g or cm")
        if kind != "depth" and not experiment.in_becquerels:
            raise InputError(
                f"the unit {quote(name)} needs a nuclide or a line_yield; give line_yield = 1 if "
                "the efficiency already allows for the yield"
            )
        if shown[kind].chosen:
            raise InputError(f"two units are given for a {kind}; keep one")
        size = kinds[kind].units[units.unit_key(name)]
        shown[kind] = Unit(name, size, chosen=True, si_name=shown[kind].name)
    return Units(total=shown["total"], concentration=shown["concentration"], depth=shown["depth"])


def as_typed(value: object, unit: Unit) -> str:
    """A quantity that was read without fault, in the words of its writer.

    A bare number is in SI units, and is shown in `unit` if that is exact.
    """
    if (number := q.bare_number(value)) is not None:
        return unit.exact(number)
    given = q.annotated(value)
    text = " ".join(str(given.value).split())
    text = re.sub(r"^([\d.]+(?:[eE][+-]?\d+)?)(?![eE][+-]?\d)(?=[^\W\d])", r"\1 ", text)
    return f"{text} {given.unit}" if given.unit and q.bare_number(text) is not None else text


def bare_number_notices(
    units: Units,
    *,
    depths: Mapping[str, object] = {},
    concentrations: Mapping[str, object] = {},
    totals: Mapping[str, object] = {},
) -> list[Notice]:
    """Warnings for arguments that have no unit, where the user has chosen another than SI's.

    Each mapping is from an argument's name to its value, which may be a list of values or ranges.
    """
    notices = []
    kinds = (units.depth, depths), (units.concentration, concentrations), (units.total, totals)
    for unit, arguments in kinds:
        for name, given in arguments.items() if unit.size != 1 else ():
            if number := next(filter(None, map(q.bare_number, _scalars(given))), None):
                message = (
                    f"The {name} {exact_text(number)} has no unit, so it is in {unit.si}: that is "
                    f"{unit.of(number):.6g} {unit.name}. Give its unit if you meant otherwise."
                )
                notices.append(Notice("assumption", message))
    return notices


def _scalars(given: object) -> list[object]:
    if isinstance(given, str):
        return list(re.split("[:;,]", given))
    items = q.read_list(given)
    if len(items) == 1 and items[0] is given:
        return items
    return [scalar for item in items for scalar in _scalars(item)]


def read_fixed(
    given: Mapping[str, Quantity] | str | Iterable[str] | None,
    names: Sequence[str],
    experiment: Experiment,
) -> dict[str, float]:
    """The known parameters of a shape, from a mapping or from texts NAME=VALUE."""
    if isinstance(given, Mapping):
        pairs: Iterable[Sequence[Any]] = given.items()
    else:
        pairs = (str(x).split("=") for x in listed(given))
    fixed = {}
    for pair in pairs:
        if len(pair) != 2:
            raise InputError("fix: give NAME=VALUE, as in length=3cm")
        name = str(pair[0]).strip().lower()
        if name not in names:
            raise unknown("parameter", name, names)
        kind = {"total": units.PER_AREA, "buildup": units.SHARE}.get(name)
        with located(f"fix {name}"):
            zero = name in ("centre", "buildup")
            value = q.read_scale(pair[1], kind or units.depths(experiment.density), or_zero=zero)
            if name in fixed or (name == "buildup" and value > 1):
                raise InputError("is given twice" if name in fixed else "must be from 0 to 1")
        fixed[name] = float(value)
    return fixed
