"""InterSpec's table of fitted peaks, of which only the problem's own gamma lines are kept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from exactprofile.arithmetic.exact import ZERO, exact_text
from exactprofile.model.ledger import Unused
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.fields import Keys
from exactprofile.reading.headings import Column, squeezed
from exactprofile.reading.nuclides import Nuclide
from exactprofile.reading.tables import Table
from exactprofile.runtime.errors import InputError, located, missing, quote

# What InterSpec calls a nuclide's gamma ray. An X-ray, an escape peak or a reaction has more.
_GAMMA_SOURCE = re.compile(r"[A-Za-z]{1,2}-?[0-9]{1,3}(m[0-9]?)?")
_SAME_LINE = 1  # keV
_MOST_BLENDED = Fraction(1, 20)  # of a line's yield


@dataclass(frozen=True)
class _Peak:
    """One row, in keV. `source` is what the user assigned to it, and `energy` is that line's."""

    row: int
    source: str
    energy: Fraction
    centroid: Fraction
    width: Fraction
    sigma: Fraction


def own_lines(table: Table, keys: Keys, nuclide: Nuclide | None) -> Table:
    """The table with only the peaks that measure the nuclide. The others are named."""
    if not table.has("angle"):
        raise InputError(
            f"{table.name}: InterSpec's table of peaks has no angle; give it as in --angles 90deg"
        )
    sources, lines = _column(table, "nuclide"), _column(table, "photopeakenergy")
    peaks = [_peak(table, i) for i in range(table.count)]
    assigned = any(peak.source for peak in peaks)
    wanted = keys.read("energy", q.read_energy)
    has_yields = "line_yield" in keys or table.has("line_yield")
    kept, unused = [], []
    for peak in peaks:
        reason = _foreign(peak, nuclide, wanted) if assigned else _other_line(peak, wanted)
        reason = reason or _unfit(peak, peaks, None if has_yields else nuclide)
        if reason:
            why = f"the peak at {exact_text(peak.centroid)} keV {reason}"
            unused.append(Unused("row", table.places.listed([peak.row]), table.name, why))
        else:
            kept.append(peak)
    if not kept:
        raise InputError(f"{table.name} has no usable peak; {unused[0].reason}")
    if nuclide is None:
        _check_without_nuclide(table, kept, has_yields)
    _check_distinct(table, kept)
    if assigned:
        # A line's own energy comes before the centroid, which drifts with the gain.
        columns = [
            replace(x, rank=-1) if x is lines else x for x in table.columns if x is not sources
        ]
        table = replace(table, columns=tuple(columns))
    else:
        remark = f"In {table.name}, no peak has a nuclide, so the centroids name the lines."
        table = replace(table, remarks=(*table.remarks, remark))
    table = replace(table, unused=(*table.unused, *unused))
    return table.only([peak.row for peak in kept])


def _column(table: Table, name: str) -> Column | None:
    """The column whose heading starts so, and is not in %. Older versions write fewer."""
    absolute = (x for x in table.columns if not units.SHARE.has(x.unit))
    return next((x for x in absolute if squeezed(x.heading).startswith(name)), None)


def _peak(table: Table, row: int) -> _Peak:
    def cell(name: str) -> object:
        column = _column(table, name)
        return column.cells[row] if column else None

    def number(name: str, dimension: units.Dimension) -> Fraction | None:
        value = cell(name)
        given = (
            value
            if isinstance(value, q.AnnotatedValue)
            else q.AnnotatedValue(value, mark=table.mark)
        )
        with located(table.places[row]):
            return None if value is None else q.read_quantity(given, dimension)

    kev = partial(number, dimension=units.ENERGY)
    centroid = kev("centroid")
    if centroid is None:
        raise InputError(f"{table.places[row]}: the centroid is missing")
    return _Peak(
        row=row,
        source=str(cell("nuclide") or ""),
        energy=kev("photopeakenergy") or centroid,
        centroid=centroid,
        width=kev("fwhm") or ZERO,
        sigma=number("netareauncertainty", units.COUNTS) or ZERO,
    )


def _foreign(peak: _Peak, nuclide: Nuclide | None, wanted: Fraction | None) -> str:
    """Why the peak is not the problem's, if it is not."""
    if not peak.source:
        return "has no nuclide assigned"
    if not _GAMMA_SOURCE.fullmatch(peak.source):
        return f"is {quote(peak.source)}, which is no gamma ray's full energy from a decay"
    # InterSpec names a daughter's line for the head of its chain.
    if nuclide and squeezed(peak.source) != squeezed(nuclide.name.removesuffix("D")):
        return f"is of {quote(peak.source)}, not of {nuclide.name}"
    return _other_line(peak, wanted)


def _other_line(peak: _Peak, wanted: Fraction | None) -> str:
    if wanted is not None and abs(peak.energy - wanted) > _SAME_LINE:
        return f"is not at the problem's energy, {exact_text(wanted)} keV"
    return ""


def _unfit(peak: _Peak, peaks: Sequence[_Peak], nuclide: Nuclide | None) -> str:
    """Why the peak's area is not that of its line, if it is not."""
    if peak.sigma <= 0:
        return "has no uncertainty"
    if abs(peak.centroid - peak.energy) > max(2 * peak.width, peak.energy / 50):
        return f"is far from its line at {exact_text(peak.energy)} keV"
    if nuclide is None:
        return ""
    try:
        line = nuclide.line_at(peak.energy)
    except InputError as error:
        return f"has no yield: {error}"
    if not line.is_gamma:
        return "is an X-ray"
    # The fit gives this peak the counts of any close line that has no peak of its own.
    close = nuclide.near(line.energy, peak.width)
    fitted = [x.energy for x in peaks if x is not peak and abs(x.energy - peak.energy) > _SAME_LINE]
    held = [x for x in close if all(abs(x.energy - other) > _SAME_LINE for other in fitted)]
    if sum(x.line_yield for x in held) > (1 + _MOST_BLENDED) * line.line_yield:
        return f"holds other lines of {nuclide.name} too; fit them apart, or give line_yield"
    return ""


def _check_without_nuclide(table: Table, peaks: Sequence[_Peak], has_yields: bool) -> None:
    """Peaks of different nuclides, or of different yields, must not be taken for alike."""
    sources = sorted({peak.source for peak in peaks})
    several = max(x.energy for x in peaks) - min(x.energy for x in peaks) > _SAME_LINE
    if len(sources) > 1 or (several and not has_yields):
        named = f" of {', '.join(sources[:5])}" if any(sources) else ""
        raise missing("nuclide", f"{table.name} has several peaks{named}, so give it or an energy")


def _check_distinct(table: Table, peaks: Sequence[_Peak]) -> None:
    """Two parts of one line's area would be pooled as repeats, and so halved."""
    marks = [x for x in table.columns if x.key in ("angle", "inner_angle", "height", "live_time")]
    marks += filter(None, [_column(table, "date"), _column(table, "time")])
    seen: dict[tuple[object, ...], int] = {}
    for peak in peaks:
        first = seen.setdefault((peak.energy, *(str(x.cells[peak.row]) for x in marks)), peak.row)
        if first != peak.row:
            raise InputError(
                f"{table.name}, {table.places.listed([first, peak.row])}: two peaks of one "
                f"spectrum are given the line at {exact_text(peak.energy)} keV; keep one"
            )
