"""exactprofile error"""

from pathlib import Path
from typing import Any

import click

from exactprofile.api.error import error
from exactprofile.api.problem import Problem
from exactprofile.cli import options


@options.problem_command()
@click.option("--order", type=int, metavar="M", help="The derivative that is bounded (degree + 1).")
@click.option("--derivative", metavar="B", help="A bound on the M-th derivative.")
@click.option("--value", metavar="V", help="A bound on |rho(zeta)|.")
@click.option("--slope", metavar="S", help="A bound on |rho'(zeta)|.")
@click.option("--tail-activity", metavar="T", help="A bound on the activity below zeta.")
@click.option("--tail-peak", metavar="H", help="A bound on the concentration below zeta.")
@options.slices
@click.option("--at", "depths", multiple=True, metavar="DEPTH", help="A depth (repeatable).")
@options.degree
@options.confidence
@click.option("--latex", is_flag=True, help="Print the bounds and their hypotheses in LaTeX.")
@options.plot
@options.as_json
def command(
    problem: Problem,
    depths: tuple[str, ...],
    latex: bool,
    plot: Path | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Prove how far the polynomial can be from the true profile."""
    result = error(problem, depths=depths or None, **choices)
    options.answer(result, as_json, plot, bare=latex, text=result.latex() if latex else None)
