"""exactprofile scan"""

from pathlib import Path

import click

from exactprofile.accuracy.scan import scan
from exactprofile.cli import options
from exactprofile.inputs.problem import Problem


@options.problem_command()
@click.option("--depths", metavar="FROM:TO:COUNT", help="The depths zeta to try.")
@options.degree
@options.plot
@options.as_json
def command(
    problem: Problem, depths: str | None, degree: int | None, plot: Path | None, as_json: bool
) -> None:
    """Try several depths zeta, and say which look physical."""
    result = scan(problem, options.listed(depths), degree=degree)
    options.answer(result, as_json, plot)
