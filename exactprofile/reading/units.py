"""The units that a user may write, and their sizes in SI."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from exactprofile.reading.formulas import plain


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity: its units, each with its size, and those that a message suggests."""

    units: Mapping[str, Fraction]
    hint: str
    by_mass: "Dimension | None" = None  # units that it would have, given a density

    def has(self, unit: str) -> bool:
        """Whether `unit`, in any spelling, is one of these."""
        return unit_key(unit) in self.units

    def __or__(self, other: "Dimension") -> "Dimension":
        return _either(self, other)


@lru_cache(maxsize=64)
def _either(one: Dimension, other: Dimension) -> Dimension:
    hint = other.hint.removeprefix("no unit, or ")
    return Dimension({**one.units, **other.units}, f"{one.hint}, or {hint}")


def _sizes(*groups: tuple[str, str]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in groups for name in names.split()}


def _per(units: Mapping[str, Fraction], *tops: str) -> dict[str, Fraction]:
    forms = ["/{}", "1/{}", "{}-1", *(top + "/{}" for top in tops)]
    return {form.format(name): 1 / size for name, size in units.items() for form in forms}


def _ratios(tops: Mapping[str, Fraction], bottoms: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """Each quotient, as in g/cm3, gcm-3 and (from g_cm3) gcm3."""
    ratios: dict[str, Fraction] = {}
    for top, size in tops.items():
        for bottom, per in bottoms.items():
            inverse = f"{bottom[:-1]}-{bottom[-1]}" if bottom[-1].isdigit() else f"{bottom}-1"
            ratios |= dict.fromkeys((f"{top}/{bottom}", top + inverse, top + bottom), size / per)
    return ratios


_LENGTHS = _sizes(
    ("m metre metres meter meters", "1"),
    ("cm", "1e-2"),
    ("mm", "1e-3"),
    ("um", "1e-6"),
    ("km", "1e3"),
    ("in inch inches", "0.0254"),
)
_PREFIXES = {"pico": "1e-12", "n": "1e-9", "u": "1e-6", "milli": "1e-3", "": "1", "k": "1e3"}
_PREFIXES |= {"mega": "1e6", "g": "1e9", "t": "1e12"}
_TIMES = _sizes(
    ("s sec secs second seconds", "1"),
    ("ms", "1e-3"),
    ("min mins minute minutes", "60"),
    ("h hr hrs hour hours", "3600"),
    ("d day days", "86400"),
)
_VOLUMES = _sizes(
    ("m3", "1"), ("l litre liter dm3", "1e-3"), ("cm3 cc ml", "1e-6"), ("mm3 ul", "1e-9")
)
_MASSES = _sizes(("kg", "1"), ("g", "1e-3"), ("megag", "1e3"))
_ACTIVITIES = _sizes(
    ("bq dps", "1"),
    ("dpm", "1/60"),
    ("petabq", "1e15"),
    ("pci", "0.037"),  # In one case throughout, as in PCI/G, it is still no petacurie.
    *((f"{prefix}bq", size) for prefix, size in _PREFIXES.items()),
    *((f"{prefix}ci", f"{37 * 10**9 * Fraction(size)}") for prefix, size in _PREFIXES.items()),
)
_COUNTS = _sizes(("c count counts cts", "1"))
_RATES = _per(_TIMES, *_COUNTS) | _sizes(("cps hz", "1"), ("cpm", "1/60"), ("kcps", "1000"))

PURE = Dimension({}, "no unit")
SHARE = Dimension(_sizes(("% percent", "0.01"), ("fraction", "1")), "no unit, or %")
LENGTH = Dimension(_LENGTHS, "m, cm or mm")
AREA = Dimension({f"{name}2": size**2 for name, size in _LENGTHS.items()}, "m^2, cm^2 or mm^2")
ATTENUATION = Dimension(_per(_LENGTHS), "/m or /cm")
TIME = Dimension(_TIMES, "s, min or h")
RATE = Dimension(_RATES, "/s, cps or cpm")
COUNTS = Dimension(_COUNTS, "counts")
ENERGY = Dimension(_sizes(("ev", "1e-3"), ("kev", "1"), ("mev", "1e3")), "keV or MeV")
DENSITY = Dimension(_ratios(_MASSES, _VOLUMES) | _sizes(("t/m3", "1000")), "g/cm^3 or kg/m^3")
_AREAL_MASSES = _ratios(_MASSES | {"mg": Fraction(1, 10**6)}, AREA.units)
MASS_DEPTH = Dimension(_AREAL_MASSES, "g/cm^2")
MASS_ATTENUATION = Dimension(_ratios(AREA.units, _MASSES), "cm^2/g")
PER_VOLUME = Dimension(_ratios(_ACTIVITIES, _VOLUMES), "no unit, Bq/m^3 or Bq/cm^3")
PER_AREA = Dimension(_ratios(_ACTIVITIES, AREA.units), "Bq/m^2 or kBq/m^2")
PER_MASS = Dimension(_ratios(_ACTIVITIES, _MASSES), "Bq/kg or Bq/g")
ANGLE = Dimension(
    _sizes(("deg degs degree degrees", "1/180"), ("rad rads radian radians", "1")), "deg or rad"
)


_ACTIVITY = (PER_VOLUME, PER_AREA, PER_MASS)
_ALL = (SHARE, LENGTH, AREA, ATTENUATION, TIME, RATE, COUNTS, ENERGY, DENSITY, ANGLE, *_ACTIVITY)
_BY_MASS = (MASS_DEPTH, MASS_ATTENUATION, PER_MASS)


# The case of these prefixes is a factor of 1e9 or more, so each is spelt out before case is lost.
# Some then name no unit of ours, and are refused: a megametre, or a petacurie.
_CASED = {
    r"M(?=Bq|Ci|g|[msl](?![a-z]))": "mega",
    r"(?<=[a-z]/)M(?=L)": "mega",
    r"m(?=Bq|Ci|eV)": "milli",
    r"P(?=Bq|Ci)": "peta",
    r"p(?=B[qQ])": "pico",
}
_WORDS = {
    r"becquerels?": "bq",
    r"curies?": "ci",
    r"gram(me)?s?": "g",
    r"kilo(?=bq|g)": "k",
    r"micro(?=bq|ci)": "u",
    r"nano(?=bq|ci)": "n",
    r"disintegrations\W*/\W*minute": "dpm",
    r"centimet(er|re)s?": "cm",
    r"millimet(er|re)s?": "mm",
    r"square[\s_]*(c?m)(et(er|re)s?)?": r"\g<1>2",
    r"cubic[\s_]*(c?m)(et(er|re)s?)?": r"\g<1>3",
}


@lru_cache(maxsize=1024)
def unit_key(text: str) -> str:
    """A unit's spelling without case, spaces, brackets or carets: 'cm^(-1)' is 'cm-1'."""
    text = re.sub(r"(?<=[a-z])Per(?=[A-Z])", " per ", plain(text))
    for pattern, prefix in _CASED.items():
        text = re.sub(pattern, prefix, text)
    text = re.sub(r"[\s_,]+(dw|d\.w\.?|dry( weight| mass| wt\.?)?)$", "", text.lower())
    text = re.sub(r"(\b|_)per(\b|_)", "/", text)
    for pattern, symbol in _WORDS.items():
        text = re.sub(pattern, symbol, text)
    return re.sub(r"[\s_.^*(){}\[\]]", "", text)


@lru_cache(maxsize=256)
def _with_density(plain: Dimension, by_mass: Dimension, factor: Fraction | None) -> Dimension:
    if factor is None:
        return replace(plain, by_mass=by_mass)
    scaled = {name: size * factor for name, size in by_mass.units.items()}
    return Dimension({**plain.units, **scaled}, f"{plain.hint}, or {by_mass.hint}")


def depths(density: Fraction | None) -> Dimension:
    """Lengths and, with a density, mass depths."""
    return _with_density(LENGTH, MASS_DEPTH, density and 1 / density)


def attenuations(density: Fraction | None) -> Dimension:
    """Attenuation coefficients and, with a density, mass attenuation coefficients."""
    return _with_density(ATTENUATION, MASS_ATTENUATION, density)


def concentrations(density: Fraction | None) -> Dimension:
    """Activities per volume and, with a density, per mass."""
    return _with_density(PER_VOLUME, PER_MASS, density)


def is_activity(unit: str) -> bool:
    """Whether `unit` is one of activity per volume, area or mass."""
    return any(dimension.has(unit) for dimension in _ACTIVITY)


def ends_in_mass_unit(text: str) -> bool:
    """Whether a quantity or a unit needs a density to be put in SI."""
    return unit_key(text).endswith(tuple(unit for x in _BY_MASS for unit in x.units))


def is_unit(text: str) -> bool:
    """Whether `text`, standing without brackets after a name or a number, is a unit."""
    return unit_key(text) not in ("c", "d", "in", "count") and any(
        x.has(text) for x in _ALL + _BY_MASS
    )
