"""exactprofile digits"""

from pathlib import Path
from typing import Any

import click

from exactprofile.api.digits import digits
from exactprofile.api.problem import Problem
from exactprofile.cli import options


@options.problem_command()
@click.option("--tolerance", default="0.01", show_default=True, help="A share of the peak.")
@click.option(
    "--method", default="polynomial", show_default=True, help="Or laguerre, voxel, voxel-paper."
)
@options.basis
@options.degree
@options.layers
@options.length
@options.plot
@options.as_json
def command(problem: Problem, plot: Path | None, as_json: bool, **choices: Any) -> None:
    """Say how many digits and counts a profile needs."""
    result = digits(problem, **choices)
    options.answer(result, as_json, plot)
