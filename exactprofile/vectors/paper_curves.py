"""The 28 curves in the nine figures of Van Siclen's paper, as problems."""

from dataclasses import dataclass

from exactprofile.api.problem import Problem

SETUP = {"mu": "18", "height": "0.02", "area": "0.000025"}


@dataclass(frozen=True)
class Curve:
    """`count` angles from 0 in steps of pi / `step`."""

    figure: int
    profile: str
    depth: str
    step: int
    count: int

    @property
    def angles(self) -> list[str]:
        """The angles, as text."""
        return ["0", *(f"{i}*pi/{self.step}" for i in range(1, self.count))]

    def problem(self) -> Problem:
        """The simulated problem."""
        return Problem(**SETUP, profile=self.profile, depth=self.depth, angles=self.angles)


_SURFACE, _BURIED, _STEPS = "exp(-z/0.003)", "z*exp(-z/0.003)", (20, 16, 12)

CURVES = (
    *(Curve(1, _SURFACE, depth, 16, 3) for depth in ("0.01", "0.015", "0.02", "0.025")),
    *(Curve(2, _SURFACE, "0.015", step, 4) for step in _STEPS),
    *(Curve(3, _SURFACE, "0.02", step, 4) for step in _STEPS),
    *(Curve(n, _BURIED, "0.025", step, n - 1) for n in (4, 5, 6, 7) for step in _STEPS),
    *(Curve(8, _BURIED, "0.025", step, 7) for step in _STEPS[:2]),
    *(Curve(9, "1", depth, 16, 3) for depth in ("0.15", "0.5", "1", "2")),
)
