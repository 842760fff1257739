"""The setting of each measurement, from its own keys and the top-level ones."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactprofile.arithmetic.exact import ONE, ZERO, Angle, exact_text
from exactprofile.model.ledger import Ledger
from exactprofile.model.setting import Heights, Response, Setting
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.fields import Fields
from exactprofile.reading.instrument import (
    CoverLayer,
    EfficiencyCurve,
    angle_unit,
    check_angles,
    read_covers,
    read_efficiency,
    read_response,
)
from exactprofile.reading.materials import (
    AIR_DENSITY,
    Material,
    mass_attenuation,
    read_material,
)
from exactprofile.reading.nuclides import Nuclide
from exactprofile.reading.valleys import ValleyKeys, read_valleys, valley_notices, window_of
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, missing, quote

_SAME_LINE = Fraction(1, 200)  # the share by which a peak's centroid may drift
_MOST_YIELD = 2  # two photons from each annihilation
_BLENDED = Fraction(51, 50)  # times a line's yield, with its neighbours
_LEAST_INTRINSIC = Fraction(1, 1000)  # efficiency; few detectors count less of what reaches them


@dataclass(frozen=True)
class SharedKeys:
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
    valley: ValleyKeys | None
    energy: Fraction | None


def read_settings(fields: Fields, shared: SharedKeys) -> list[Setting]:
    """One setting for each row. Rows that say the same share one object."""
    if "angle" not in fields.columns:
        raise fields.table.lacking("the angle", "; add a column 'angle', or give angles")
    rows, first_alike = _rows(fields, shared)
    angles = (x for row in rows.values() for x in (row.angle, row.inner_angle))
    unit = angle_unit(angles, fields.keys)
    _check_lines(fields, rows, shared)
    if shared.material is None and "mu" not in fields:
        raise missing("mu")
    if "height" not in fields:
        raise missing("height")
    settings = {}
    for i, row in rows.items():
        try:
            settings[i] = _setting(row, shared, unit)
        except InputError as error:
            raise type(error)(f"{fields.table.places[i]}: {error}") from None
    distinct = list(settings.values())
    _warn_of_gaps(fields)
    _warn_of_valleys(fields.ledger, distinct, shared)
    fields.ledger.assumptions += [
        *_odd_efficiencies(distinct),
        *_shared_by_lines(fields, rows[0], distinct),
        *_missing_air(fields, shared),
        *_blended_yields(rows.values(), shared.nuclide),
    ]
    return [settings[i] for i in first_alike]


def _rows(fields: Fields, shared: SharedKeys) -> tuple[dict[int, _Row], list[int]]:
    """The distinct rows by their first place, and for each row the first that is like it."""
    attenuation, keys, folder = units.attenuations(shared.density), fields.keys, fields.table.folder
    fields.share_unit(("angle", "inner_angle"))
    columns: dict[str, Sequence[Any]] = {
        "angle": fields.read("angle", q.read_angle),
        "inner_angle": fields.read("inner_angle", q.read_angle),
        "mu": fields.read("mu", partial(q.read_scale, dimension=attenuation)),
        "heights": fields.read("height", _heights),
        "efficiency": fields.read("efficiency", partial(read_efficiency, keys=keys, folder=folder)),
        "air_mu": fields.read("air_mu", _air),
        "mu_error": fields.read("mu_error", partial(q.read_error, dimension=attenuation)),
        "efficiency_error": fields.read(
            "efficiency_error", partial(q.read_error, dimension=units.PURE)
        ),
        "line_yield": fields.read("line_yield", _line_yield),
        "covers": fields.read("cover", read_covers),
        "response": fields.read("response", partial(read_response, keys=keys, folder=folder)),
        "valley": read_valleys(fields),
    }
    if _needs_energies(columns, shared):
        columns["energy"] = fields.read("energy", q.read_energy)
    else:
        # Here the energies only tell the lines apart, and a bare one is harmless.
        keys.pass_over("energy", "mu is given")
        label = partial(q.read_positive, dimension=units.ENERGY)
        columns["energy"] = fields.read("energy", label, shared=False)
    varying = [column for column in columns.values() if any(x is not column[0] for x in column)]
    firsts: dict[tuple[int, ...], int] = {}
    ids = zip(*(map(id, column) for column in varying or [columns["angle"]]), strict=True)
    first_alike = [firsts.setdefault(key, i) for i, key in enumerate(ids)]
    rows = {i: _Row(**{name: x[i] for name, x in columns.items()}) for i in firsts.values()}
    return rows, first_alike


def _needs_energies(columns: Mapping[str, Sequence[Any]], shared: SharedKeys) -> bool:
    """Whether anything is looked up by a line's energy."""
    if shared.material or shared.nuclide or any(columns["valley"]):
        return True
    kinds = {*map(type, columns["efficiency"]), *map(type, columns["air_mu"])}
    layers = (layer for covers in set(columns["covers"]) for layer in covers or ())
    return bool(kinds & {EfficiencyCurve, Material}) or any(layer.material for layer in layers)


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


def _check_lines(fields: Fields, rows: dict[int, _Row], shared: SharedKeys) -> None:
    """Different gamma lines must not be taken for one."""
    own = fields.origins.get("mu")
    under_one_mu = [row.energy for i, row in rows.items() if own is None or i in own.gaps]
    if shared.material is None and _are_several(under_one_mu):
        raise InputError(
            f"the measurements differ in energy ({quote(fields.origins['energy'].heading)}), so "
            "one mu cannot serve; give each its mu, or give a material and a density"
        )
    without = [i for i, row in rows.items() if row.line_yield is None]
    if shared.nuclide is None and 0 < len(without) < len(rows):
        raise fields.fail(without[0], "line_yield is missing; give every line its yield, or none")
    if shared.material is not None and all(row.mu is not None for row in rows.values()):
        fields.ledger.keys.discard("material")
        fields.keys.pass_over("material", "each measurement has its own mu")


def _setting(row: _Row, shared: SharedKeys, unit: str) -> Setting:
    if row.angle is None or row.heights is None:
        raise InputError(f"{'angle' if row.angle is None else 'height'} is missing")
    outer, inner = (
        x if isinstance(x, Angle) else q.in_unit(x, unit)
        for x in (row.angle, row.inner_angle or Angle())
    )
    check_angles(outer, inner, shared.ring)
    if row.air_mu and not shared.ring:
        raise InputError('air_mu needs geometry = "ring"; the pencil kernel ignores air')
    mu, efficiency, air_mu, line_yield = _of_the_line(row, shared)
    setting = Setting(
        angle=outer,
        inner_angle=inner,
        mu=mu,
        heights=row.heights,
        efficiency=efficiency,
        air_mu=air_mu,
        mu_error=_error("mu", row.mu_error, mu),
        efficiency_error=_error("efficiency", row.efficiency_error, efficiency),
        energy=row.energy,
        line_yield=line_yield,
        covers=tuple(layer.at(row.energy) for layer in row.covers or ()),
        response=row.response or (),
    )
    if setting.covers and setting.cover_thickness > min(row.heights):
        raise InputError(
            f"the covers are {exact_text(setting.cover_thickness)} m thick, but the height is "
            f"{exact_text(min(row.heights))} m; the height is measured to the surface below them"
        )
    if setting.response and not setting.is_seen(shared.ring):
        raise InputError(f"the response is zero at {setting.label()}, so nothing is counted")
    if row.valley is not None:
        return replace(setting, window=window_of(row.valley, setting, shared.ring))
    return setting


def _of_the_line(
    row: _Row, shared: SharedKeys
) -> tuple[Fraction, Fraction, Fraction, Fraction | None]:
    """mu, the efficiency, the air's mu and the yield: as given, or else from the line's energy."""

    def energy() -> Fraction:
        if row.energy is None:
            raise missing("energy")
        return row.energy

    mu, efficiency, air_mu, line_yield = row.mu, row.efficiency, row.air_mu, row.line_yield
    if mu is None:
        if shared.material is None or shared.density is None:
            raise missing("density") if shared.material else InputError("mu is missing")
        mu = mass_attenuation(shared.material, energy()) * shared.density
    if line_yield is None and shared.nuclide is not None:
        line_yield = shared.nuclide.line_at(energy()).line_yield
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


def _warn_of_gaps(fields: Fields) -> None:
    fields.warn_of_gaps("efficiency", "1 is taken there")
    for key in ("air_mu", "mu_error", "efficiency_error"):
        fields.warn_of_gaps(key, "0 is taken there")
    for key in ("cover", "response"):
        fields.warn_of_gaps(key, "there is none")


def _warn_of_valleys(ledger: Ledger, settings: list[Setting], shared: SharedKeys) -> None:
    for setting in settings:
        for notice in valley_notices(setting, shared.nuclide):
            if notice not in ledger.others:
                ledger.others.append(notice)


def _odd_efficiencies(settings: list[Setting]) -> Iterator[str]:
    efficiencies = [setting.efficiency for setting in settings]
    if max(efficiencies) > 1:
        yield "An efficiency is above 1, and is taken as it stands. If it is in %, say so."
    if min(efficiencies) < _LEAST_INTRINSIC:
        yield (
            f"An efficiency of {float(min(efficiencies)):.2g} is so small that it seems to include "
            "the geometry, which would then count twice. Ours does not: it is the share of the "
            "gamma rays that reach the detector's area and are counted in the peak."
        )


def _shared_by_lines(fields: Fields, first: _Row, settings: list[Setting]) -> Iterator[str]:
    """Top-level values that should vary with the energy."""
    if not _are_several([setting.energy for setting in settings]):
        return
    fixed = {
        "line_yield": first.line_yield,
        "air_mu": isinstance(first.air_mu, Fraction) and first.air_mu,
        "cover": any(layer.mu for layer in first.covers or ()),
    }
    for key, value in fixed.items():
        if value and key not in fields.columns:
            what = "mu of a cover" if key == "cover" else key
            yield f"One {what} serves lines of different energies."


def _missing_air(fields: Fields, shared: SharedKeys) -> Iterator[str]:
    if shared.nuclide and shared.ring and shared.material and "air_mu" not in fields:
        yield 'The air is ignored, since there is no air_mu; air_mu = "air" allows for it.'


def _blended_yields(rows: Iterable[_Row], nuclide: Nuclide | None) -> Iterator[str]:
    if nuclide is None:
        return
    for energy in sorted({x.energy for x in rows if x.energy and x.line_yield is None}):
        line = nuclide.line_at(energy)
        if sum(x.line_yield for x in nuclide.near(line.energy)) > _BLENDED * line.line_yield:
            yield (
                f"The yield at {exact_text(energy)} keV leaves out other lines within 1 keV. If "
                "the peak holds them too, give line_yield."
            )
