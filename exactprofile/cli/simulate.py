"""exactprofile simulate"""

from typing import Any

import click

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem
from exactprofile.kernel.simulation import Simulation, simulate
from exactprofile.runtime.writing import csv_text


@options.problem_command()
@options.digits
@click.option("--counts", metavar="N", help="Draw Poisson counts, about N a measurement.")
@click.option("--seed", type=int, help="Make the draw repeatable.")
@options.as_json
def command(problem: Problem, as_json: bool, **choices: Any) -> None:
    """Print the rates of a true profile, as a CSV that solve reads."""
    options.answer(simulate(problem, **choices), as_json, _table, bare=True)


def _table(simulation: Simulation) -> str:
    rows = simulation.rows()
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return csv_text([keys, *([row.get(key, "") for key in keys] for row in rows)]).rstrip("\n")
