"""exactprofile simulate"""

from collections.abc import Mapping
from typing import Any

import click

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem
from exactprofile.kernel.simulation import simulate


def _idle(choices: Mapping[str, object]) -> list[str]:
    timed = choices["seed"] is not None and choices["counts"] is None
    return ["depth"] if timed else ["depth", "live_time"]


@options.problem_command(idle=_idle)
@options.digits
@click.option("--counts", metavar="N", help="Draw Poisson counts, about N a measurement.")
@click.option(
    "--seed", type=int, help="Make the draw repeatable; alone, use the stated times or errors."
)
@click.option("--background", metavar="RATE", help="Add a background, and count it apart.")
@options.as_json
def command(problem: Problem, as_json: bool, **choices: Any) -> None:
    """Print the rates of a true profile, as a CSV that solve reads."""
    options.answer(simulate(problem, **choices), as_json, bare=True)
