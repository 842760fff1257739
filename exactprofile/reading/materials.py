"""Materials by name or by mass fractions, and their attenuation from NIST's tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from exactprofile.arithmetic.exact import ONE, exact_text
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.runtime.errors import InputError, located, missing_extra, quote, unknown

AIR_DENSITY = Fraction("1.205")  # kg/m^3: dry, at sea level and 20 degrees Celsius

_ALIASES = {"ordinary concrete": "concrete", "barite concrete": "concrete barite"}
_MIXTURES = {
    # By mass: 67.5% SiO2, 13.5% Al2O3, 4.5% Fe2O3, 4.5% CO2 and 10% water.
    "soil": "H: 0.0112; C: 0.0123; O: 0.5581; Al: 0.0714; Si: 0.3155; Fe: 0.0315",
    "steel": "Fe: 0.99; Mn: 0.008; C: 0.002",
}
_NEARLY_WHOLE = Fraction(1, 100)
_EDGE_WIDTH = 1e-5  # of the energy; the tables give an absorption edge twice
_CROWDED = 0.025  # in the logarithm of the energy


@dataclass(frozen=True)
class Material:
    """`parts` pairs each of NIST's tables with its share of the mass."""

    name: str
    parts: tuple[tuple[str, Fraction], ...]


def read_material(value: object) -> Material:
    """A name, or mass fractions as a table or as text such as 'Fe: 0.7; Cr: 0.3'."""
    name = " ".join(str(value).lower().split())
    if not isinstance(value, Mapping) and ":" not in name and name not in _MIXTURES:
        return Material(name, ((_table_name(name), ONE),))
    shares = {}
    for part, share in q.read_pairs(_MIXTURES.get(name, value), "Fe: 0.7; Cr: 0.3"):
        with located(quote(part)):
            if (table := _table_name(" ".join(str(part).lower().split()))) in shares:
                raise InputError("it is given twice")
            shares[table] = q.read_positive(share, units.SHARE, or_zero=True)
    total = sum(shares.values(), Fraction(0))
    if min(abs(total - 1), abs(total / 100 - 1)) > _NEARLY_WHOLE:
        raise InputError(f"the mass fractions add up to {exact_text(total)}, and not to 1 or 100")
    listed = "; ".join(f"{table}: {exact_text(share)}" for table, share in shares.items())
    parts = tuple((table, share / total) for table, share in shares.items())
    return Material(name if name in _MIXTURES else listed, parts)


@cache
def _tables() -> dict[str, str]:
    try:
        import roentgen
    except ImportError:
        raise missing_extra("a material", "materials") from None
    return {
        str(entry[column]).lower(): str(entry["symbol"])
        for table in (roentgen.elements, roentgen.compounds)
        for entry in table
        for column in ("symbol", "name")
    } | _ALIASES


def _table_name(name: str) -> str:
    if name in ("sand", "sediment", "earth"):
        raise InputError(f"there is no table for {name}; use soil, or give mass fractions")
    if name in ("snow", "ice", "grass"):
        raise InputError(f"there is no table for {name}; use water, with the density of the {name}")
    if name not in _tables():
        raise unknown("material", name, [*_tables(), *_MIXTURES])
    return _tables()[name]


def mass_attenuation(material: Material, energy: Fraction) -> Fraction:
    """mu / density in m^2/kg at `energy` keV, to six digits.

    The tables hold four. Rounding makes the value the same on every machine, and it is then an
    exact input like any other. An energy outside the table is refused.
    """
    total = sum(float(share) * _tabulated(table, energy) for table, share in material.parts)
    return Fraction(f"{total:.6g}")


@lru_cache(maxsize=4096)
def _tabulated(name: str, energy: Fraction) -> float:
    """A cubic spline on logarithmic axes, from one absorption edge to the next."""
    from scipy.interpolate import make_interp_spline

    runs = _runs(name)
    lowest, highest = runs[0][0][0], runs[-1][-1][0]
    if not lowest <= energy <= highest:
        raise InputError(
            f"energy is outside NIST's table for {name}, which runs from {lowest:g} keV "
            f"to {highest / 1000:g} MeV"
        )
    run = next(run for run in reversed(runs) if run[0][0] <= float(energy))
    points = [(math.log(x), math.log(y)) for x, y in run]
    # An edge just beside a regular entry would set the slope by its rounding. Some are misprinted.
    if len(points) > 4 and points[1][0] - points[0][0] < _CROWDED:
        del points[0]
    if len(points) > 4 and points[-1][0] - points[-2][0] < _CROWDED:
        del points[-1]
    energies, values = zip(*points, strict=True)
    spline = make_interp_spline(energies, values, k=min(3, len(points) - 1))
    return math.exp(spline(math.log(energy)))


@cache
def _runs(name: str) -> list[list[tuple[float, float]]]:
    """A table's pairs of keV and m^2/kg, in runs from one absorption edge to the next."""
    from roentgen.absorption import MassAttenuationCoefficient

    try:
        table = MassAttenuationCoefficient(name)
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"the material {quote(name)} is listed, but has no table; give mu"
        ) from None
    runs: list[list[tuple[float, float]]] = []
    for energy, value in zip(
        table.energy.to_value("keV"), table.data.to_value("m2/kg"), strict=True
    ):
        if not runs or energy < runs[-1][-1][0] * (1 + _EDGE_WIDTH):
            runs.append([])
        runs[-1].append((float(energy), float(value)))
    return [run for run in runs if len(run) > 1]
