"""The setting of each measurement, from its own keys and the top-level ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactprofile.arithmetic.exact import ONE, ZERO, Angle, exact_text
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.angles import angle_unit, check_angles
from exactprofile.inputs.reading.fields import Fields
from exactprofile.inputs.reading.instrument import (
    CoverLayer,
    EfficiencyCurve,
    read_covers,
    read_efficiency,
    read_response,
)
from exactprofile.inputs.reading.materials import (
    AIR_DENSITY,
    Material,
    mass_attenuation,
    read_material,
)
from exactprofile.inputs.reading.nuclides import Nuclide
from exactprofile.inputs.reading.valleys import Stated, read_valleys, valley_notices, window_of
from exactprofile.inputs.setting import Heights, Response, Setting
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, missing, quote

_SAME_LINE = Fraction(1, 200)  # the share by which a peak's centroid may drift
_MOST_YIELD = 2  # two photons from each annihilation
_BLENDED = Fraction(51, 50)  # times a line's yield, with its neighbours


@dataclass(frozen=True)
class Ground:
    """What all measurements share."""

    ring: bool
    material: Material | None
    density: Fraction | None
    nuclide: Nuclide | None


class _Row(NamedTuple):
    """A row's values. Equal cells gave the same objects, so their ids tell rows apart."""

    angle: Angle | Fraction | None
    inner_angle: Angle | Fraction | None
    mu: Fraction | None
    heights: Heights | None
    efficiency: Fraction | EfficiencyCurve | None
    air_mu: Fraction | Material | None
    mu_error: tuple[Fraction, str] | None
    efficiency_error: tuple[Fraction, str] | None
    line_yield: Fraction | None
    covers: tuple[CoverLayer, ...] | None
    response: Response | None
    valley: Stated | None
    energy: Fraction | None


def read_settings(fields: Fields, ground: Ground) -> list[Setting]:
    """One setting for each row. Rows that say the same share one object."""
    if "angle" not in fields.columns:
        raise fields.table.lacking("the angle", "; add a column 'angle', or give angles")
    columns = _columns(fields, ground)
    varying = [column for column in columns if any(x is not column[0] for x in column)]
    firsts: dict[tuple[int, ...], int] = {}
    ids = zip(*(map(id, column) for column in varying or columns[:1]), strict=True)
    leaders = [firsts.setdefault(key, i) for i, key in enumerate(ids)]
    rows = {i: _Row(*(column[i] for column in columns)) for i in firsts.values()}
    unit = angle_unit((x for row in rows.values() for x in row[:2]), fields.keys)
    _check_lines(fields, rows, ground)
    if ground.material is None and "mu" not in fields:
        raise missing("mu")
    if "height" not in fields:
        raise missing("height")
    settings = {}
    for i, row in rows.items():
        try:
            settings[i] = _setting(row, ground, unit)
        except InputError as error:
            raise type(error)(f"{fields.table.places[i]}: {error}") from None
    _warn(fields, list(rows.values()), list(settings.values()), ground)
    return [settings[i] for i in leaders]


def _columns(fields: Fields, ground: Ground) -> list[Sequence[Any]]:
    """The values of each of `_Row`'s fields, for all rows."""
    attenuation, keys, folder = units.attenuations(ground.density), fields.keys, fields.table.folder
    fields.share_unit(("angle", "inner_angle"))
    columns: list[Sequence[Any]] = [
        fields.read("angle", q.read_angle),
        fields.read("inner_angle", q.read_angle),
        fields.read("mu", partial(q.read_scale, dimension=attenuation)),
        fields.read("height", _heights),
        fields.read("efficiency", partial(read_efficiency, keys=keys, folder=folder)),
        fields.read("air_mu", _air),
        fields.read("mu_error", partial(q.read_error, dimension=attenuation)),
        fields.read("efficiency_error", partial(q.read_error, dimension=units.PURE)),
        fields.read("line_yield", _line_yield),
        fields.read("cover", read_covers),
        fields.read("response", partial(read_response, keys=keys, folder=folder)),
        read_valleys(fields),
    ]
    kinds = {type(x) for key in (4, 5) for x in columns[key]}
    covered = any(layer.material for layers in set(columns[9]) for layer in layers or ())
    looked_up = ground.material or ground.nuclide or covered or kinds & {EfficiencyCurve, Material}
    if looked_up or any(columns[11]):
        return [*columns, fields.read("energy", q.read_energy)]
    # Here the energies only tell the lines apart, and a bare one is harmless.
    keys.pass_over("energy", "mu is given")
    label = partial(q.read_positive, dimension=units.ENERGY)
    return [*columns, fields.read("energy", label, shared=False)]


def _heights(value: Any) -> Heights:
    items = q.read_list(value)
    if not 1 <= len(items) <= limits.PIXELS:
        raise LimitError(f"give from 1 to {limits.PIXELS:,} pixels, the limit, not {len(items):,}")
    return Heights(q.read_scale(item, units.LENGTH) for item in items)


def _air(value: Any) -> Fraction | Material:
    if quote(value).lower() == "'air'":
        return read_material("air")
    return q.read_scale(value, units.ATTENUATION, or_zero=True)


def _line_yield(value: Any) -> Fraction:
    line_yield = q.read_scale(value, units.SHARE)
    if line_yield > _MOST_YIELD:
        raise InputError(f"{quote(value)} gamma rays per decay are too many; if it is in %, say so")
    return line_yield


def _are_several(energies: Sequence[Fraction | None]) -> bool:
    known = [energy for energy in energies if energy is not None]
    return bool(known) and max(known) > min(known) * (1 + _SAME_LINE)


def _check_lines(fields: Fields, rows: dict[int, _Row], ground: Ground) -> None:
    """Different gamma lines must not be taken for one."""
    own = fields.origins.get("mu")
    shared = [row.energy for i, row in rows.items() if own is None or i in own.gaps]
    if ground.material is None and _are_several(shared):
        raise InputError(
            f"the measurements differ in energy ({quote(fields.origins['energy'].heading)}), so "
            "one mu cannot serve; give each its mu, or give a material and a density"
        )
    without = [i for i, row in rows.items() if row.line_yield is None]
    if ground.nuclide is None and 0 < len(without) < len(rows):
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
    mu, efficiency, air_mu, line_yield = _of_the_line(row, ground)
    setting = Setting(
        outer,
        inner,
        mu,
        row.heights,
        efficiency,
        air_mu,
        _error("mu", row.mu_error, mu),
        _error("efficiency", row.efficiency_error, efficiency),
        row.energy,
        line_yield,
        tuple(layer.at(row.energy) for layer in row.covers or ()),
        row.response or (),
    )
    if setting.covers and setting.cover_thickness > min(row.heights):
        raise InputError(
            f"the covers are {exact_text(setting.cover_thickness)} m thick, but the height is "
            f"{exact_text(min(row.heights))} m; the height is measured to the surface below them"
        )
    if setting.response and not setting.is_seen(ground.ring):
        raise InputError(f"the response is zero at {setting.label()}, so nothing is counted")
    if row.valley is not None:
        return replace(setting, window=window_of(row.valley, setting, ground.ring))
    return setting


def _of_the_line(row: _Row, ground: Ground) -> tuple[Fraction, Fraction, Fraction, Fraction | None]:
    """mu, the efficiency, the air's mu and the yield: as given, or else from the line's energy."""

    def energy() -> Fraction:
        if row.energy is None:
            raise missing("energy")
        return row.energy

    mu, efficiency, air_mu, line_yield = row.mu, row.efficiency, row.air_mu, row.line_yield
    if mu is None:
        if ground.material is None or ground.density is None:
            raise missing("density") if ground.material else InputError("mu is missing")
        mu = mass_attenuation(ground.material, energy()) * ground.density
    if line_yield is None and ground.nuclide is not None:
        line_yield = ground.nuclide.line_at(energy()).line_yield
    if isinstance(efficiency, EfficiencyCurve):
        efficiency = efficiency.at(energy())
    if isinstance(air_mu, Material):
        air_mu = mass_attenuation(air_mu, energy()) * AIR_DENSITY
    return mu, efficiency or ONE, air_mu or ZERO, line_yield


def _error(key: str, stated: tuple[Fraction, str] | None, size: Fraction) -> Fraction:
    if stated is None:
        return ZERO
    error = stated[0] * size if stated[1] in units.SHARE.units else stated[0]
    if error >= size:
        raise InputError(f"{key}_error must be less than {key}")
    return error


def _warn(fields: Fields, rows: list[_Row], settings: list[Setting], ground: Ground) -> None:
    fields.warn_of_gaps("efficiency", "1 is taken there")
    for key in ("air_mu", "mu_error", "efficiency_error"):
        fields.warn_of_gaps(key, "0 is taken there")
    for key in ("cover", "response"):
        fields.warn_of_gaps(key, "there is none")
    messages, others = fields.ledger.assumptions, fields.ledger.others
    for notice in (x for setting in settings for x in valley_notices(setting, ground.nuclide)):
        others += [] if notice in others else [notice]
    if "efficiency" in fields and any(setting.efficiency > 1 for setting in settings):
        messages.append(
            "An efficiency is above 1, and is taken as it stands. If it is in %, say so."
        )
    if _are_several([setting.energy for setting in settings]):
        fixed = {
            "line_yield": rows[0].line_yield,
            "air_mu": isinstance(rows[0].air_mu, Fraction) and rows[0].air_mu,
            "cover": any(layer.mu for layer in rows[0].covers or ()),
        }
        for key in (key for key, x in fixed.items() if x and key not in fields.columns):
            what = "mu of a cover" if key == "cover" else key
            messages.append(f"One {what} serves lines of different energies.")
    if ground.nuclide is None:
        return
    if ground.ring and ground.material and "air_mu" not in fields:
        messages.append(
            'The air is ignored, since there is no air_mu; air_mu = "air" allows for it.'
        )
    for energy in sorted({x.energy for x in rows if x.energy and x.line_yield is None}):
        line = ground.nuclide.line_at(energy)
        if sum(x.line_yield for x in ground.nuclide.near(line.energy)) > _BLENDED * line.line_yield:
            messages.append(
                f"The yield at {exact_text(energy)} keV leaves out other lines within 1 keV. If "
                "the peak holds them too, give line_yield."
            )
