"""exactprofile bounds"""

from pathlib import Path
from typing import Any

import click

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem


@options.problem_command()
@options.slices
@options.confidence
@click.option("--falling", is_flag=True, help="Assume that the profile never rises with depth.")
@click.option("--max-concentration", metavar="RHO", help="Assume that it is at most this.")
@options.output("--certificate", "Write a certificate that verify checks.")
@options.plot
@options.as_json
def command(
    problem: Problem, certificate: Path | None, plot: Path | None, as_json: bool, **choices: Any
) -> int:
    """Prove bounds on the activity, however noisy the counts."""
    from exactprofile.activity.bounds import bounds

    result = bounds(problem, **choices)
    if certificate:
        result.write_certificate(certificate)
    options.answer(result, as_json, plot)
    return 0 if result.consistent else 1
