"""The report of `system_digits`, which is also the last part of that of `digits`."""

from collections.abc import Mapping

from exactprofile.accuracy.rounding import Condition, FormatRun, SystemDigits
from exactprofile.arithmetic.fields import FORMATS
from exactprofile.report.layout import page, paragraph, percent, rough, table


def _format_row(name: str, run: FormatRun, steady: int) -> tuple[str, str, str]:
    error = "breaks down" if run.error is None else rough(run.error)
    theirs = "" if run.numpy_error is None else f" (numpy's solve: {rough(run.numpy_error)})"
    lucky = FORMATS[name].digits < steady
    verdict = "not enough" if not run.enough else "enough, by luck" if lucky else "enough"
    return name, verdict, error + theirs


def arithmetic_blocks(
    condition: Condition, formats: Mapping[str, FormatRun], steady: int
) -> list[str]:
    """The condition numbers, and the verdict on each float format."""
    return [
        paragraph(
            f"Condition numbers: raw {rough(condition.raw)}, equilibrated "
            f"{rough(condition.equilibrated)}, componentwise {rough(condition.componentwise)}. "
            "The raw one is mostly an artefact of units; the componentwise one predicts the error."
        ),
        table(
            ["format", "verdict", "error obtained / peak"],
            [_format_row(*item, steady) for item in formats.items()],
        ),
    ]


def summary(result: SystemDigits) -> str:
    """One line."""
    return (
        f"about {result.working_digits} working digits for an error of {percent(result.tolerance)}"
    )


def text(result: SystemDigits) -> str:
    """The digits needed, and why."""
    blocks = arithmetic_blocks(result.condition, result.formats, result.steady_digits)
    return page((), paragraph(f"Term elimination needs {summary(result)}."), *blocks)
