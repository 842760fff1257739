"""The rate that a true profile gives, as a ball: in closed form where there is one."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from flint import arb

from exactprofile.arithmetic.balls import ball, in_range
from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.expression import Terms, exponential_terms
from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import precision, working
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import check_cost
from exactprofile.kernel.quadrature import diverges, quadrature, quadrature_products
from exactprofile.kernel.radicands import check_real
from exactprofile.model.profile import Formula, Layers, Profile, constant_value
from exactprofile.runtime.errors import InputError, quote
from exactprofile.runtime.progress import track


def simulated_rates(kernels: Sequence[Kernel], profile: Profile) -> list[arb]:
    """The integral of rho k over all depths for each kernel, to about the present precision."""
    if isinstance(profile, Layers):
        check_cost(kernels, len(profile.layers))
    elif exponential_terms(profile.expression) is None:
        check_cost(kernels, 0, sum(quadrature_products(kernel, profile) for kernel in kernels))
    else:
        check_cost(kernels, 1)
    if isinstance(profile, Formula):
        check_real(profile)
    # Rounding the precision up lets a scan over depths reuse its rates.
    bits = -(-precision() // 64) * 64
    return [in_range(_rate(k, profile, bits)) for k in track(kernels, "Rates", len(kernels))]


@lru_cache(maxsize=1024)
def _rate(kernel: Kernel, profile: Profile, bits: int) -> arb:
    with working(bits):
        if isinstance(profile, Layers):
            layers = track(profile.layers, "Layers", len(profile.layers))
            parts = (ball(c) * kernel.moments(BALL, 1, top, end)[0] for top, end, c in layers if c)
            return sum(parts, arb(0))
        terms = exponential_terms(profile.expression)
        if terms is not None and all(kernel.decay() + ball(decay) > 0 for _, decay in terms):
            return _closed_form(kernel, profile, terms)
        if terms is not None and profile.cutoff is None:
            raise diverges(profile)
        return quadrature(kernel, profile)


def _closed_form(kernel: Kernel, profile: Formula, terms: Terms) -> arb:
    """c z^k exp(-decay z) gives c times a moment, with decay added to a."""
    highest: dict[Fraction, int] = {}
    for k, decay in terms:
        highest[decay] = max(k, highest.get(decay, 0))
    moments = {
        decay: kernel.moments(BALL, k + 1, ZERO, profile.cutoff, decay)
        for decay, k in highest.items()
    }
    total = arb(0)
    for (k, decay), factor in terms.items():
        if not (value := constant_value(factor)).is_finite():
            raise InputError(f"profile {quote(profile.text)} has a constant that is undefined")
        total += value * moments[decay][k]
    return total
