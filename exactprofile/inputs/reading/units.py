"""The units that a user may write, and their sizes in SI."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from exactprofile.inputs.reading.formulas import plain


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity: its units, each with its size, and those that a message suggests."""

    units: Mapping[str, Fraction]
    hint: str


def _sizes(*groups: tuple[str, str]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in groups for name in names.split()}


def _per(units: Mapping[str, Fraction], *tops: str) -> dict[str, Fraction]:
    forms = ["/{}", "1/{}", "{}-1", *(top + "/{}" for top in tops)]
    return {form.format(name): 1 / size for name, size in units.items() for form in forms}


_LENGTHS = _sizes(
    ("m metre metres meter meters", "1"),
    ("cm", "1e-2"),
    ("mm", "1e-3"),
    ("um", "1e-6"),
    ("km", "1e3"),
    ("in inch inches", "0.0254"),
)
_TIMES = _sizes(
    ("s sec secs second seconds", "1"),
    ("ms", "1e-3"),
    ("min mins minute minutes", "60"),
    ("h hr hour hours", "3600"),
    ("d day days", "86400"),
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
DENSITY = Dimension(
    _sizes(("kg/m3 kgm-3", "1"), ("g/cm3 g/cc g/ml gcm-3", "1000")), "g/cm^3 or kg/m^3"
)
CONCENTRATION = Dimension(
    {
        f"{activity}{volume}": size * per
        for activity, size in _sizes(("bq", "1"), ("kbq", "1e3")).items()
        for volume, per in _sizes(("/m3 m-3", "1"), ("/l", "1e3"), ("/cm3 cm-3 /ml", "1e6")).items()
    },
    "no unit, Bq/m^3 or Bq/cm^3",
)
ANGLE = Dimension(
    _sizes(("deg degs degree degrees", "1/180"), ("rad rads radian radians", "1")), "deg or rad"
)


@lru_cache(maxsize=256)
def unit_key(text: str) -> str:
    """A unit's spelling without case, spaces, brackets or carets: 'cm^(-1)' is 'cm-1'."""
    return re.sub(r"[\s^*(){}\[\]]", "", re.sub(r"\bper\b", "/", plain(text).lower()))
