"""The attenuation coefficient of a named material, from NIST's tables."""

from fractions import Fraction
from functools import lru_cache

from exactprofile.runtime.errors import InputError, quote, unknown

_ALIASES = {"ordinary concrete": "concrete", "barite concrete": "concrete barite"}


@lru_cache(maxsize=1024)
def mass_attenuation(material: str, energy: Fraction) -> Fraction:
    """mu / density in m^2/kg at `energy` keV, by log-log interpolation, to six digits.

    The tables hold four. Rounding makes the value the same on every machine, and it is then an
    exact input like any other. An energy outside the table is refused.
    """
    try:
        import roentgen
        from astropy import units
        from roentgen.absorption import MassAttenuationCoefficient
    except ImportError:
        raise InputError(
            "material needs the optional package roentgen (pip install roentgen); or give mu"
        ) from None
    name = " ".join(material.lower().split())
    known = {
        str(entry[column]).lower(): str(entry["symbol"])
        for table in (roentgen.elements, roentgen.compounds)
        for entry in table
        for column in ("symbol", "name")
    } | _ALIASES
    if name in ("soil", "sand", "sediment", "earth"):
        raise InputError(f"NIST has no table for {name}; give mu, or use concrete at its density")
    if name not in known:
        raise unknown("material", name, known)
    try:
        table = MassAttenuationCoefficient(known[name])
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"material {quote(material)} is listed, but has no table; give mu"
        ) from None
    lowest, highest = table.energy[[0, -1]].to_value(units.keV)
    if not lowest <= energy <= highest:
        raise InputError(
            f"energy is outside NIST's table for {name}, which runs from {lowest:g} keV "
            f"to {highest / 1000:g} MeV"
        )
    return Fraction(f"{table.func(float(energy) * units.keV).to_value('m2/kg'):.6g}")
