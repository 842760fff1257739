"""See a method converge or diverge: solve at each degree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exactprofile.arithmetic.exact import Angle
from exactprofile.arithmetic.precision import working
from exactprofile.methods.basis import Choice
from exactprofile.methods.polynomial import surface_conditions
from exactprofile.methods.registry import system_of
from exactprofile.methods.residuals import true_error
from exactprofile.methods.response import respond
from exactprofile.model.experiment import Experiment
from exactprofile.model.measurement import Measurement
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError
from exactprofile.runtime.progress import track

_ROUGH_BITS = 20


@dataclass(frozen=True)
class DegreeTrial:
    """Estimates at one degree. `error` is the largest |rho* - rho| over the true peak."""

    degree: int
    error: float
    amplification: float


def scan_degrees(
    experiment: Experiment, degrees: Sequence[int], choice: Choice
) -> list[DegreeTrial]:
    """Solve from exact rates at each degree, with angles evenly spaced over the problem's range."""
    if experiment.profile is None:
        raise InputError("profile is missing; a scan over degrees simulates its rates")
    # One setting gives the least degree, and each further one adds 1.
    least = len(surface_conditions(experiment)) + (2 if choice.method == "polynomial" else 0)
    for degree in (min(degrees), max(degrees)):
        limits.whole_number("degrees: a degree", degree, least, limits.DEGREE)
    largest = system_of(_evenly(experiment, max(degrees) - least + 1), choice)
    with working(largest.first_bits(30)):
        largest.check_cost(10 * largest.basis.size**3, 1 + len(degrees) // 4)
    trials = []
    for degree in track(degrees, "Degrees", len(degrees)):
        system = system_of(_evenly(experiment, degree - least + 1), choice)
        response = respond(system, _ROUGH_BITS)
        with working(response.bits):
            amplification = float(response.amplification())
        if (error := true_error(response)) is None:
            raise InputError("the true profile is zero, so there is no peak to measure an error by")
        trials.append(DegreeTrial(degree, error, amplification))
    return trials


def _evenly(experiment: Experiment, count: int) -> Experiment:
    """The design with `count` angles, from the problem's least to its greatest."""
    settings = sorted((m.setting for m in experiment.measurements), key=lambda x: float(x.angle))
    first, span = settings[0], settings[-1].angle - settings[0].angle
    if len({replace(x, angle=first.angle).identity() for x in settings}) > 1 or not span:
        raise InputError(
            "a scan over degrees needs a range of angles, and measurements that differ in "
            "nothing else"
        )
    shares = (Fraction(i, max(count - 1, 1)) for i in range(count))
    angles = (first.angle - Angle(-x * span.half_turns, -x * span.radians) for x in shares)
    return experiment.having(
        measurements=tuple(Measurement(replace(first, angle=x)) for x in angles)
    )
