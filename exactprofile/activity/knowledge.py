"""What is assumed of the profile, and the zones of depth into which that divides it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from flint import arb

from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ZERO, exact_text
from exactprofile.inputs.setup import Setup


@dataclass(frozen=True)
class Zone:
    """From `top` to `bottom` (None for no end), rho is a sum of blocks of one `kind`.

    `spikes` are free. `layers` are at most `cap` high. `rays` run from the top to any depth with
    the shape w(z), and their heights add up to at most `cap`, if there is one.
    """

    top: Fraction
    bottom: Fraction | None
    kind: Literal["spikes", "layers", "rays"]
    cap: Fraction | None = None


@dataclass(frozen=True)
class Knowledge:
    """Beyond rho >= 0: that rho never rises with depth, that it is at most `peak`, and that below
    `tail_from` it falls at least as fast as exp(-z / `tail_length`)."""

    falling: bool = False
    peak: Fraction | None = None
    tail_length: Fraction | None = None
    tail_from: Fraction = ZERO

    @property
    def start(self) -> Fraction | None:
        """The depth below which rho / w never rises; None if there is none."""
        return ZERO if self.falling else self.tail_from if self.tail_length else None

    def weight(self, z: Fraction) -> arb:
        """w(z): 1 down to `tail_from`, and falling with the tail's length below it."""
        if self.tail_length is None or z <= self.tail_from:
            return arb(1)
        return ball((self.tail_from - z) / self.tail_length).exp()

    def mass(self, z: Fraction) -> arb:
        """The integral of w from the surface to z."""
        if self.tail_length is None or z <= self.tail_from:
            return ball(z)
        fall = -ball((self.tail_from - z) / self.tail_length).expm1()
        return ball(self.tail_from) + ball(self.tail_length) * fall

    def scaled(self, factor: Fraction) -> "Knowledge":
        """What is then known of `factor` times the profile."""
        return replace(self, peak=self.peak and self.peak * factor)

    def zones(
        self, depth: Fraction | None, ceiling: tuple[Fraction, Fraction] | None = None
    ) -> list[Zone]:
        """The zones down to `depth`. A `ceiling` (z, rho) above any rays caps all below z."""
        start = self.start if depth is None or (self.start or 0) < depth else None
        edges = sorted({ZERO, *(z for z in (start, ceiling and ceiling[0]) if z is not None)})
        zones = []
        for top, bottom in zip(edges, [*edges[1:], depth], strict=True):
            caps = [self.peak] if self.peak else []
            cap = min(caps + ([ceiling[1]] if ceiling and top >= ceiling[0] else []), default=None)
            zones.append(
                Zone(top, bottom, "rays" if top == start else "layers" if cap else "spikes", cap)
            )
        return zones

    def statement(self, setup: Setup, confidence: Fraction) -> str:
        """The profiles that the bounds are taken over, in words."""
        assumed = ["is nowhere negative"]
        if isinstance(setup.depth, Fraction):
            assumed.append(f"is zero below {exact_text(setup.depth)} m")
        if self.falling:
            assumed.append("never rises with depth")
        if self.tail_length is not None:
            where = f" below {exact_text(self.tail_from)} m" if self.tail_from else ""
            assumed.append(
                f"falls at least as fast as exp(-z/{exact_text(self.tail_length)} m){where}"
            )
        if self.peak is not None:
            assumed.append(f"is at most {exact_text(self.peak)}{' Bq/m^3' * setup.in_becquerels}")
        kind = f"{exact_text(100 * confidence)}% limits" if setup.statistical else "hard limits"
        doubts = ""
        if setup.calibration_error:
            share = exact_text(100 * setup.calibration_error)
            doubts += f", with a calibration that is right to {share}%"
        if errors := {x[0].setting.kernel_error for x in setup.groups if x[0].setting.window}:
            shares = " or ".join(f"{exact_text(100 * error)}%" for error in sorted(errors))
            doubts += (
                f", if the valley's kernel is right to {shares} (which is measured, not proved)"
            )
        return (
            f"profile that {', '.join(assumed)}, and gives rates within the data's {kind}{doubts}"
        )
