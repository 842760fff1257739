"""A problem's kernels and rates, ready for any method."""

from functools import reduce

from flint import arb

from exactprofile.arithmetic.balls import Entry, ball, largest
from exactprofile.arithmetic.exact import ZERO
from exactprofile.inputs.measurement import pool, repeats
from exactprofile.inputs.problem import Problem, reading_notices
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.rates import simulated_rates
from exactprofile.runtime import limits
from exactprofile.runtime.errors import LimitError, Notice

_DISAGREEMENT = 6  # standard deviations
_OUTLIERS = 100  # the repeats checked at each extreme


class Data:
    """A problem's kernels and rates, with measured repeats pooled."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        given = problem.measurements
        self._groups = [[m] for m in given] if problem.simulated else repeats(given)
        if len(self._groups) > limits.SETTINGS:
            raise LimitError(
                f"there are {len(self._groups):,} distinct measurements; "
                f"the limit is {limits.SETTINGS:,}"
            )
        self.measurements = [pool(group) for group in self._groups]
        self.kernels = kernels_of(problem, self.measurements)

    def rates(self) -> list[Entry]:
        """The measured rates, exactly, or balls for the simulated ones."""
        profile = self.problem.profile
        if self.problem.simulated and profile is not None:
            return simulated_rates(self.kernels, profile)
        return [m.rate for m in self.measurements]

    def __len__(self) -> int:
        return len(self.kernels)

    def errors(self) -> list[arb]:
        """The error of each rate. A design with a live time has that of its expected counts."""
        return [
            (abs(ball(rate)) / ball(m.live_time)).sqrt()
            if m.rate is None and m.live_time and m.error().is_zero()
            else m.error()
            for m, rate in zip(self.measurements, self.rates(), strict=True)
        ]

    def deviations(self) -> list[arb]:
        """What each residual is divided by in a fit: sigma, else the error, else the rate.

        Only an exact zero is replaced. A ball that may be zero stays, so that its weight is not
        finite and the solve asks for more digits.
        """
        errors = [
            error if m.variance is None else ball(m.variance).sqrt()
            for m, error in zip(self.measurements, self.errors(), strict=True)
        ]
        if stated := [error for error in errors if not error.is_zero()]:
            sizes, instead = errors, reduce(arb.min, stated) / 10**6
        else:
            sizes = [abs(ball(rate)) for rate in self.rates()]
            instead = arb(1) if largest(sizes).is_zero() else largest(sizes)
        return [instead if size.is_zero() else size for size in sizes]

    def notices(self) -> list[Notice]:
        """What the user should know about the reading and the pooling."""
        notices, total = reading_notices(self.problem), len(self.problem.measurements)
        if total > len(self):
            message = f"{total:,} measurements were pooled into {len(self)} settings."
            notices.append(Notice("pooled", message))
        for group, pooled in zip(self._groups, self.measurements, strict=True):
            ranked = sorted(group, key=lambda m: m.rate or ZERO) if len(group) > 1 else []
            for m in ranked[:_OUTLIERS] + ranked[-_OUTLIERS:]:
                gap = abs((m.rate or ZERO) - (pooled.rate or ZERO))
                allowed = m.squared_error + pooled.squared_error * len(group)
                if gap**2 > _DISAGREEMENT**2 * allowed:
                    message = f"The repeats at {m.angle} differ by far more than their errors."
                    notices.append(Notice("repeats-disagree", message))
                    break
        return notices
