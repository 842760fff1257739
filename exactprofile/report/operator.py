"""The report of `operator`."""

from typing import TYPE_CHECKING

from exactprofile.arithmetic.exact import decimal_text
from exactprofile.model.display import GAMMA_RAYS
from exactprofile.report.data import fields_of
from exactprofile.report.layout import page, paragraph, rough, table

if TYPE_CHECKING:
    from exactprofile.api.operator import Operator

_SHOWN_DIGITS = 10


def summary(result: "Operator") -> str:
    """One line."""
    count, depth = len(result._kernels), GAMMA_RAYS.depth.exact(result.depth)
    return f"{count} {result.problem.geometry} kernel{'s' * (count > 1)}, down to {depth}"


def text(result: "Operator") -> str:
    """The singular values."""
    values = result.singular_values(_SHOWN_DIGITS)
    rows = [
        (k, decimal_text(x.value), decimal_text(x.radius), rough(float(x / values[0])))
        for k, x in enumerate(values, 1)
    ]
    return page(
        result.warnings,
        paragraph(
            f"The map from a profile to its rates has {summary(result)}. These are its singular "
            "values from L2, in m^(5/2)."
        ),
        table(["k", "singular value", "+/- (proved)", "over the first"], rows),
    )


def data(result: "Operator") -> dict[str, object]:
    """The JSON object."""
    labels = [kernel.setting.label() for kernel in result._kernels]
    return {"measurements": labels, "singular_values": result.singular_values()} | fields_of(result)
