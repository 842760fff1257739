"""The window of a valley, and the conditions under which its kernel holds."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from exactprofile.arithmetic.exact import RIGHT_ANGLE, exact_text
from exactprofile.model.setting import ELECTRON, Setting, Window
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.fields import Fields
from exactprofile.reading.nuclides import Nuclide
from exactprofile.runtime.errors import InputError, Notice, missing

WINDOW_KEYS = ("valley_from", "valley_to", "own_valley")

_USUAL_ERROR = Fraction(3, 100)
# The most of 1 - cos(angle of scatter): in the windows that were checked, and that is allowed.
_CHECKED, _WIDEST = Fraction(8, 100), Fraction(15, 100)
_ENERGIES, _CHECKED_ENERGIES = (200, 2700), (550, 800)  # keV
_HEAVY = Fraction(1, 10)  # the covers' optical depth
# Lines that any soil may show, in keV. The spectrum itself tells of more.
_COMMON = {"Tl-208": "583.2", "Cs-134": "604.7", "Bi-214": "609.3", "Cs-137": "661.7"}


class ValleyKeys(NamedTuple):
    """What a row says of its valley."""

    low: Fraction | None
    high: Fraction | None
    own: Fraction | None
    error: Fraction | None


def read_valleys(fields: Fields) -> Sequence[ValleyKeys | None]:
    """Each row's valley, if it has one. Rows that say the same share one object."""
    if not any(key in fields.columns for key in WINDOW_KEYS):
        return [None] * fields.table.count
    fields.share_unit(WINDOW_KEYS[:2])
    energy = partial(q.read_positive, dimension=units.ENERGY)
    ratio = partial(q.read_positive, dimension=units.SHARE, or_zero=True)
    pairs = zip(WINDOW_KEYS, (energy, energy, ratio), strict=True)
    columns = [fields.read(key, reader, shared=False) for key, reader in pairs]
    rows = map(ValleyKeys, *columns, fields.read("valley_error", q.read_share))
    known: dict[ValleyKeys, ValleyKeys] = {}
    valleys = [None if x[:3] == (None, None, None) else known.setdefault(x, x) for x in rows]
    peaks = (i for i, valley in enumerate(valleys) if valley is None)
    fields.pass_over("valley_error", "there is no valley", peaks)
    return valleys


def window_of(keys: ValleyKeys, setting: Setting, geometry: str) -> Window:
    """The window, if the valley's kernel holds for it and for the detector."""
    low, high, own, error = keys
    if low is None or high is None:
        raise InputError("a valley needs both valley_from and valley_to")
    if own is None:
        raise InputError(
            "own_valley is missing; give the valley-to-peak ratio of this detector for a bare "
            "point source"
        )
    # The valley's kernel is derived for the ring, and for no other geometry that has rings.
    if geometry != "ring" or setting.inner_angle or setting.angle != RIGHT_ANGLE:
        raise InputError(
            'a valley needs a bare detector: geometry = "ring" from 0 to 90 deg, with no '
            "collimator and no plate"
        )
    if len({r for _, r in setting.response}) > 1:
        raise InputError(
            "a valley comes from all directions, the sky too, so it needs a level response; give "
            "its row one such as '0 deg: 0.9', and a valley_error that allows for the rest"
        )
    if (line := setting.energy) is None:
        raise missing("energy", "energy is missing; a valley lies below a line")
    if not _ENERGIES[0] <= line <= _ENERGIES[1]:
        raise InputError("a valley needs a line from {} to {} keV".format(*_ENERGIES))
    if not low < high < line:
        raise InputError(
            f"valley_from must be below valley_to, and both below {exact_text(line)} keV"
        )
    if own >= 1:
        raise InputError("own_valley must be less than 1; if it is in %, say so")
    if low < (least := _lowest(line, _WIDEST)):
        raise InputError(
            f"the window is too wide for the valley's kernel; start it at {least} keV or above"
        )
    return Window(line, low, high, own=own, error=_USUAL_ERROR if error is None else error)


def _lowest(line: Fraction, turn: Fraction) -> int:
    """The energy, rounded up, that is left after a scatter with 1 - cos(angle) = `turn`."""
    return -int(-line // (1 + turn * line / ELECTRON))


def valley_notices(setting: Setting, nuclide: Nuclide | None) -> list[Notice]:
    """Warnings where a valley may be further off than its kernel is known to be."""
    if (window := setting.window) is None:
        return []
    untested = {
        "under heavy covers": setting.cover_depth > _HEAVY,
        "for so wide a window": window.low < _lowest(window.line, _CHECKED),
        "so far from 662 keV": not _CHECKED_ENERGIES[0] <= window.line <= _CHECKED_ENERGIES[1],
    }
    notices = [
        Notice("valley-untested", f"The valley's kernel is untested {where}; widen valley_error.")
        for where, holds in untested.items()
        if holds
    ]
    lines = {Fraction(energy): name for name, energy in _COMMON.items()}
    if nuclide is not None:
        least = nuclide.line_at(window.line).line_yield / 10_000
        lines |= {x.energy: nuclide.name for x in nuclide.lines if x.line_yield > least}
    inside = [x for x in sorted(lines) if window.low <= x <= window.high]
    if inside:
        named = ", ".join(f"{lines[x]} at {exact_text(x)} keV" for x in inside)
        message = f"These lines add to the valley if they are present: {named}."
        notices.append(Notice("line-in-valley", message))
    return notices
