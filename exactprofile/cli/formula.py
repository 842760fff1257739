"""exactprofile formula"""

from functools import partial

import click

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem
from exactprofile.report.data import json_text


@options.problem_command(optional=True)
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@options.as_json
def command(problem: Problem | None, latex: bool, as_json: bool) -> None:
    """Print the closed forms of the kernel, in sympy's notation or in LaTeX."""
    from exactprofile.kernel.formulas import formula
    from exactprofile.report.formulas import formulas_data, formulas_text

    text = partial(formulas_text, latex=latex)
    options.answer(
        formula(problem), as_json, text, lambda x: json_text(formulas_data(x)), bare=True
    )
