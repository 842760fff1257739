"""A problem's kernels and rates, ready for any method."""

from functools import reduce

from flint import arb

from exactprofile.arithmetic.balls import Entry, ball, largest
from exactprofile.arithmetic.exact import ZERO
from exactprofile.kernel.geometries import kernels_of
from exactprofile.kernel.rates import simulated_rates
from exactprofile.model.experiment import Experiment
from exactprofile.runtime import limits
from exactprofile.runtime.errors import LimitError


class Data:
    """A problem's kernels and rates, with measured repeats pooled."""

    def __init__(self, problem: Experiment) -> None:
        self.problem, self.pooled = problem, problem.pooled
        if len(self.pooled) > limits.SETTINGS:
            raise LimitError(f"over {limits.SETTINGS:,} distinct measurements, the limit")
        self.settings = [x.setting for x in self.pooled]
        self.kernels = kernels_of(problem, self.settings)

    def rates(self) -> list[Entry]:
        """The measured rates, exactly, or balls for the simulated ones."""
        profile = self.problem.profile
        if self.problem.simulated and profile is not None:
            return simulated_rates(self.kernels, profile)
        return [x.rate for x in self.pooled]

    def __len__(self) -> int:
        return len(self.kernels)

    def _stated(self) -> list[tuple[arb | None, arb | None]]:
        """Each rate's sigma and hard limit. A design has those of its expected data."""
        if not self.problem.simulated:
            return [
                (
                    None if x.variance is None else ball(x.variance).sqrt(),
                    None if x.max_error is None else ball(x.max_error),
                )
                for x in self.pooled
            ]
        stated = []
        for m, rate in zip(self.problem.measurements, self.rates(), strict=True):
            size = abs(ball(rate))
            sigma, hard = (
                None if x is None else ball(x.size) * (size if x.relative else 1)
                for x in (m.sigma, m.hard_limit)
            )
            if sigma is None and hard is None and m.live_time:
                extra = m.background.rate if m.background else ZERO
                variance = extra / m.background.time if m.background else ZERO
                sigma = ((size + ball(extra)) / ball(m.live_time) + ball(variance)).sqrt()
            stated.append((sigma, hard))
        return stated

    def errors(self) -> list[arb]:
        """The error by which each rate is judged: max_error, else sigma, else its resolution."""
        return [
            next(error for error in (hard, sigma, ball(x.resolution)) if error is not None)
            for x, (sigma, hard) in zip(self.pooled, self._stated(), strict=True)
        ]

    def deviations(self) -> list[arb]:
        """What each residual is divided by in a fit: sigma, else the error, else the rate.

        Only an exact zero is replaced. A ball that may be zero stays, so that its weight is not
        finite and the solve asks for more digits.
        """
        pairs = zip(self._stated(), self.errors(), strict=True)
        errors = [error if sigma is None else sigma for (sigma, _), error in pairs]
        if stated := [error for error in errors if not error.is_zero()]:
            sizes, instead = errors, reduce(arb.min, stated) / 10**6
        else:
            sizes = [abs(ball(rate)) for rate in self.rates()]
            instead = arb(1) if largest(sizes).is_zero() else largest(sizes)
        return [instead if size.is_zero() else size for size in sizes]
