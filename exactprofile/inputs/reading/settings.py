"""The setting of each measurement, from its own keys and the top-level ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactprofile.arithmetic.exact import ONE, ZERO, Angle
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.angles import angle_unit, check_angles
from exactprofile.inputs.reading.fields import Fields
from exactprofile.inputs.reading.materials import mass_attenuation
from exactprofile.inputs.setting import Heights, Setting
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, missing, quote

_SAME_LINE = Fraction(1, 200)  # the share by which a peak's centroid may drift
_MOST_YIELD = 2  # two photons from each annihilation


@dataclass(frozen=True)
class Ground:
    """What all measurements share."""

    ring: bool
    material: str | None
    density: Fraction | None


class _Row(NamedTuple):
    """A row's values. Equal cells gave the same objects, so their ids tell rows apart."""

    angle: Angle | Fraction | None
    inner_angle: Angle | Fraction | None
    mu: Fraction | None
    heights: Heights | None
    efficiency: Fraction | None
    air_mu: Fraction | None
    mu_error: tuple[Fraction, str] | None
    efficiency_error: tuple[Fraction, str] | None
    energy: Fraction | None
    line_yield: Fraction | None


def read_settings(fields: Fields, ground: Ground) -> list[Setting]:
    """One setting for each row. Rows that say the same share one object."""
    if "angle" not in fields.columns:
        raise fields.table.lacking("the angle", "; add a column 'angle', or give angles")
    fields.share_unit(("angle", "inner_angle"))
    columns: list[Sequence[Any]] = [
        fields.read("angle", q.read_angle),
        fields.read("inner_angle", q.read_angle),
        fields.read("mu", partial(q.read_scale, dimension=units.ATTENUATION)),
        fields.read("height", _heights),
        fields.read("efficiency", partial(q.read_scale, dimension=units.SHARE)),
        fields.read("air_mu", partial(q.read_scale, dimension=units.ATTENUATION, or_zero=True)),
        fields.read("mu_error", partial(q.read_error, dimension=units.ATTENUATION)),
        fields.read("efficiency_error", partial(q.read_error, dimension=units.PURE)),
        _energies(fields, ground),
        fields.read("line_yield", _line_yield),
    ]
    varying = [column for column in columns if any(x is not column[0] for x in column)]
    firsts: dict[tuple[int, ...], int] = {}
    ids = zip(*(map(id, column) for column in varying or columns[:1]), strict=True)
    leaders = [firsts.setdefault(key, i) for i, key in enumerate(ids)]
    rows = {i: _Row(*(column[i] for column in columns)) for i in firsts.values()}
    unit = angle_unit((x for row in rows.values() for x in row[:2]), fields.keys)
    _check_lines(fields, rows, ground)
    settings = {}
    for i, row in rows.items():
        if row.mu is None and ground.material is None and "mu" not in fields:
            raise missing("mu")
        if "height" not in fields:
            raise missing("height")
        try:
            settings[i] = _setting(row, ground, unit)
        except InputError as error:
            raise type(error)(f"{fields.table.places[i]}: {error}") from None
    _warn(fields, list(settings.values()))
    return [settings[i] for i in leaders]


def _heights(value: Any) -> Heights:
    items = q.read_list(value)
    if not 1 <= len(items) <= limits.PIXELS:
        raise LimitError(f"give from 1 to {limits.PIXELS:,} pixels, the limit, not {len(items):,}")
    return Heights(q.read_scale(item, units.LENGTH) for item in items)


def read_energy(value: Any) -> Fraction:
    """An energy in keV. It must have its unit."""
    energy, unit, _ = q.read_measured(value, units.ENERGY)
    if not unit:
        raise InputError(f"{quote(value)} needs a unit: keV or MeV")
    if energy <= 0:
        raise InputError(f"must be positive, not {quote(value)}")
    return energy


def _energies(fields: Fields, ground: Ground) -> Sequence[Fraction | None]:
    if ground.material is not None:
        return fields.read("energy", read_energy)
    # With mu given, the energies only tell the lines apart, and a bare one is harmless.
    fields.keys.pass_over("energy", "mu is given")
    column = fields.columns.get("energy")
    if column is None or not any(column.cells):
        return [None] * fields.table.count
    return fields.read("energy", partial(q.read_positive, dimension=units.ENERGY), shared=False)


def _line_yield(value: Any) -> Fraction:
    line_yield = q.read_scale(value, units.SHARE)
    if line_yield > _MOST_YIELD:
        raise InputError(f"{quote(value)} gamma rays per decay are too many; if it is in %, say so")
    return line_yield


def _check_lines(fields: Fields, rows: dict[int, _Row], ground: Ground) -> None:
    """Different gamma lines must not be taken for one."""
    own = fields.origins.get("mu")
    shared = [x.energy for i, x in rows.items() if x.energy and (own is None or i in own.gaps)]
    if ground.material is None and shared and max(shared) > min(shared) * (1 + _SAME_LINE):
        raise InputError(
            f"the measurements differ in energy ({quote(fields.origins['energy'].heading)}), so "
            "one mu cannot serve; give each its mu, or give a material and a density"
        )
    without = [i for i, row in rows.items() if row.line_yield is None]
    if 0 < len(without) < len(rows):
        raise fields.fail(without[0], "line_yield is missing; give every line its yield, or none")
    if ground.material is not None and all(row.mu is not None for row in rows.values()):
        fields.ledger.keys.discard("material")
        fields.keys.pass_over("material", "each measurement has its own mu")


def _setting(row: _Row, ground: Ground, unit: str) -> Setting:
    if row.angle is None or row.heights is None:
        raise InputError(f"{'angle' if row.angle is None else 'height'} is missing")
    outer, inner = (
        x if isinstance(x, Angle) else q.in_unit(x, unit)
        for x in (row.angle, row.inner_angle or Angle())
    )
    check_angles(outer, inner, ground.ring)
    if row.air_mu and not ground.ring:
        raise InputError('air_mu needs geometry = "ring"; the pencil kernel ignores air')
    mu, efficiency = row.mu or _material_mu(row, ground), row.efficiency or ONE
    return Setting(
        outer,
        inner,
        mu,
        row.heights,
        efficiency,
        row.air_mu or ZERO,
        _error("mu", row.mu_error, mu),
        _error("efficiency", row.efficiency_error, efficiency),
        row.energy,
        row.line_yield,
    )


def _material_mu(row: _Row, ground: Ground) -> Fraction:
    if ground.material is None:
        raise InputError("mu is missing")
    if ground.density is None or row.energy is None:
        raise missing("density" if ground.density is None else "energy")
    return mass_attenuation(ground.material, row.energy) * ground.density


def _error(key: str, stated: tuple[Fraction, str] | None, size: Fraction) -> Fraction:
    if stated is None:
        return ZERO
    error = stated[0] * size if stated[1] in units.SHARE.units else stated[0]
    if error >= size:
        raise InputError(f"{key}_error must be less than {key}")
    return error


def _warn(fields: Fields, settings: list[Setting]) -> None:
    fields.warn_of_gaps("efficiency", "1 is taken there")
    for key in ("air_mu", "mu_error", "efficiency_error"):
        fields.warn_of_gaps(key, "0 is taken there")
    if "efficiency" in fields and any(setting.efficiency > 1 for setting in settings):
        fields.ledger.assumptions.append(
            "An efficiency is above 1, and is taken as it stands. If it is in %, say so."
        )
