"""exactprofile solve"""

from pathlib import Path
from typing import Any

import click

from exactprofile.arithmetic import FIELDS
from exactprofile.cli import options
from exactprofile.methods.choice import METHODS
from exactprofile.problem import Problem
from exactprofile.report.solution import solution_csv, solution_json, solution_text
from exactprofile.solver import solve
from exactprofile.writing import write_text


@options.problem_command()
@options.digits
@click.option("--arithmetic", default="mpmath", show_default=True, help=f"{', '.join(FIELDS)}.")
@click.option("--precision", type=int, help="Work at this many digits, with no retry.")
@options.slices
@click.option("--method", default="polynomial", show_default=True, help=f"{', '.join(METHODS)}.")
@options.degree
@options.layers
@options.plot
@options.output("--csv", "Write the profile as a table.")
@options.as_json
def command(
    problem: Problem,
    layers: str | None,
    plot: Path | None,
    csv: Path | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Find the depth profile, with every digit proved."""
    solution = solve(problem, layers=options.listed(layers), **choices)
    if plot:
        from exactprofile.report.figure import save
        from exactprofile.report.profile_plots import solution_figure

        save(solution_figure(solution), plot)
    if csv:
        write_text(csv, solution_csv(solution))
    options.answer(solution, as_json, solution_text, solution_json)
