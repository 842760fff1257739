"""A case's answers, on which mpmath and Arb must agree, and their allowed errors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from flint import arb

from exactprofile.arithmetic.balls import Entry, ball, midpoint
from exactprofile.arithmetic.exact import rounded
from exactprofile.arithmetic.precision import Shortfall, bits_for, refine
from exactprofile.arithmetic.printing import upper_bound
from exactprofile.runtime.errors import PrecisionError
from exactprofile.vectors.analyses import analysed
from exactprofile.vectors.cases import (
    BEYOND,
    BEYOND_PRECISION,
    Case,
    Expected,
    case_id,
    nearest_double,
)
from exactprofile.vectors.precisions import DOUBLE, SLACK, Precision

_ANY_ERROR = Decimal("inf")
_SENSITIVITY_BITS = 12  # enough for an allowed error of two digits


def _first_bits(inputs: Mapping[str, Any], digits: int) -> int:
    return bits_for(max(digits, 20) + 15) + 32 * len(inputs.get("rhs", inputs.get("rates", ())))


def _flags(flags: Sequence[str], added: str, applies: bool) -> tuple[str, ...]:
    return (*(flag for flag in flags if flag != BEYOND), *([added] if applies else []))


def answered(kind: str, flags: Sequence[str], inputs: Mapping[str, Any], digits: int) -> Case:
    """The case with these inputs, its outputs proved to `digits` digits."""

    def attempt() -> tuple[Expected, ...]:
        found = analysed(kind, inputs)
        try:
            others = found.second_opinion()
        except PrecisionError:
            raise Shortfall from None
        sensitivities = found.sensitivities
        if found.is_hopeless(DOUBLE.bits):
            sensitivities = [arb.pos_inf()] * len(others)
        outputs = zip(found.truths, others, sensitivities, strict=True)
        return tuple(_expected(*output, digits) for output in outputs)

    expected = refine(attempt, _first_bits(inputs, digits), "prove a case")
    hopeless = any(
        x.allowed_error.is_infinite() or (x.value and abs(x.float64) in (0, math.inf))
        for x in expected
    )
    return Case(case_id(kind, inputs), kind, _flags(flags, BEYOND, hopeless), inputs, expected)


def _expected(truth: Entry, second_opinion: arb, sensitivity: arb, digits: int) -> Expected:
    """Both roundings are correct ones, so the file does not depend on the precision used."""
    if not ball(truth).is_finite():
        raise Shortfall
    ends = [truth] if isinstance(truth, Fraction) else [truth.lower(), truth.upper()]
    values = {rounded(midpoint(end), digits + 1) for end in ends}
    doubles = {nearest_double(midpoint(end)) for end in ends}
    if len(values) > 1 or len(doubles) > 1:
        raise Shortfall
    (value,), (double,) = values, doubles
    if value and not abs(second_opinion / ball(truth) - 1) < arb(10) ** -(digits + 1):
        raise Shortfall
    is_exact = all(midpoint(end) == value for end in ends)
    radius = Decimal(0 if is_exact else f"5e{value.adjusted() - digits - 1}")
    condition = float(upper_bound(sensitivity / abs(ball(truth)), 2)) if value else None
    return Expected(
        value=value,
        radius=radius,
        float64=double,
        allowed_error=DOUBLE.allowed_error(sensitivity) if math.isfinite(double) else _ANY_ERROR,
        condition=condition if condition != math.inf else None,
    )


def rescaled(precision: Precision, case: Case) -> Case:
    """The case with the allowed errors of another precision, found afresh from its inputs.

    It is beyond that precision, and any error is allowed, if an input, a matrix entry or an output
    is out of range, or if rounding could change every digit.
    """

    def attempt() -> list[Decimal] | None:
        found = analysed(case.kind, case.inputs)
        parts = zip_longest(found.sensitivities, found.from_inputs, fillvalue=arb(0))
        sensitivities, truths = [x + y for x, y in parts], list(map(ball, found.truths))
        if any(x.rel_accuracy_bits() < _SENSITIVITY_BITS for x in sensitivities):
            raise Shortfall
        stored = [*map(arb, case.flat_inputs()), *(ball(x) for row in found.matrix for x in row)]
        unit = SLACK / arb(2) ** precision.bits
        kept = (unit * x < abs(y) for x, y in zip(sensitivities, truths, strict=True))
        if (
            found.is_hopeless(precision.bits)
            or not all(map(precision.holds, stored))
            or any(map(precision.overflows, truths))
            or (any(x.value for x in case.expected) and not any(kept))
        ):
            return None
        return list(map(precision.allowed_error, sensitivities))

    allowed = refine(attempt, _first_bits(case.inputs, 0), "find a case's conditioning")
    pairs = zip(case.expected, allowed or [_ANY_ERROR] * len(case.expected), strict=True)
    return replace(
        case,
        flags=_flags(case.flags, BEYOND_PRECISION, allowed is None),
        expected=tuple(replace(x, allowed_error=error) for x, error in pairs),
    )
