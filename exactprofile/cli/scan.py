"""exactprofile scan"""

from pathlib import Path
from typing import Any

import click

from exactprofile.api.problem import Problem
from exactprofile.api.scan import scan
from exactprofile.cli import options


@options.problem_command()
@click.option("--depths", metavar="FROM:TO:COUNT", help="The depths zeta to try.")
@click.option("--degrees", metavar="FROM:TO", help="Or the degrees, for a simulated problem.")
@click.option("--lengths", metavar="FROM:TO:COUNT", help="Or the lengths L of the method laguerre.")
@click.option("--method", help="polynomial or laguerre.")
@options.length
@options.degree
@options.plot
@options.as_json
def command(problem: Problem, plot: Path | None, as_json: bool, **choices: Any) -> None:
    """Try several depths zeta, degrees or lengths, and say which is best."""
    for name in ("depths", "degrees", "lengths"):
        choices[name] = options.listed(choices[name])
    options.answer(scan(problem, **choices), as_json, plot)
