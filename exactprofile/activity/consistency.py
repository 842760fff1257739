"""Whether the assumptions agree with the rest of the input."""

from fractions import Fraction

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import working
from exactprofile.methods.sampling import depth_of_interest
from exactprofile.model.assumptions import Assumptions
from exactprofile.model.experiment import Experiment
from exactprofile.model.profile import Layers, Profile
from exactprofile.runtime.errors import Notice

_SAMPLES = 128


def assumption_notices(experiment: Experiment, assumptions: Assumptions) -> list[Notice]:
    """Warnings where the assumptions are at odds with the rest of the input."""
    messages, profile, depth = [], experiment.profile, experiment.depth
    if (
        profile
        and isinstance(depth, Fraction)
        and (profile.cutoff is None or profile.cutoff > depth)
    ):
        messages.append(
            "The bounds assume no activity below the depth, but the true profile goes on below it, "
            "so they need not hold for that profile."
        )
    if profile and (
        fault := _broken_assumption(profile, assumptions, depth_of_interest(experiment))
    ):
        messages.append(
            f"The true profile breaks an assumption: it {fault}. So the bounds need not hold for "
            "that profile."
        )
    if assumptions.tail_length and isinstance(depth, Fraction) and assumptions.tail_from >= depth:
        messages.append("The tail starts below the depth, so it assumes nothing.")
    return [Notice("assumption", message) for message in messages]


def _broken_assumption(profile: Profile, assumptions: Assumptions, scale: Fraction) -> str | None:
    """A fault that is proved at some depth of a grid. One between its depths goes unseen."""
    steps = [scale * i / _SAMPLES for i in range(1, _SAMPLES)]
    steps += [scale * Fraction(2 ** (i / 4)) for i in range(-60, 28)]
    grid = {start + step for start in {ZERO, assumptions.tail_from} for step in steps}
    if isinstance(profile, Layers):
        grid |= {top + (end - top) * i / 3 for top, end, _ in profile.layers for i in (1, 2)}
    start, earlier = assumptions.start, None
    with working(64):
        for z in sorted(grid):
            value = profile.value(z)
            if value < 0:
                return "is negative somewhere"
            if assumptions.max_concentration is not None and value > ball(
                assumptions.max_concentration
            ):
                return "exceeds max_concentration"
            if start is not None and z > start:
                height = value / assumptions.weight(z)
                if earlier is not None and height > earlier:
                    in_tail = assumptions.tail_length is not None and z > assumptions.tail_from
                    return "falls more slowly than the tail" if in_tail else "rises with depth"
                earlier = height
    return None
