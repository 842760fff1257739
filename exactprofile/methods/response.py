"""How the profile answers to the rates, and whether the rates can carry it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_mat

from exactprofile.arithmetic.balls import ball, largest, log2, log10
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import Shortfall, precision, refine, working
from exactprofile.methods.features import ACCURACY
from exactprofile.methods.least_squares import Matrix, dot
from exactprofile.methods.system import System, integral
from exactprofile.runtime.errors import Notice

SWAMPED = 0.1  # of the peak


@dataclass(frozen=True, kw_only=True)
class Response:
    """rho* and the cardinal functions l_i at the basis's sample depths.

    l_i answers a unit in row i of the system, so that rho* is the sum of l_i times row i's value.
    Use it inside `working(bits)`.
    """

    system: System
    bits: int
    unknowns: list[arb]
    rates: list[arb]
    inverse: Matrix
    samples: arb_mat
    factor: arb  # from the largest size at the samples to a bound at every depth
    cardinal: Matrix
    peak: arb

    def curve(self, unknowns: Sequence[arb]) -> list[arb]:
        """A combination of the basis at the sample depths."""
        return list((self.samples * arb_mat([[x] for x in unknowns])).entries())

    def shift(self, errors: Sequence[arb]) -> arb:
        """The largest sum of |l_i| errors_i over the samples; `errors` begins with the rates'."""
        return largest(dot(map(abs, row[: len(errors)]), errors) for row in self.cardinal)

    def resolution(self, z: Fraction) -> Callable[[Fraction], arb]:
        """G(z, s) as a function of s: the weight of activity at the depth s in rho*(z)."""
        columns = list(zip(*self.inverse, strict=True))[: len(self.rates)]
        weights = [self.system.basis.value(column, z) for column in columns]
        kernels = [kernel.function() for kernel in self.system.data.kernels]
        return lambda s: dot(weights, (k(ball(s)) for k in kernels))

    def amplification(self) -> arb:
        """The largest sum of |l_i d_i|, over the peak of rho*."""
        return self.shift([abs(rate) for rate in self.rates]) / self.peak

    def data_digits(self, allowed: arb) -> int:
        """The fewest digits at which a whole unit in each rate's last place moves the profile by
        at most `allowed`. That covers rounding up and down, and is at most one digit too many."""
        units = [arb(10) ** _decade(rate) if rate != 0 else arb(0) for rate in self.rates]
        excess = log10(self.factor * self.shift(units) / allowed)
        return 1 + math.ceil(max(excess + 1e-9, 0))


def _decade(value: arb) -> int:
    return math.floor(log10(value) + 1e-12)


def respond(system: System, accuracy: int = ACCURACY) -> Response:
    """The response of `system`, with rho* and each l_i good to `accuracy` bits of its peak."""

    first = system.first_bits(accuracy / 3)

    def attempt() -> Response:
        system.check_cost(4 * system.basis.size**2 * len(system.data))
        unknowns, inverse = system.unknowns(), system.inverse()
        # Summing the basis cancels by at most 2.6 bits a degree, far less than solving does.
        with working(accuracy + 3 * system.basis.size + 40 + precision() - first):
            samples, factor = system.basis.samples()
            columns = [[+x for x in (*row, c)] for row, c in zip(inverse, unknowns, strict=True)]
            table = (samples * arb_mat(columns)).tolist()
        for column in zip(*table, strict=True):
            blur = max(x.rad() for x in column)
            size = max(x.abs_lower() for x in column)
            if not blur <= size / arb(2) ** accuracy and (size > 0 or system.linear):
                raise Shortfall(int(accuracy + log2(blur / size)) if size > 0 else None)
        peak = largest(row.pop() for row in table)
        rates = [ball(rate) for rate in system.data.rates()]
        return Response(
            system=system,
            bits=precision(),
            unknowns=unknowns,
            rates=rates,
            inverse=inverse,
            samples=samples,
            factor=factor,
            cardinal=table,
            peak=peak,
        )

    return refine(attempt, first, "find the profile's response")


@dataclass(frozen=True, kw_only=True)
class Support:
    """Whether the rates can carry the profile. Every figure is an estimate.

    `shift` is how far the rates' errors could move the profile, as a share of its peak. The rates
    have `digits` significant digits (None if exact), and `digits_needed` would hold that share to
    a tenth.
    """

    sufficient: bool
    amplification: float
    shift: float
    digits: int | None
    digits_needed: int | None

    def notices(self) -> list[Notice]:
        """The warning `insufficient-data`, if it is due."""
        if self.sufficient:
            return []
        need = f" and would need {self.digits_needed}" if self.digits_needed else ""
        size = f"{self.shift:.2g} times" if self.shift >= 1 else f"{self.shift:.0%} of"
        effect = f"could move it by {size} its peak" if self.shift < math.inf else "swamp it"
        message = (
            f"The data cannot support this profile: the rates have {self.digits} significant "
            f"digit{'' if self.digits == 1 else 's'}{need}, and their errors {effect} (estimates). "
            "`exactprofile bounds` gives what they do prove."
        )
        return [Notice("insufficient-data", message)]


def support(response: Response) -> Support:
    """Judge the rates by max_error, else sigma, else half a unit in their last typed place."""
    errors, peak = response.system.data.errors(), response.peak
    shift = response.factor * response.shift(errors)
    sufficient = not shift > peak * SWAMPED
    if not sufficient:
        # The peak of a swamped profile is itself noise, and would flatter the data. Any profile
        # that gives these rates is somewhere at least as high as the uniform one that does.
        uniform = _uniform_concentration(response)
        peak = min(peak.mid(), max(uniform.mid(), (peak - 3 * shift).mid()))
    known = [
        max(_decade(rate / error / 2) + 1, 0) if rate != 0 else 0
        for rate, error in zip(response.rates, errors, strict=True)
        if error > 0
    ]
    digits = min(known, default=None)
    amplification, share, needed = math.inf, 0 if sufficient else math.inf, None
    if peak > 0:
        amplification, share = float(response.amplification()), float(shift / peak)
        needed = response.data_digits(peak * SWAMPED)
        if not sufficient and digits is not None:
            needed = max(needed, digits + 1)
    return Support(
        sufficient=sufficient,
        amplification=amplification,
        shift=share,
        digits=digits,
        digits_needed=needed,
    )


def lies_below(response: Response, depth: Fraction, share: float) -> bool:
    """Whether the integral of rho* below `depth` is over `share` times that above it, in size."""
    with working(response.bits):
        below = integral(response.system.basis, response.unknowns, depth, None)
        whole = integral(response.system.basis, response.unknowns, ZERO, None)
        return bool(abs(below) > share * abs(whole - below))


def _uniform_concentration(response: Response) -> arb:
    system = response.system
    rows = zip(response.rates, system.rows(), strict=True)
    return largest(rate / system.basis.flat_rate(row) for rate, row in rows)
