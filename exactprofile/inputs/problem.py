"""The exact, immutable inputs, built from the keys of a problem file."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactprofile.inputs.measurement import Measurement
from exactprofile.inputs.profile import Profile
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.columns import LAYERS, MEASUREMENTS, squeezed
from exactprofile.inputs.reading.files import decode, parse_toml, read_bytes
from exactprofile.inputs.reading.measurements import read_measurements
from exactprofile.inputs.reading.profiles import read_profile
from exactprofile.inputs.reading.tables import SUFFIXES, read_table
from exactprofile.runtime.errors import InputError, Notice, located, missing, quote, unknown

KEYS = {
    "mu": "Attenuation coefficient.",
    "height": "Height R of the detector; a list for several pixels.",
    "area": "Area A of one pixel.",
    "efficiency": "Efficiency of the detector (1).",
    "depth": "Depth zeta at which the activity ends.",
    "surface_value": "Known rho(0).",
    "surface_slope": "Known rho'(0).",
    "profile": "True profile: a formula in z, or a table of layers.",
    "cutoff": "Depth below which the true profile is zero.",
    "angles": "Angles of a design.",
    "rates": "Measured rates, one for each of the angles.",
    "measurements": "Table of measurements.",
    "angle_unit": "Unit of bare angles: deg or rad.",
    "live_time": "Counting time of each measurement.",
    "sigma": "Standard deviation of each rate.",
    "max_error": "Hard limit on the error of each rate.",
    "geometry": "pencil (the default) or ring.",
    "inner_angle": "Inner angle of each ring (0).",
    "air_mu": "Attenuation coefficient of air, for rings (0).",
    "material": "Material in NIST's tables, in place of mu.",
    "density": "Density of the material.",
    "energy": "Energy of the gamma line.",
    "mu_error": "Hard limit on the error of mu, for bounds.",
    "efficiency_error": "Hard limit on the error of the efficiency, for bounds.",
}
GEOMETRIES = ("pencil", "ring")

_NAMES = {squeezed(key): key for key in KEYS} | {
    "measurement": "measurements",
    "layer": "profile",
    "layers": "profile",
    "zeta": "depth",
}
# A key that is overridden takes these with it, since they are another way to say the same.
_DISPLACES = {
    "mu": ("material", "density", "energy"),
    "material": ("mu",),
    "angles": ("measurements", "rates"),
    "measurements": ("angles", "rates"),
}


@dataclass(frozen=True, init=False)
class Problem:
    """A set-up with measured rates, a true profile to simulate them from, or both.

    The arguments are the keys of a problem file. Values may be ints, Fractions, text with a unit,
    or numpy or sympy values. A float counts as typed: 0.02 is exactly 1/50.

    >>> Problem(mu=18, height="2 cm", area="25 mm^2", depth=0.02, profile="1", angles=[0]).depth
    Fraction(1, 50)
    """

    measurements: tuple[Measurement, ...]
    area: Fraction
    depth: Fraction | float | None  # math.inf for no end, None if not given
    geometry: str
    profile: Profile | None
    surface_value: Fraction | None
    surface_slope: Fraction | None
    _keys: Mapping[str, Any] = field(compare=False, repr=False)

    def __init__(self, **keys: Any) -> None:
        keys = _with_tables(_named(keys), Path())

        def read(key: str, reader: Any, *arguments: Any) -> Any:
            with located(key):
                return reader(keys[key], *arguments) if key in keys else None

        geometry = str(keys.get("geometry", "pencil")).strip().lower()
        if geometry not in GEOMETRIES:
            raise unknown("geometry", geometry, GEOMETRIES)
        if "material" in keys and "mu" in keys:
            raise InputError("give mu or material, not both")
        if "density" in keys and "material" not in keys:
            raise InputError("density needs a material; with mu given, it would change nothing")
        profile = read("profile", read_profile)
        if "cutoff" in keys:
            if profile is None:
                raise InputError("cutoff needs a profile; the solution's own end is depth")
            profile = profile.above(read("cutoff", q.read_scale, units.LENGTH))
        endless = q.is_infinite(keys.get("depth"))
        fields = {
            "measurements": read_measurements(_rows(keys), keys, geometry == "ring"),
            "area": read("area", q.read_scale, units.AREA),
            "depth": math.inf if endless else read("depth", q.read_scale, units.LENGTH),
            "geometry": geometry,
            "profile": profile,
            "surface_value": read("surface_value", q.read_quantity),
            "surface_slope": read("surface_slope", q.read_quantity),
            "_keys": keys,
        }
        if fields["area"] is None:
            raise missing("area")
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        lacking = [i for i, m in enumerate(self.measurements) if m.rate is None]
        if lacking and (profile is None or len(lacking) < len(self.measurements)):
            place = getattr(_rows(keys)[lacking[0]], "place", f"measurement {lacking[0] + 1}")
            raise InputError(
                f"{place}: rate is missing; give every measurement a rate (or counts and "
                "live_time), or give none and a profile to simulate"
            )

    @property
    def simulated(self) -> bool:
        """Whether the rates come from `profile`."""
        return self.measurements[0].rate is None

    @property
    def zeta(self) -> Fraction:
        """`depth`, for the methods that need it to be finite."""
        if self.depth is None:
            raise missing("depth")
        if not isinstance(self.depth, Fraction):
            raise InputError("depth must be finite here; only bounds and the fits take depth = inf")
        return self.depth

    def replace(self, **changes: Any) -> "Problem":
        """The problem with some keys changed. A key set to None is removed."""
        return Problem(**_overridden(self._keys, changes))


def keys_by_measurement(problem: Problem) -> set[str]:
    """The keys that some measurement gives for itself."""
    names = {str(name) for row in _rows(problem._keys) for name in row}
    keys = {column.key for name in names if (column := MEASUREMENTS.recognise(name))}
    return keys | ({"mu"} if "energy" in keys else set())


def reading_notices(problem: Problem) -> list[Notice]:
    """What was passed over in the problem's tables."""
    tables = (problem._keys.get(key) for key in ("measurements", "profile"))
    firsts = (table[0] for table in tables if isinstance(table, list))
    return [notice for row in firsts for notice in getattr(row, "notices", ())]


def names_material(problem: Problem) -> bool:
    """Whether mu comes from a material and an energy."""
    return "material" in problem._keys


def load(path: str | os.PathLike[str], **overrides: Any) -> Problem:
    """Read a problem file, or a table of measurements. `overrides` replace its top-level keys."""
    return Problem(**load_keys(Path(path), overrides))


def load_keys(path: Path | None, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a file, with `overrides` applied and the tables that it names read."""
    with located(str(path)):
        keys = {} if path is None else _file_keys(path)
    changes = _with_tables(_named(overrides, keep_none=True), Path())
    return _with_tables(_overridden(keys, changes), (path or Path()).parent)


def _file_keys(path: Path) -> dict[str, Any]:
    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix == ".toml":
        return _named(parse_toml(decode(data)))
    # A problem file may have any name, and Notepad adds .txt to it.
    if suffix == ".txt" or suffix not in SUFFIXES:
        try:
            keys = parse_toml(decode(data))
        except InputError:
            keys = {}
        if keys:
            return _named(keys)
    return {"measurements": Path(path.name)}


def _named(keys: Mapping[str, Any], keep_none: bool = False) -> dict[str, Any]:
    named = {}
    for name, value in keys.items():
        key = _NAMES.get(squeezed(name))
        if key is None:
            raise unknown("key", name, KEYS)
        if key in named:
            raise InputError(f"{key} is given twice")
        if value is not None or keep_none:
            named[key] = value
    return named


def _overridden(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    changes = _named(changes, keep_none=True)
    gone = {old for key in changes if changes[key] is not None for old in _DISPLACES.get(key, ())}
    return _named({**{key: keys[key] for key in keys if key not in gone}, **changes})


def _with_tables(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """`keys`, with each table read and each list copied, so that later edits cannot reach it."""
    keys = dict(keys)
    for key, value in keys.items():
        named = isinstance(value, str) and (
            key == "measurements" or value.strip().lower().endswith(SUFFIXES)
        )
        if key in ("measurements", "profile") and (named or isinstance(value, os.PathLike)):
            schema = MEASUREMENTS if key == "measurements" else LAYERS
            keys[key] = read_table(folder / str(value).strip().replace("\\", "/"), schema)
        elif isinstance(value, list) or getattr(value, "ndim", 0) > 0:
            keys[key] = [item.copy() if type(item) is dict else item for item in value]
    return keys


def _rows(keys: Mapping[str, Any]) -> list[Any]:
    if "measurements" in keys and ("angles" in keys or "rates" in keys):
        raise InputError("give angles or measurements, not both")
    for key in ("angles", "rates"):
        if isinstance(text := keys.get(key), str) and re.search(r"^[^;|]*\d,\d[^;|]*$", text):
            raise InputError(f"{key}: {quote(text)} is ambiguous; give a list, or use ; between")
    rows = q.read_list(keys.get("measurements", []))
    if "angles" in keys:
        rows = [{"angle": angle} for angle in q.read_list(keys["angles"])]
    if "rates" in keys:
        rates = q.read_list(keys["rates"])
        if len(rates) != len(rows):
            raise InputError(f"there are {len(rates)} rates for {len(rows)} angles")
        rows = [row | {"rate": rate} for row, rate in zip(rows, rates, strict=True)]
    if not rows:
        raise InputError("the measurements are missing; give measurements, or a profile and angles")
    return rows
