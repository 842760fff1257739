"""exactprofile formula"""

import click

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem


@options.problem_command(optional=True)
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@options.as_json
def command(problem: Problem | None, latex: bool, as_json: bool) -> None:
    """Print the closed forms of the kernel, in sympy's notation or in LaTeX."""
    from exactprofile.kernel.formulas import formula

    options.answer(formula(problem), as_json, bare=True, latex=latex)
