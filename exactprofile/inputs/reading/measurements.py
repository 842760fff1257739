"""From the keys of a measurement, and the problem's defaults, to a checked `Measurement`."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from exactprofile.arithmetic.balls import radians
from exactprofile.arithmetic.exact import ONE, RIGHT_ANGLE, ZERO, Angle
from exactprofile.arithmetic.precision import working
from exactprofile.inputs.measurement import Heights, Measurement
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.columns import MEASUREMENTS
from exactprofile.inputs.reading.materials import mass_attenuation
from exactprofile.inputs.reading.tables import Row
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, located, missing, quote, unknown
from exactprofile.runtime.progress import track

T = TypeVar("T")

_NORMAL = Angle()
_SETTING_KEYS = {"mu", "height", "efficiency", "energy", "air_mu", "mu_error", "efficiency_error"}
_GASES_BELOW = 30  # kg/m^3


class _Reader:
    """Reads one key of one measurement. Long tables repeat themselves, so it remembers."""

    def __init__(self, defaults: Mapping[str, Any]) -> None:
        self.defaults = defaults
        self.known: dict[tuple[str, str | None], Any] = {}
        self.row: Mapping[str, Any] = {}
        self.place = ""

    def __call__(self, key: str, read: Callable[..., T], *arguments: Any) -> T | None:
        own = key in self.row
        value = self.row[key] if own else self.defaults.get(key)
        if value is None:
            return None
        memo = (key, value if own else None) if isinstance(value, str) or not own else None
        if memo not in self.known or len(arguments) > 1:
            try:
                result = read(value, *arguments)
            except InputError as error:
                raise InputError(f"{self.place + ': ' if own else ''}{key}: {error}") from None
            if memo is None:
                return result
            self.known[memo] = result
        remembered: T = self.known[memo]
        return remembered

    def fail(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")


def read_measurements(
    rows: Sequence[Any], defaults: Mapping[str, Any], ring: bool
) -> tuple[Measurement, ...]:
    """The measurements, each completed from the top-level keys in `defaults`."""
    places = [getattr(row, "place", f"measurement {i}") for i, row in enumerate(rows, 1)]
    keyed = [_keys(row, place) for row, place in zip(rows, places, strict=True)]
    read = _Reader(defaults)
    energies = {quote(row["energy"]) for row in keyed if "energy" in row and "mu" not in row}
    if len(energies) > 1 and "material" not in defaults:
        raise InputError(
            "the measurements differ in energy, so one mu cannot serve; give each its mu, "
            "or give a material and a density"
        )
    angles = []
    for read.row, read.place in zip(keyed, places, strict=True):
        outer, inner = read("angle", q.read_angle), read("inner_angle", q.read_angle)
        if outer is None:
            raise read.fail("angle is missing")
        angles.append((outer, inner or _NORMAL))
    unit = _angle_unit(angles, defaults.get("angle_unit"))
    measurements, shared = [], None
    checked: dict[tuple[int, int], tuple[Angle, Angle]] = {}  # Equal text gave the same objects.
    steps = zip(keyed, places, angles, strict=True)
    for read.row, read.place, pair in track(steps, "Reading", len(rows)):
        if (ids := (id(pair[0]), id(pair[1]))) not in checked:
            outer, inner = (a if isinstance(a, Angle) else q.in_unit(a, unit) for a in pair)
            try:
                _check_angles(outer, inner, ring)
            except InputError as error:
                raise read.fail(str(error)) from None
            checked[ids] = outer, inner
        outer, inner = checked[ids]
        if _SETTING_KEYS.isdisjoint(read.row):
            setting = shared = shared or _setting(read, ring)
        else:
            setting = _setting(read, ring)
        measurements.append(Measurement(outer, inner, **setting, **_data(read)))
    return tuple(measurements)


def _keys(row: Any, place: str) -> Mapping[str, Any]:
    if isinstance(row, Row):
        return row
    if not isinstance(row, Mapping):
        raise InputError(f"{place}: must be a table of keys such as angle and rate")
    if all(name in MEASUREMENTS.names and value is not None for name, value in row.items()):
        return row
    with located(place):
        return MEASUREMENTS.keyed(row)


def _angle_unit(angles: list[tuple[Angle | Fraction, Angle | Fraction]], stated: Any) -> str:
    if stated is not None:
        if units.unit_key(str(stated)) not in units.ANGLE.units:
            raise unknown("angle_unit", stated, ["deg", "rad"])
        return units.unit_key(str(stated))
    distinct = {id(angle): angle for pair in angles for angle in pair}.values()
    bare = [angle for angle in distinct if isinstance(angle, Fraction) and angle > 0]
    if bare and max(bare) <= math.pi / 2:
        raise InputError(
            f"the angle {float(max(bare)):g} needs a unit: write deg or rad after it or in its "
            "heading, or set angle_unit"
        )
    return "deg"


def _is_positive(angle: Angle) -> bool:
    if not angle.radians or not angle.half_turns:
        return angle.half_turns + angle.radians > 0
    with working(400):
        return bool(radians(angle) > 0)


def _check_angles(outer: Angle, inner: Angle, ring: bool) -> None:
    if not ring and not inner and (not outer or 1e-9 < float(outer) < 1.57):
        return
    for angle in (outer, inner):
        if angle and not _is_positive(angle):
            raise InputError(f"angle {quote(angle)} is negative; angles run from the normal")
        if ring and angle == RIGHT_ANGLE:
            continue
        if not _is_positive(RIGHT_ANGLE - angle):
            edge = "past" if ring else "at or past"
            raise InputError(f"angle {quote(angle)} is {edge} 90 degrees")
        if float(RIGHT_ANGLE - angle) < 1e-12:
            exactly = "; for the horizon, write 90 deg" if ring else ""
            raise InputError(
                f"angle {quote(angle)} is within 1e-12 rad of 90 degrees, the limit{exactly}"
            )
    if inner and not ring:
        raise InputError('inner_angle needs geometry = "ring"')
    if ring and float(outer - inner) < 1e-12:
        raise InputError(f"a ring's angle ({outer}) must exceed its inner_angle ({inner})")


def _heights(value: Any) -> Heights:
    items = q.read_list(value)
    if not 1 <= len(items) <= limits.PIXELS:
        raise InputError(f"give from 1 to {limits.PIXELS:,} pixels, the limit, not {len(items):,}")
    return Heights(q.read_scale(item, units.LENGTH) for item in items)


def _air_mu(value: Any) -> Fraction:
    return q.read_scale(value, units.ATTENUATION, or_zero=True)


def _live_time(value: Any) -> Fraction:
    clock = re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(\.\d{1,9})?)( s)?", quote(value)[1:-1])
    if clock:
        value = 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3])
    return q.read_positive(value, units.TIME)


def _energy(value: Any) -> Fraction:
    energy, unit, _ = q.read_measured(value, units.ENERGY)
    if not unit:
        raise InputError(f"{quote(value)} needs a unit: keV or MeV")
    return energy


def _density(value: Any) -> Fraction:
    density = q.read_scale(value, units.DENSITY)
    if density < _GASES_BELOW and not q.read_measured(value, units.DENSITY)[1]:
        raise InputError(f"{quote(value)} needs a unit: g/cm^3, or kg/m^3 if a gas is meant")
    return density


def _mu(read: _Reader) -> Fraction:
    material = read.defaults.get("material")
    if material is None or "mu" in read.row:
        mu = read("mu", q.read_scale, units.ATTENUATION)
        if mu is None:
            raise missing("mu")
        return mu
    density, energy = read("density", _density), read("energy", _energy)
    if density is None or energy is None:
        raise missing("density" if density is None else "energy")
    return mass_attenuation(str(material), energy) * density


def _setting(read: _Reader, ring: bool) -> dict[str, Any]:
    mu, heights = _mu(read), read("height", _heights)
    if heights is None:
        raise missing("height")
    efficiency = read("efficiency", q.read_scale, units.SHARE) or ONE
    setting = {"mu": mu, "heights": heights, "efficiency": efficiency}
    if air_mu := read("air_mu", _air_mu):
        if not ring:
            raise InputError('air_mu needs geometry = "ring"; the pencil kernel ignores air')
        setting["air_mu"] = air_mu
    for key, size, dimension in (
        ("mu", mu, units.ATTENUATION),
        ("efficiency", efficiency, units.PURE),
    ):
        if error := read(f"{key}_error", q.read_error, dimension, size):
            if error >= size:
                raise InputError(f"{key}_error must be less than {key}")
            setting[f"{key}_error"] = error
    return setting


def _data(read: _Reader) -> dict[str, Any]:
    rate, _, resolution = read("rate", q.read_measured, units.RATE) or (None, "", ZERO)
    key = "net_counts" if "net_counts" in read.row else "counts"
    counts = read(key, q.read_quantity, units.COUNTS)
    if counts is None and re.search(r"\d:\d|\d[-/.]\d+[-/.]\d", str(read.row.get("live_time"))):
        time = None  # A date or a clock time, in a column called "time".
    else:
        time = read("live_time", _live_time)
    data: dict[str, Any] = {"rate": rate, "resolution": resolution, "live_time": time}
    if counts is not None and time is None and rate is None:
        raise read.fail("counts need a live_time")
    if counts is not None and time is not None:
        if rate is not None and abs(rate - counts / time) > max(2 * resolution, abs(rate) / 1000):
            raise read.fail("rate differs from counts / live_time; keep the one that is meant")
        rate = counts / time
        data |= {"rate": rate, "resolution": ZERO, "variance": max(abs(counts), ONE) / time**2}
        data["counts"] = int(counts) if counts >= 0 and counts.denominator == 1 else None
        data["is_net"] = "net_counts" in read.row or data["counts"] is None
    if (sigma := _sigma(read, rate, time, counts is not None)) is not None:
        data |= {"variance": sigma**2, "counts": None, "is_net": False}
    return data | {"max_error": read("max_error", q.read_error, units.RATE, rate)}


def _sigma(
    read: _Reader, rate: Fraction | None, time: Fraction | None, counted: bool
) -> Fraction | None:
    """One standard deviation of the rate, from whichever key gives it."""
    key = next((k for k in ("sigma", "counts_sigma", "uncertainty") if k in read.row), "sigma")
    in_counts = dict.fromkeys(units.COUNTS.units, 1 / time) if time else {}
    sigma = read(key, q.read_error, units.RATE, rate, in_counts)
    if sigma is None or key == "sigma" or re.search(r"[^0-9.\s]\d?$", str(read.row[key])):
        return sigma
    if key == "counts_sigma":
        if time is None:
            raise read.fail("an uncertainty in counts needs a live_time")
        return sigma / time
    if counted:
        raise read.fail(
            "an uncertainty beside counts is ambiguous; give its unit: counts, cps or %"
        )
    return sigma
