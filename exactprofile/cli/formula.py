"""exactprofile formula"""

from typing import Any

import click

from exactprofile.api.problem import Problem
from exactprofile.cli import options
from exactprofile.reading.keys import KEYS

# The printed formulas are in symbols, so only the keys that choose among them have an effect.
_CHOOSING = {"geometry", "profile", "cutoff", "measurements", "cover", "response", "air_mu"}


@options.problem_command(optional=True, idle=lambda *_: KEYS.keys() - _CHOOSING)
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@click.option("--theory", is_flag=True, help="Print the method's theory instead.")
@click.option("--method", default="polynomial", show_default=True, help="Or laguerre.")
@options.length
@options.as_json
def command(problem: Problem | None, latex: bool, as_json: bool, **choices: Any) -> None:
    """Print the closed forms of the kernel, in sympy's notation or in LaTeX."""
    from exactprofile.api.formula import formula
    from exactprofile.report.formulas import text

    result = formula(problem, **choices)
    options.answer(result, as_json, bare=True, text=text(result, latex) if latex else None)
