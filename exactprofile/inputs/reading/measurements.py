"""What each measurement counted, and its error."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from exactprofile.arithmetic.exact import ZERO
from exactprofile.inputs.measurement import Background, Measurement, Uncertainty
from exactprofile.inputs.reading import quantities as q
from exactprofile.inputs.reading import units
from exactprofile.inputs.reading.doubts import (
    COUNT_KEYS,
    ERROR_KEYS,
    bare_error_is_in_counts,
    check_last_row,
    settled,
    warn_of_sites,
)
from exactprofile.inputs.reading.fields import Fields, Keys, Reader
from exactprofile.inputs.reading.settings import Ground, read_settings
from exactprofile.inputs.reading.tables import Table
from exactprofile.inputs.reading.vocabulary import MEASUREMENTS
from exactprofile.runtime.errors import InputError, quote
from exactprofile.runtime.progress import track

Tally = Fraction | int | None
Rate = tuple[Fraction, str, Fraction] | None  # its value, its unit and its resolution
Error = tuple[Fraction, str] | None  # its size and its unit

_AGREEMENT = Fraction(1, 1000)  # between a rate and the counts over the live time


def read_measurements(
    table: Table, keys: Keys, ground: Ground, has_profile: bool
) -> tuple[Measurement, ...]:
    """The table's measurements, each completed from the top-level keys."""
    fields = Fields(settled(table, keys), MEASUREMENTS, keys)
    warn_of_sites(table, keys.ledger)
    settings = read_settings(fields, ground)
    rates = fields.read("rate", partial(q.read_measured, dimension=units.RATE))
    times = fields.read("live_time", q.read_duration)
    tallies, nets = _tallies(fields)
    tallies, backgrounds = _with_backgrounds(fields, rates, tallies, times)
    sigmas = _sigmas(fields, rates, tallies, times)
    hard_limits = _hard_limits(fields, rates)
    rows = zip(settings, rates, tallies, times, sigmas, hard_limits, nets, backgrounds, strict=True)
    measurements = []
    for i, row in enumerate(track(rows, "Reading", table.count)):
        setting, rate, tally, time, sigma, hard, net, background = row
        if tally is not None and time is None:
            if rate is None or not (sigma or hard):
                raise fields.fail(i, "counts need a live_time; add that column, or give the key")
            tally = None
        if tally is None:
            value, _, resolution = rate or (None, "", ZERO)
            measurements.append(
                Measurement(setting, value, resolution, None, time, sigma, hard, False, background)
            )
            continue
        if rate is not None and time is not None and not _agrees(rate, tally / time):
            raise fields.fail(i, "rate differs from counts / live_time; keep the one that is meant")
        net = net or not isinstance(tally, int) or tally < 0
        measurements.append(
            Measurement(setting, None, ZERO, tally, time, sigma, hard, net, background)
        )
    _check_rates(fields, measurements, has_profile)
    check_last_row(
        fields, [m.typed_rate if m.tally is None else m.tally for m in measurements], times
    )
    _account(fields, measurements)
    return tuple(measurements)


def _agrees(rate: tuple[Fraction, str, Fraction], counted: Fraction) -> bool:
    value, _, resolution = rate
    return abs(value - counted) <= max(2 * resolution, abs(value) * _AGREEMENT)


def _tally(value: Any) -> Fraction | int:
    text = str(value) if isinstance(value, q.Given) and not value.unit else value
    if isinstance(text, str) and len(text) < 19 and text.isdigit() and text.isascii():
        return int(text)
    counts = q.read_quantity(value, units.COUNTS)
    return counts.numerator if counts.denominator == 1 else counts


def _tallies(fields: Fields) -> tuple[Sequence[Tally], list[bool]]:
    """Each row's counts, and whether they are net ones, which come first."""
    net = fields.read("net_counts", _tally)
    if None not in net:
        fields.pass_over("counts", "the net counts are used")
        return net, [True] * len(net)
    plain = fields.read("counts", _tally)
    return [y if x is None else x for x, y in zip(net, plain, strict=True)], [
        x is not None for x in net
    ]


def _whole_counts(value: Any) -> int:
    counts = _tally(value)
    if not isinstance(counts, int) or counts < 0:
        raise InputError(f"must be a whole number of counts, not {quote(value)}")
    return counts


def _with_backgrounds(
    fields: Fields,
    rates: Sequence[Rate],
    tallies: Sequence[Tally],
    times: Sequence[Fraction | None],
) -> tuple[Sequence[Tally], Sequence[Background | None]]:
    """The tallies with the gross counts among them, and the backgrounds. Net values come first."""
    backgrounds: list[Background | None] = [None] * len(rates)
    keys = "gross_counts", "background_counts", "background_time"
    if not any(key in fields.columns for key in keys):
        return tallies, backgrounds
    needy = [i for i, pair in enumerate(zip(rates, tallies, strict=True)) if pair == (None, None)]
    if not needy:
        if fields.table.path is None:
            raise fields.fail(0, "a background goes with gross_counts, and not with a net value")
        for key in keys:
            fields.pass_over(
                key, "only gross_counts, with no net value, have a background taken off"
            )
        return tallies, backgrounds
    tallies, gross = list(tallies), fields.read("gross_counts", _whole_counts)
    expected = partial(q.read_positive, dimension=units.COUNTS, or_zero=True)
    reader: Reader[Fraction | int] = _whole_counts if "gross_counts" in fields else expected
    counts = fields.read("background_counts", reader)
    spans = fields.read("background_time", q.read_duration)
    for i in needy:
        count, time = counts[i], spans[i] or times[i]
        if count is None and (gross[i] is not None or spans[i] is not None):
            unread = [quote(x.heading) for x in fields.table.columns if not x.key]
            advice = f"rename its column, if it is {' or '.join(unread[:5])}; or " * bool(unread)
            raise fields.fail(
                i, f"background_counts is missing; {advice}write 0 if there were none"
            )
        if count is not None and (time is None or times[i] is None):
            raise fields.fail(i, "counts need a live_time; add that column, or give the key")
        if count is not None and time is not None:
            tallies[i], backgrounds[i] = gross[i], Background(count, time)
    return tallies, backgrounds


def _in_rate_unit(fields: Fields, size: Fraction, rate: Rate) -> Fraction:
    """A bare error beside the heading 'Rate (cpm)' is in cpm too."""
    column = fields.columns.get("rate")
    return (
        size * units.RATE.units[units.unit_key(column.unit)]
        if rate and column and column.unit
        else size
    )


def _hard_limits(fields: Fields, rates: Sequence[Rate]) -> Sequence[Uncertainty | None]:
    if "max_error" not in fields:
        return [None] * len(rates)
    errors = fields.read("max_error", partial(q.read_error, dimension=units.RATE))
    own = fields.origins.get("max_error")
    limits: list[Uncertainty | None] = []
    for i, (error, rate) in enumerate(zip(errors, rates, strict=True)):
        if error is not None and not error[1] and own and i not in own.gaps:
            error = _in_rate_unit(fields, error[0], rate), ""
        limits.append(error and Uncertainty(error[0], error[1] in units.SHARE.units))
    return limits


def _sigmas(
    fields: Fields,
    rates: Sequence[Rate],
    tallies: Sequence[Tally],
    times: Sequence[Fraction | None],
) -> Sequence[Uncertainty | None]:
    """One standard deviation of each rate, from the first of `ERROR_KEYS` that its row has."""
    reader = partial(q.read_error, dimension=units.RATE | units.COUNTS)
    sigmas: list[Uncertainty | None] = [None] * len(rates)

    def take(i: int, size: Fraction, unit: str) -> None:
        if unit in units.COUNTS.units:
            if (time := times[i]) is None:
                raise fields.fail(i, "an uncertainty in counts needs a live_time")
            size /= time
        sigmas[i] = Uncertainty(size, unit in units.SHARE.units)

    for key in ERROR_KEYS:
        if key not in fields.columns or None not in sigmas:
            fields.pass_over(key, "another column gives the errors")
            continue
        errors = {
            i: error
            for i, error in enumerate(fields.read(key, reader, shared=False))
            if error is not None and sigmas[i] is None
        }
        bare = [(x[0], n) for i, x in errors.items() if not x[1] and (n := tallies[i]) is not None]
        in_counts = key == "counts_sigma" or (bare and bare_error_is_in_counts(fields, key, bare))
        for i, (size, unit) in errors.items():
            if unit or (in_counts and (key == "counts_sigma" or tallies[i] is not None)):
                take(i, size, unit or "counts")
            else:
                take(i, _in_rate_unit(fields, size, rates[i]), "")
    fields.keys.pass_over("sigma", "each measurement has its own error")
    if None in sigmas and (shared := fields.keys.read("sigma", reader)) is not None:
        for i in [i for i, sigma in enumerate(sigmas) if sigma is None]:
            take(i, *shared)
    return sigmas


def _check_rates(fields: Fields, measurements: list[Measurement], has_profile: bool) -> None:
    lacking = [i for i, m in enumerate(measurements) if m.typed_rate is None and m.tally is None]
    if not lacking or (has_profile and len(lacking) == len(measurements)):
        return
    message = (
        "rate is missing; give every measurement a rate (or counts and live_time), or give none "
        "and a profile to simulate"
    )
    if fields.table.path and not any(map(fields.table.has, ("rate", *COUNT_KEYS))):
        found = ", ".join(quote(column.heading) for column in fields.table.columns[:12])
        message += f" (the columns are {found})"
    raise fields.fail(lacking[0], message)


def _account(fields: Fields, measurements: list[Measurement]) -> None:
    """Name what was read and then had no effect."""
    if all(m.tally is not None for m in measurements):
        fields.pass_over("rate", "it agrees with the counts over the live time, which are used")
    elif all(m.tally is None for m in measurements):
        for key in COUNT_KEYS:
            fields.pass_over(key, "there is no live time, so the rate and its error are used")
        if all(m.typed_rate is not None and m.sigma is None for m in measurements):
            fields.ledger.keys.discard("live_time")
            fields.pass_over("live_time", "there are no counts; give them for Poisson limits")
    if any(m.sigma is None and m.hard_limit is None for m in measurements):
        for key in (*ERROR_KEYS, "max_error"):
            fields.warn_of_gaps(key, "the counts or the typed digits set the limits there")
    fields.ledger.columns, fields.ledger.places = fields.origins, fields.table.places
    fields.close()
