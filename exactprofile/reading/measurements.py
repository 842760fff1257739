"""What each measurement counted, and the stated errors: standard deviations and hard limits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactprofile.arithmetic.exact import ZERO
from exactprofile.model.experiment import Experiment
from exactprofile.model.measurement import Background, Measurement, Uncertainty
from exactprofile.reading import ambiguities, units
from exactprofile.reading import quantities as q
from exactprofile.reading.ambiguities import COUNT_KEYS, ERROR_KEYS
from exactprofile.reading.fields import Fields, Keys, Reader
from exactprofile.reading.settings import SharedKeys, read_settings
from exactprofile.reading.tables import Table
from exactprofile.reading.vocabulary import MEASUREMENTS
from exactprofile.runtime.errors import InputError, quote
from exactprofile.runtime.progress import track

_AGREEMENT = Fraction(1, 1000)  # between a rate and the counts over the live time
_BACKGROUND_KEYS = ("gross_counts", "background_counts", "background_time")
_NO_TIME = "counts need a live_time; add that column, or give the key"
Tally = Fraction | int | None
Rate = q.Measured | None

_OWN_ERROR = "each measurement has its own error"
_ROUNDING = Fraction(21, 20)  # the factor by which a sigma of two digits may be off


def read_measurements(
    table: Table, keys: Keys, shared: SharedKeys, has_profile: bool
) -> tuple[Measurement, ...]:
    """The table's measurements, each completed from the top-level keys."""
    fields = Fields(ambiguities.disambiguated(table, keys), MEASUREMENTS, keys)
    ambiguities.warn_of_sites(table, keys.ledger)
    settings = read_settings(fields, shared)
    rates = fields.read("rate", partial(q.read_measured, dimension=units.RATE))
    times = fields.read("live_time", q.read_duration)
    tallies, nets = _tallies(fields)
    tallies, backgrounds = _with_backgrounds(fields, rates, tallies, times)
    sigmas = _read_sigmas(fields, rates, tallies, times)
    hard_limits = _read_hard_limits(fields, rates)
    rows = zip(settings, rates, tallies, times, sigmas, hard_limits, backgrounds, strict=True)
    measurements = []
    for i, row in enumerate(track(rows, "Reading", table.count)):
        setting, rate, tally, time, sigma, hard, background = row
        typed, _, resolution = rate or (None, "", ZERO)
        if tally is not None and time is None:
            if rate is None or not (sigma or hard):
                raise fields.fail(i, _NO_TIME)
            tally = None
        elif tally is not None and time is not None and rate is not None:
            if abs(rate.value - tally / time) > max(2 * resolution, abs(rate.value) * _AGREEMENT):
                message = "rate differs from counts / live_time; keep the one that is meant"
                raise fields.fail(i, message)
            typed, resolution = None, ZERO
        measurements.append(
            Measurement(
                setting=setting,
                typed_rate=typed,
                resolution=resolution,
                tally=tally,
                live_time=time,
                sigma=sigma,
                hard_limit=hard,
                is_net=tally is not None and (i in nets or not isinstance(tally, int) or tally < 0),
                background=background,
            )
        )
    measurements = _without_restated_sigmas(fields, measurements)
    _check_rates(fields, measurements, has_profile)
    signals = [m.typed_rate if m.tally is None else m.tally for m in measurements]
    ambiguities.check_last_row(fields, signals, times)
    _account(fields, measurements)
    return tuple(measurements)


def _tally(value: object) -> Fraction | int:
    text = str(value) if isinstance(value, q.AnnotatedValue) and not value.unit else value
    if isinstance(text, str) and len(text) < 19 and text.isdigit() and text.isascii():
        return int(text)
    counts = q.read_quantity(value, units.COUNTS)
    return counts.numerator if counts.denominator == 1 else counts


def _tallies(fields: Fields) -> tuple[Sequence[Tally], set[int]]:
    """Each row's counts, and the rows in which they are net ones, which come first."""
    net, nets = fields.read("net_counts", _tally), fields.filled("net_counts")
    tallies = net
    if len(nets) < len(net):
        plain = fields.read("counts", _tally)
        tallies = [net[i] if i in nets else x for i, x in enumerate(plain)] if nets else plain
    if nets:
        fields.pass_over("counts", "the net counts are used", nets)
    if "gross_counts" in fields and "counts" in fields:
        nets |= fields.filled("gross_counts") & fields.filled("counts")
    return tallies, nets


def _whole_counts(value: object) -> int:
    counts = _tally(value)
    if not isinstance(counts, int) or counts < 0:
        raise InputError(
            f"must be a whole number of counts, not {quote(value)}; if it was fitted or scaled, "
            "give net_counts and their counts_sigma instead"
        )
    return counts


def _with_backgrounds(
    fields: Fields,
    rates: Sequence[Rate],
    tallies: Sequence[Tally],
    times: Sequence[Fraction | None],
) -> tuple[Sequence[Tally], Sequence[Background | None]]:
    """The tallies with the gross counts among them, and the backgrounds. Net values come first."""
    backgrounds: list[Background | None] = [None] * len(rates)
    if not any(key in fields.columns for key in _BACKGROUND_KEYS):
        return tallies, backgrounds
    without_net = [
        i for i, pair in enumerate(zip(rates, tallies, strict=True)) if pair == (None, None)
    ]
    if not without_net and fields.table.path is None:
        raise fields.fail(0, "a background goes with gross_counts, and not with a net value")
    _check_plain_counts(fields)
    if without_net:
        tallies, gross = list(tallies), fields.read("gross_counts", _whole_counts)
        expected = partial(q.read_positive, dimension=units.COUNTS, or_zero=True)
        reader: Reader[Fraction | int] = _whole_counts if "gross_counts" in fields else expected
        counts = fields.read("background_counts", reader)
        spans = fields.read("background_time", q.read_duration)
        fields.warn_of_bare("background_time", "live_time", units.TIME)
        for i in without_net:
            count, time = counts[i], times[i]
            if count is not None and time is not None:
                tallies[i], backgrounds[i] = gross[i], Background(count, spans[i] or time)
            elif count is not None:
                raise fields.fail(i, _NO_TIME)
            elif gross[i] is not None or spans[i] is not None:
                raise _no_background(fields, i)
    others = set(range(len(rates))).difference(without_net) if len(without_net) < len(rates) else ()
    for key in _BACKGROUND_KEYS:
        reason = "only gross_counts, with no net value, have a background taken off"
        fields.pass_over(key, reason, others)
    return tallies, backgrounds


def _check_plain_counts(fields: Fields) -> None:
    """In a table with gross counts, plain `counts` beside a background may be gross ones too."""
    if not {"counts", "gross_counts", "background_counts"} <= set(fields.columns):
        return
    counts, gross = (fields.columns[key].cells for key in ("counts", "gross_counts"))
    background = fields.columns["background_counts"].cells
    for i in sorted(fields.filled("counts") - fields.filled("net_counts")):
        if str(background[i]) not in ("None", "0") and gross[i] in (None, counts[i]):
            raise fields.fail(
                i,
                "counts beside background_counts could be gross or net; "
                "move them to gross_counts or to net_counts",
            )


def _no_background(fields: Fields, row: int) -> InputError:
    unread = [quote(x.heading) for x in fields.table.columns if not x.key]
    advice = f"rename its column, if it is {' or '.join(unread[:5])}; or " * bool(unread)
    return fields.fail(row, f"background_counts is missing; {advice}write 0 if there were none")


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
    """Name what was read and then had no effect in its row."""
    counted = (i for i, m in enumerate(measurements) if m.tally is not None)
    fields.pass_over(
        "rate", "it agrees with the counts over the live time, which are used", counted
    )
    if typed := [i for i, m in enumerate(measurements) if m.typed_rate is not None]:
        for key in COUNT_KEYS:
            reason = "there is no live time, so the rate and its error are used"
            fields.pass_over(key, reason, typed)
        # The time turns an error in counts into a rate's, and tells whether a sigma is skewed.
        in_counts = fields.filled("counts_sigma")
        bare = (i for i in typed if not measurements[i].is_statistical and i not in in_counts)
        fields.pass_over("live_time", "there are no counts; give them for Poisson limits", bare)
    if any(m.sigma is None and m.hard_limit is None for m in measurements):
        for key in (*ERROR_KEYS, "max_error"):
            fields.warn_of_gaps(key, "the counts or the typed digits set the limits there")
    ledger = fields.ledger
    if "max_error" in fields and any(m.sigma and m.hard_limit for m in measurements):
        ledger.assumptions.append(
            "Where a rate has both, max_error sets its limits, and sigma only its weight in a fit."
        )
    ledger.columns, ledger.idle_rows = fields.origins, fields.idle_rows
    ledger.places = fields.table.places
    fields.close()


def _in_rate_unit(fields: Fields, size: Fraction, rate: Rate) -> Fraction:
    """A bare error beside the heading 'Rate (cpm)' is in cpm too."""
    column = fields.columns.get("rate")
    if rate and column and column.unit:
        return size * units.RATE.units[units.unit_key(column.unit)]
    return size


def _read_hard_limits(fields: Fields, rates: Sequence[Rate]) -> Sequence[Uncertainty | None]:
    """The `max_error` of each rate."""
    if "max_error" not in fields:
        return [None] * len(rates)
    errors = fields.read("max_error", partial(q.read_error, dimension=units.RATE))
    own = fields.filled("max_error")
    limits: list[Uncertainty | None] = []
    for i, (error, rate) in enumerate(zip(errors, rates, strict=True)):
        if error is not None and not error.unit and i in own:
            error = q.TypedNumber(_in_rate_unit(fields, error.value, rate))
        limits.append(None if error is None else Uncertainty(error.value, error.is_share))
    return limits


def _read_sigmas(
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

    for key in (key for key in ERROR_KEYS if key in fields.columns):
        taken = {i for i, sigma in enumerate(sigmas) if sigma is not None}
        cells = fields.read(key, reader, shared=False) if len(taken) < len(rates) else ()
        fields.pass_over(key, "another column gives the error", taken)
        errors = {i: x for i, x in enumerate(cells) if x is not None and i not in taken}
        if key != "sigma":
            fields.pass_over("sigma", _OWN_ERROR, errors)
        unitless = [(x.value, tallies[i]) for i, x in errors.items() if not x.unit]
        bare = [(error, tally) for error, tally in unitless if tally is not None]
        in_counts = key == "counts_sigma" or (
            bare and ambiguities.bare_error_is_in_counts(fields, key, bare)
        )
        for i, (size, unit, _) in errors.items():
            if unit or (in_counts and (key == "counts_sigma" or tallies[i] is not None)):
                take(i, size, unit or "counts")
            else:
                take(i, _in_rate_unit(fields, size, rates[i]), "")
    fields.keys.pass_over("sigma", _OWN_ERROR)
    if None in sigmas and (shared := fields.keys.read("sigma", reader)) is not None:
        for i in [i for i, sigma in enumerate(sigmas) if sigma is None]:
            take(i, shared.value, shared.unit)
    return sigmas


def _without_restated_sigmas(fields: Fields, measurements: list[Measurement]) -> list[Measurement]:
    """A report often lists, beside gross counts, the sigma that they and their background give."""
    if fields.table.path is None or "gross_counts" not in fields.origins:
        return measurements
    kept, restated = list(measurements), set()
    for i in set().union(*map(fields.filled, ERROR_KEYS)):
        if measurements[i].background is not None:
            plain = replace(measurements[i], sigma=None)
            ratio = (measurements[i].variance or ZERO) / (plain.variance or 1)
            if _ROUNDING**-2 <= ratio <= _ROUNDING**2:
                kept[i] = plain
                restated.add(i)
    for key in (key for key in ERROR_KEYS if key in fields.columns):
        reason = "it agrees with the gross and background counts, which are used"
        fields.pass_over(key, reason, restated)
    return kept


def check_sigmas(experiment: Experiment) -> None:
    """Refuse a sigma that would take the place of the scatter of gross and background counts.

    A stored certificate is not held to this: it is checked by the limits that it states.
    """
    if "gross_counts" not in experiment.ledger.columns:
        return
    for i, m in enumerate(experiment.measurements):
        if m.sigma is not None and m.background is not None and m.tally is not None:
            raise InputError(
                f"{experiment.ledger.places[i]}: a sigma would replace the error of the gross and "
                "background counts; remove it (a limit on another error is efficiency_error), or "
                "give net_counts with their whole counts_sigma"
            )
