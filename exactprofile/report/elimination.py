"""The report of `eliminate`."""

from exactprofile.elimination import EliminationSequence, Stage
from exactprofile.report.layout import page, paragraph, table


def summary(result: EliminationSequence) -> str:
    """One line."""
    return f"{len(result.solution)} unknowns in {len(result.stages)} stages"


def text(result: EliminationSequence) -> str:
    """The solution."""
    rows = [(f"c{j}", value) for j, value in enumerate(result.solution)]
    return page((), paragraph(f"Term elimination: {summary(result)}."), table(["", "value"], rows))


def data(result: EliminationSequence) -> dict[str, object]:
    """Each number is the text that its own arithmetic gives it."""
    return {"solution": list(map(str, result.solution)), "stages": list(map(_stage, result.stages))}


def _stage(stage: Stage) -> dict[str, object]:
    matrix = [list(map(str, row)) for row in stage.matrix]
    return {"matrix": matrix, "rhs": list(map(str, stage.rhs)), "pivot": stage.pivot}
