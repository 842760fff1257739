"""exactprofile simulate"""

from collections.abc import Mapping
from typing import Any

import click

from exactprofile.api.problem import Problem
from exactprofile.api.simulate import simulate
from exactprofile.cli import options
from exactprofile.model.profile import Layers


def _idle(problem: Problem, choices: Mapping[str, object]) -> list[str]:
    """The depth serves only to check the units of a table of layers."""
    timed = choices["seed"] is not None and choices["counts"] is None
    keys = [] if timed else ["live_time"]
    return keys if isinstance(problem.profile, Layers) else [*keys, "depth"]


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
