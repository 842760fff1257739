"""What the headings of tables, and the keys of problem files, may be called."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from exactprofile.inputs.reading.formulas import plain
from exactprofile.inputs.reading.quantities import as_text
from exactprofile.runtime.errors import InputError, unknown

_GREEK = str.maketrans(
    {
        **dict.fromkeys("\u03b8\u03d1\u0398", "theta"),
        **dict.fromkeys("\u00b5\u03bc", "mu"),
        "\u03c3": "sigma",
        "\u03b5": "efficiency",
        "\u03b6": "zeta",
        "\u00b1": "sigma",
    }
)
_BRACKETED = re.compile(r"([^(\[{]*?)\s*[(\[{]([^(\[{]*)[)\]}]")
_WORD_BREAK = re.compile(r"[\s_,/%]+")
_NUMERIC = re.compile(r"[-+0-9.,e ]*")
_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_MAX_HEADING, _MAX_COLUMNS = 80, 500


@lru_cache(maxsize=1024)
def squeezed(name: str) -> str:
    """A name without case, spacing or punctuation: 'Live Time' is 'livetime'."""
    return re.sub(r"[\s_.:*-]", "", plain(name.translate(_GREEK)).lower())


@dataclass(frozen=True)
class Column:
    """A recognised heading. Of two for the same key, that of lower `rank` is the more exact."""

    key: str
    unit: str
    rank: int
    heading: str


@dataclass(frozen=True)
class Schema:
    """The columns of one kind of table.

    `names` gives each key's synonyms in tiers, separated by `|`, from the most exact to the
    vaguest. `units` are those that may follow a name without brackets, as in `top_cm`.
    `implied` gives the unit that a name such as `cpm` carries in itself. `hints` maps a
    pattern that makes an unknown heading suspect to the keys whose presence explains it away.
    """

    names: Mapping[str, str]
    required: tuple[str, ...]
    units: frozenset[str] = frozenset()
    implied: Mapping[str, str] = field(default_factory=dict)
    textual: tuple[str, ...] = ()
    hints: Mapping[str, str] = field(default_factory=dict)
    lookup: dict[str, tuple[str, int]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        for key, tiers in self.names.items():
            for rank, tier in enumerate(f"{key} {tiers}".split("|")):
                self.lookup.update({squeezed(name): (key, rank) for name in tier.split()})

    def recognise(self, heading: str) -> Column | None:
        """The column that `heading` names, with its unit."""
        if len(heading) > _MAX_HEADING or _NUMERIC.fullmatch(heading):
            return None
        heading = heading.translate(_BRACKETS).strip()
        readings = [(heading, "")]
        if bracketed := _BRACKETED.fullmatch(heading):
            readings.append((bracketed[1], bracketed[2]))
        if heading.startswith("%"):
            readings.append((heading[1:], "%"))
        for gap in _WORD_BREAK.finditer(heading):
            name = heading[: gap.start()]
            tails = heading[gap.start() :].strip(" _,"), heading[gap.end() :].removeprefix("in ")
            readings += [(name, tail) for tail in tails if squeezed(tail) in self.units]
        for name, unit in readings:
            if found := self.lookup.get(squeezed(name)):
                unit = unit.strip() or self.implied.get(squeezed(name), "")
                return Column(found[0], unit, found[1], heading)
        return None

    def keyed(self, row: Mapping[Any, Any]) -> dict[str, Any]:
        """A row of names and values by key, each value with its name's unit. None is left out."""
        keys = {}
        for name, value in row.items():
            column = self.recognise(str(name))
            if column is None:
                raise unknown("key", name, self.names)
            if column.key in keys:
                raise InputError(f"{column.key} is given twice")
            if value is not None:
                keys[column.key] = f"{as_text(value)} {column.unit}" if column.unit else value
        return keys

    def score(self, cells: list[str]) -> int:
        """How many columns a row names, or 0 if it is no heading."""
        keys = {column.key for cell in cells[:_MAX_COLUMNS] if (column := self.recognise(cell))}
        return len(keys) if keys.issuperset(self.required) else 0

    def suspect(self, heading: str, present: Collection[str]) -> bool:
        """Whether an unknown heading looks as if it were meant to count."""
        words = plain(heading.translate(_GREEK)).lower().replace("_", " ")
        return any(
            re.search(pattern, words) and not set(keys.split()) & set(present)
            for pattern, keys in self.hints.items()
        )

    def misspelt(self, heading: str) -> str | None:
        """The key that an unknown heading is one slip away from."""
        name = squeezed(re.split(r"[(\[]", heading[:_MAX_HEADING])[0])
        keys = {squeezed(key): key for key in self.names if name[:1] == key[0]}
        near = get_close_matches(name, keys, n=1, cutoff=0.8)
        return keys[near[0]] if near and abs(len(near[0]) - len(name)) <= 1 else None


_SUFFIXES = "deg degrees rad radians m cm mm s sec seconds min h cps cpm % percent counts kev mev"
_UNITS = frozenset(f"{_SUFFIXES} /s /m /cm 1/s 1/m 1/cm counts/s c/s".split())

MEASUREMENTS = Schema(
    {
        "angle": "theta polar_angle outer_angle zenith_angle detector_angle angle_to | tilt",
        "inner_angle": "inner_theta angle_from",
        "rate": "net_rate net_count_rate net_cps | count_rate cps cpm counts/s counts_per_second",
        "counts": "| count peak_area",
        "net_counts": "net_count net_area net_peak_area net",
        "live_time": "counting_time count_time t_live lt | time duration",
        "sigma": "rate_sigma sigma_rate rate_uncertainty rate_error rate_err rate_unc",
        "uncertainty": (
            "unc uncert std sd stdev std_dev standard_deviation 1sigma relative_uncertainty "
            "rel_unc rel_uncertainty +/- | error err"
        ),
        "counts_sigma": (
            "counts_uncertainty net_area_uncertainty net_area_unc net_area_error "
            "net_counts_uncertainty area_uncertainty"
        ),
        "max_error": "maximum_error",
        "mu": "attenuation attenuation_coefficient",
        "height": "heights detector_height",
        "efficiency": "eff epsilon detector_efficiency",
        "energy": "",
        "air_mu": "mu_air",
        "mu_error": "",
        "efficiency_error": "",
    },
    required=("angle",),
    units=_UNITS,
    hints={
        r"\beff": "efficiency",
        r"height": "height",
        r"\bmu\b|attenuat": "mu",
        r"\berr|\bunc|sigma|deviation": "sigma uncertainty counts_sigma max_error",
        r"angle|theta": "inner_angle",
        r"background|\bbkg": "net_counts rate",
        r"^(area|depth|density|material)\b": "",
    },
    implied={
        "cpm": "cpm",
        **dict.fromkeys(("relativeuncertainty", "reluncertainty", "relunc"), "fraction"),
    },
)
LAYERS = Schema(
    {
        "top": "depth_top top_depth depth_min upper_depth from | upper start",
        "bottom": "depth_bottom bottom_depth depth_max lower_depth to | lower end",
        "concentration": "activity_concentration | activity rho | value",
    },
    required=("top", "bottom", "concentration"),
    units=_UNITS | {"bq/kg", "bqkg", "bq/m3", "bq/g", "pci/g"},
)
RESULTS = Schema(
    {"id": "case case_id", "index": "idx", "value": "result | output"},
    required=("id", "value"),
    textual=("id",),
)
