"""exactprofile plan"""

from typing import Any

import click

from exactprofile.api.problem import Problem
from exactprofile.cli import options

_PLACEHOLDERS = ["10 deg", "20 deg", "30 deg", "40 deg"]


def _with_angles(keys: dict[str, Any]) -> dict[str, Any]:
    """A plan needs no angles. Those given only set how many are proposed."""
    if "profile" in keys and "measurements" not in keys:
        return {"angles": _PLACEHOLDERS} | keys
    return keys


@options.problem_command(defaults=_with_angles)
@click.option("--max-angle", default="75 deg", show_default=True, help="The largest usable angle.")
@click.option("--count", type=int, help="How many measurements (as many as in the file, or 4).")
@click.option(
    "--line",
    "lines",
    multiple=True,
    metavar="MU[:EFFICIENCY]",
    help="A gamma line at hand, by its mu or its energy (repeatable).",
)
@click.option("--time", help="Total counting time: plan for the narrowest bounds.")
@options.slices
@options.confidence
@options.assumptions
@options.as_json
def command(problem: Problem, as_json: bool, **choices: Any) -> None:
    """Propose the angles and times of a measurement, for a guessed profile."""
    from exactprofile.api.plan import plan

    options.answer(plan(problem, **choices), as_json)
