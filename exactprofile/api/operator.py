"""The map from a profile to its rates: its kernels, its matrices and its singular values."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb, arb_mat

from exactprofile.api.problem import Problem, ProblemLike, as_problem
from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import Shortfall, bits_for, precision, refine
from exactprofile.arithmetic.printing import enclose
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import check_cost
from exactprofile.methods.basis import Choice
from exactprofile.methods.chebyshev import to_powers
from exactprofile.methods.data import Data
from exactprofile.methods.formulas import Formulas
from exactprofile.methods.polynomial import Polynomial
from exactprofile.methods.singular import Decomposition, decompose
from exactprofile.model.experiment import SYSTEMATIC_KEYS
from exactprofile.reading.arguments import Array, Depths, Quantity, read_basis, read_depth
from exactprofile.reading.keys import load_keys
from exactprofile.report import operator as report
from exactprofile.report.result import Plotted
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DIGITS = 30
_FLOAT_BITS = 60


@dataclass(frozen=True, repr=False, kw_only=True)
class Operator(Plotted):
    """Rate i is the integral of k_i(z) rho(z) from 0 to `depth`, in SI units.

    There is a kernel for each rate that `solve` uses: measured repeats of a setting are pooled into
    one, and a design's repeats stay apart.
    """

    problem: Problem = field(repr=False)
    depth: Fraction
    warnings: tuple[Notice, ...]
    _kernels: tuple[Kernel, ...] = field(repr=False, compare=False)

    _text = report.text
    _summary = report.summary
    _data = report.data

    def plot(self) -> "Figure":
        """The singular values, and the first singular functions."""
        from exactprofile.report.plots.operator import figure

        return figure(self)

    @property
    def kernels(self) -> tuple[Any, ...]:
        """Each k(z), as an exact sympy expression in `closed_forms.z`."""
        from exactprofile.symbolic.entries import kernel_expression

        return tuple(map(kernel_expression, self._kernels))

    def __call__(self, depths: "Quantity | Depths") -> Array:
        """k(z) as floats, with a row for each kernel. A logarithm at the surface gives inf."""
        identity = arb_mat(len(self._kernels), len(self._kernels), 1).tolist()
        return self._combined(identity, depths, 2 * _FLOAT_BITS, None)

    def matrix(
        self, basis: str | Iterable[object], digits: int = _DIGITS
    ) -> tuple[tuple[Enclosure, ...], ...]:
        """The integral of each kernel (row) times each function (column) over [0, depth], proved.

        `basis` is a list of formulas in z, of any length, or the name of the functions that `solve`
        uses. For n rates, `chebyshev` is (1 - z/zeta)^2 T_k(2z/zeta - 1) for k < n, and `monomial`
        is z^j for j < n + 2. Each surface condition adds one function to either.
        """
        digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
        choice = Choice(basis=read_basis(basis))
        if choice.basis is None:
            raise InputError("basis: give a name, or a list of formulas in z")
        functions = (Polynomial if isinstance(choice.basis, str) else Formulas)(
            self.problem, choice
        )
        scales = [functions.scale(j) for j in range(functions.size)]

        def attempt() -> tuple[tuple[Enclosure, ...], ...]:
            check_cost(self._kernels, functions.row_cost)
            rows, sizes = arb_mat([functions.row(k, BALL) for k in self._kernels]), scales
            if choice.basis == "chebyshev":
                rows *= to_powers(functions)
                sizes = [ONE] * rows.ncols()
            return tuple(
                tuple(
                    enclose(x, digits, partial(_largest_rate, kernel, self.depth, size))
                    for x, size in zip(row, sizes, strict=True)
                )
                for kernel, row in zip(self._kernels, rows.tolist(), strict=True)
            )

        first = bits_for(digits) + 24 + (functions.size * 12 if choice.basis == "chebyshev" else 0)
        return refine(attempt, first, "prove the matrix")

    def singular_values(self, digits: int = _DIGITS) -> tuple[Enclosure, ...]:
        """The singular values as a map from L2(0, depth) to the rates, from the largest.

        Each is proved to `digits` digits of itself. Kernels that are dependent give zeros.
        """
        return self._decomposed(limits.whole_number("digits", digits, 1, limits.DIGITS)).values

    def singular_functions(self, depths: "Quantity | Depths") -> Array:
        """Estimates of the orthonormal functions v_k, with a row for each value that is not zero.

        Each is positive just below the surface, and zero below `depth`.
        """
        found = self._decomposed()
        return self._combined(found.weights, depths, found.bits, self.depth)

    def singular_vectors(self) -> Array:
        """Estimates of the orthonormal rows u_k for which v_k gives the rates sigma_k u_k."""
        return np.array([list(map(float, row)) for row in self._decomposed().vectors])

    def _decomposed(self, digits: int = _DIGITS) -> Decomposition:
        return decompose(self._kernels, self.depth, digits)

    def _combined(
        self,
        weights: Sequence[Sequence[arb]],
        depths: "Quantity | Depths",
        bits: int,
        end: Fraction | None,
    ) -> Array:
        """For each row of `weights`, that sum of the kernels down to `end`, as floats."""
        array = np.asarray(depths, dtype=object)
        places = [read_depth(z, density=self.problem.density) for z in array.flat]
        sums = arb_mat(weights)

        def attempt() -> Array:
            functions = [kernel.function() for kernel in self._kernels]
            logarithms = sums * arb_mat([[ball(k.logarithm)] for k in self._kernels])
            # At the surface a ring's terms are infinite even where their sum is not.
            surface = self.depth / 2 ** precision()
            found = np.zeros((len(weights), len(places)))
            for i, z in enumerate(places):
                if end is not None and z > end:
                    continue
                values = [k(ball(z or surface)) for k in functions]
                if min(x.rel_accuracy_bits() for x in values) < bits - _FLOAT_BITS:
                    raise Shortfall
                found[:, i] = list(map(float, (sums * arb_mat([[x] for x in values])).entries()))
                for row, size in enumerate(() if z else logarithms.entries()):
                    if size != 0:
                        found[row, i] = math.inf if size > 0 else -math.inf
            return found.reshape(len(weights), *array.shape)

        return refine(attempt, bits, "evaluate the kernels")


def _largest_rate(kernel: Kernel, depth: Fraction, size: Fraction) -> arb:
    """Of a function of that size: the scale of 'nearly zero'."""
    return kernel.moments(BALL, 1, ZERO, depth)[0] * ball(size)


def operator(problem: ProblemLike) -> Operator:
    """The map from a profile on [0, zeta] to its rates.

    Parameters
    ----------
    problem
        A `Problem`, or the name of its file. Only the set-up counts, so a file needs neither rates
        nor a profile.

    Returns
    -------
    Operator
        Its `kernels` in sympy, or in floats when it is called; its `matrix(basis)` and its
        `singular_values()`, which are proved; and estimates of its `singular_functions(depths)`
        and `singular_vectors()`.

    >>> values = operator("fig3.toml").singular_values(digits=5)
    >>> [f"{float(x / values[0]):.0e}" for x in values]
    ['1e+00', '6e-03', '2e-05', '1e-08']
    """
    problem = _with_or_without_rates(problem)
    return Operator(
        problem=problem,
        depth=problem.zeta,
        warnings=tuple(problem.notices(SYSTEMATIC_KEYS, "the operator")),
        _kernels=tuple(Data(problem).kernels),
    )


def _with_or_without_rates(problem: ProblemLike) -> Problem:
    try:
        return as_problem(problem)
    except InputError:
        if not isinstance(problem, str | os.PathLike):
            raise
        # The reader wants rates or a profile. Any other fault of the file is raised again.
        return Problem(**{"profile": "0", **load_keys(Path(problem), {})})
