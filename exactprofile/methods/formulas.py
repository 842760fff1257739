"""A user's own basis: formulas in z on [0, zeta], with no end conditions."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from flint import acb, arb, arb_mat, fmpq, fmpq_mat

from exactprofile.arithmetic.balls import ball, integrate, largest, midpoint
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.expression import exponential_terms
from exactprofile.arithmetic.fields import Analytic, Number
from exactprofile.arithmetic.precision import precision, working
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.functional import Functional
from exactprofile.kernel.radicands import check_real
from exactprofile.kernel.rates import simulated_rates
from exactprofile.methods.basis import Basis, Choice
from exactprofile.methods.least_squares import dot
from exactprofile.model.display import Unit
from exactprofile.model.experiment import SURFACE_KEYS, Experiment
from exactprofile.model.profile import Formula, complex_value
from exactprofile.runtime.errors import InputError, SingularError, quote

_ROUGH_BITS = 256
_HALVINGS, _MOST_PIECES = 100, 20_000  # in the proof that a function is finite
_DEPENDENCE_BITS = 1500


class Formulas(Basis):
    """The functions of `choice.basis`, each proved to be finite on [0, zeta]."""

    end: Fraction
    idle_keys = SURFACE_KEYS

    def __init__(self, experiment: Experiment, choice: Choice) -> None:
        assert isinstance(choice.basis, tuple)
        self.end = self.reach = experiment.zeta
        self.functions = [f.above(self.end) for f in choice.basis]
        self.size = len(self.functions)
        with working(_ROUGH_BITS):
            for f in self.functions:
                _check_finite(f, self.end)
                with _as_a_function():
                    check_real(f)
            sizes = [largest(map(f.value, self.grid())) for f in self.functions]
            self._scales = [midpoint(size) or ONE for size in sizes]

    def row(self, functional: Functional, ar: Analytic) -> list[Number]:
        assert isinstance(functional, Kernel)
        with _as_a_function():
            return [ar.number(simulated_rates([functional], f)[0]) for f in self.functions]

    def integrals(self, top: Fraction, bottom: Fraction | None) -> list[arb]:
        ends = min(top, self.end), self.end if bottom is None else min(bottom, self.end)
        pairs = zip(self.functions, self._scales, strict=True)
        return [_integral(f, *ends, scale) for f, scale in pairs]

    def value(self, unknowns: Sequence[arb], z: Fraction) -> arb:
        return dot(unknowns, (f.value(z) for f in self.functions))

    def scale(self, j: int) -> Fraction:
        return self._scales[j]

    def grid(self) -> list[Fraction]:
        return [*super().grid(), self.end]

    def samples(self) -> tuple[arb_mat, arb]:
        # Functions that are nearly dependent cancel by more than a caller can allow for.
        with working(precision() + _DEPENDENCE_BITS):
            values = [[f.value(z) for f in self.functions] for z in self.grid()]
        return arb_mat(values), arb("1.02")

    def heading(self, method: str, depth: Unit) -> str:
        terms = " + ".join(f"c{j} ({f.text})" for j, f in enumerate(self.functions))
        return f"rho*(z) = {terms}, down to {depth.exact(self.end)}"

    def flat_rate(self, row: Sequence[arb]) -> arb:
        return largest(x / ball(scale) for x, scale in zip(row, self._scales, strict=True))

    @property
    def row_cost(self) -> float:
        return self.size

    def check_independent(self) -> None:
        """Refuse a function that is a combination of earlier ones, before any integral is made.

        Balls can prove independence but never dependence. So this is a `SingularError` only if
        exact coefficients confirm it.
        """
        count = 8 * self.size + 251
        depths = [*self.grid(), *(self.end * Fraction(i, count) for i in range(1, count))]
        with working(_DEPENDENCE_BITS + 20 * self.size):
            pivots: list[tuple[int, arb_mat]] = []
            for j, f in enumerate(self.functions):
                rest = arb_mat([[f.value(z) for z in depths]])
                for place, row in pivots:
                    rest -= row * rest[0, place]
                size, place = max((x.abs_lower(), i) for i, x in enumerate(rest.entries()))
                if not size > 0:
                    raise _dependent(self.functions[: j + 1], len(depths))
                pivots.append((place, rest * (1 / rest[0, place])))


@contextmanager
def _as_a_function() -> Iterator[None]:
    """The checks that are made for a true profile serve here too, but for their words."""
    try:
        yield
    except InputError as error:
        message = str(error).removesuffix(", or a cutoff")
        raise type(error)(message.replace("profile", "the basis function", 1)) from None


def _dependent(functions: Sequence[Formula], count: int) -> InputError:
    what = "a combination of earlier ones" if len(functions) > 1 else "zero"
    message = f"the basis is linearly dependent: {quote(functions[-1].text)} is {what}"
    sums = [x for f in functions if (x := exponential_terms(f.expression)) is not None]
    keys = {key for terms in sums for key in terms}
    rows = [[terms.get(key, ZERO) for key in keys] for terms in sums]
    exact = [fmpq(*x.as_integer_ratio()) for row in rows for x in row if isinstance(x, Fraction)]
    shape = len(rows), len(keys)
    if len(exact) == math.prod(shape) and fmpq_mat(*shape, exact).rank() < len(rows):
        return SingularError(message)
    return InputError(f"{message}, to hundreds of digits at each of {count} depths")


def _check_finite(f: Formula, end: Fraction) -> None:
    """Halve [0, end] until the function has a finite ball on each piece."""
    pieces = [(ZERO, end)]
    for _ in range(_MOST_PIECES):
        top, bottom = pieces.pop()
        # The ball of a root is finite if any part of its argument is positive.
        if not f.value(top).is_finite():
            break
        if not complex_value(f.expression, acb(ball(top).union(ball(bottom)))).is_finite():
            if bottom - top < end / 2**_HALVINGS:
                break
            pieces += [((top + bottom) / 2, bottom), (top, (top + bottom) / 2)]
        if not pieces:
            return
    raise InputError(
        f"the basis function {quote(f.text)} cannot be shown to be real, finite and integrable "
        f"near z = {float(top):.3g} m"
    )


def _integral(f: Formula, top: Fraction, bottom: Fraction, scale: Fraction) -> arb:
    bits = precision()
    return integrate(
        lambda z, analytic: complex_value(f.expression, z, analytic),
        ball(top),
        ball(bottom),
        abs_tol=ball(scale * (bottom - top)) / arb(2) ** bits,
        eval_limit=200_000 + 4 * bits**2,
        depth_limit=1000 + 4 * bits,
    ).real
