"""exactprofile scan"""

from pathlib import Path

import click

from exactprofile.accuracy.scan import scan
from exactprofile.cli import options
from exactprofile.inputs.problem import Problem
from exactprofile.report.solution import scan_text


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
    if plot:
        from exactprofile.report.figure import save
        from exactprofile.report.profile_plots import scan_figure

        save(scan_figure(result), plot)
    options.answer(result, as_json, scan_text)
