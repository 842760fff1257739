"""The stated errors of the rates: standard deviations and hard limits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from exactprofile.arithmetic.exact import ZERO
from exactprofile.model.experiment import Experiment
from exactprofile.model.measurement import Measurement, Uncertainty
from exactprofile.reading import quantities as q
from exactprofile.reading import units
from exactprofile.reading.ambiguities import ERROR_KEYS, bare_error_is_in_counts
from exactprofile.reading.fields import Fields
from exactprofile.runtime.errors import InputError

Tally = Fraction | int | None
Rate = tuple[Fraction, str, Fraction] | None  # its value, its unit and its resolution

_OWN_ERROR = "each measurement has its own error"
_ROUNDING = Fraction(21, 20)  # the factor by which a sigma of two digits may be off


def _in_rate_unit(fields: Fields, size: Fraction, rate: Rate) -> Fraction:
    """A bare error beside the heading 'Rate (cpm)' is in cpm too."""
    column = fields.columns.get("rate")
    return (
        size * units.RATE.units[units.unit_key(column.unit)]
        if rate and column and column.unit
        else size
    )


def read_hard_limits(fields: Fields, rates: Sequence[Rate]) -> Sequence[Uncertainty | None]:
    """The `max_error` of each rate."""
    if "max_error" not in fields:
        return [None] * len(rates)
    errors = fields.read("max_error", partial(q.read_error, dimension=units.RATE))
    own = fields.filled("max_error")
    limits: list[Uncertainty | None] = []
    for i, (error, rate) in enumerate(zip(errors, rates, strict=True)):
        if error is not None and not error[1] and i in own:
            error = _in_rate_unit(fields, error[0], rate), ""
        limits.append(error and Uncertainty(error[0], error[1] in units.SHARE.units))
    return limits


def read_sigmas(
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
        bare = [(x[0], n) for i, x in errors.items() if not x[1] and (n := tallies[i]) is not None]
        in_counts = key == "counts_sigma" or (bare and bare_error_is_in_counts(fields, key, bare))
        for i, (size, unit) in errors.items():
            if unit or (in_counts and (key == "counts_sigma" or tallies[i] is not None)):
                take(i, size, unit or "counts")
            else:
                take(i, _in_rate_unit(fields, size, rates[i]), "")
    fields.keys.pass_over("sigma", _OWN_ERROR)
    if None in sigmas and (shared := fields.keys.read("sigma", reader)) is not None:
        for i in [i for i, sigma in enumerate(sigmas) if sigma is None]:
            take(i, *shared)
    return sigmas


def without_restated_sigmas(fields: Fields, measurements: list[Measurement]) -> list[Measurement]:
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
