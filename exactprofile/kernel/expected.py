"""The data that a design is expected to give."""

from dataclasses import replace
from fractions import Fraction

from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import rounded
from exactprofile.arithmetic.precision import bits_for, refine
from exactprofile.arithmetic.printing import enclose_rates
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.rates import simulated_rates
from exactprofile.model.experiment import Experiment
from exactprofile.model.measurement import Background, Measurement, Uncertainty
from exactprofile.runtime.errors import InputError

_DIGITS = 30


def proved_rates(experiment: Experiment, digits: int) -> tuple[Enclosure, ...]:
    """The rate that the true profile gives in each measurement."""
    profile, kernels = experiment.profile, kernels_of(experiment)
    if profile is None:
        raise InputError("profile is missing; simulate needs a true profile")

    def attempt() -> tuple[Enclosure, ...]:
        return enclose_rates(simulated_rates(kernels, profile), digits)

    return refine(attempt, bits_for(digits + 10), f"prove {digits} digits of the rates")


def as_measured(experiment: Experiment) -> Experiment:
    """The problem itself or, for a design, the problem with its expected data."""
    if not experiment.simulated:
        return experiment
    rates = proved_rates(experiment, _DIGITS)
    return experiment.having(measurements=tuple(map(_expected, experiment.measurements, rates)))


def _expected(m: Measurement, rate: Enclosure) -> Measurement:
    value, radius = Fraction(rate.value), Fraction(rate.radius)
    if m.hard_limit is not None and m.hard_limit.of(value) >= radius:
        return replace(m, typed_rate=value, background=None)
    if m.hard_limit is None and m.sigma is not None and m.sigma.of(value) >= radius:
        return replace(m, typed_rate=value, background=None)
    if m.live_time is None or m.error_keys():
        return Measurement(m.setting, value, hard_limit=Uncertainty(radius))
    counts, time = _whole(value + (m.background.rate if m.background else 0), m.live_time)
    background = m.background and Background(*_whole(m.background.rate, m.background.time))
    return Measurement(m.setting, tally=counts, live_time=time, background=background)


def _whole(rate: Fraction, time: Fraction) -> tuple[int, Fraction]:
    """Whole counts get Poisson limits; the time is adjusted so that the rate stays."""
    counts = round(rate * time)
    return counts, Fraction(rounded(counts / rate, _DIGITS)) if counts else time
