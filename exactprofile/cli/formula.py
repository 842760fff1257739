"""exactprofile formula"""

import json

import click

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem

_TITLES = {
    "slant": "The attenuation per unit depth",
    "offset": "The air, as a thickness of the material",
    "kernel": "The matrix entry of one pixel (pixels add)",
    "gamma": "The moment, through incomplete gamma functions",
    "e1": "The moment, through E1(x) = expint(1, x)",
    "term_rate": "The rate of a term z^k exp(-z/L) of a profile (k = 0, L = oo is uniform)",
    "ring_rate": "The rate of a profile, where T(a) is the integral of rho(z) E1(a (z + R))",
    "rate": "For this problem's true profile",
}


@options.problem_command(optional=True)
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@options.as_json
def command(problem: Problem | None, latex: bool, as_json: bool) -> None:
    """Print the closed forms of the kernel, in sympy's notation or in LaTeX."""
    from exactprofile.kernel.formulas import formula

    formulas = formula(problem)
    texts = {name: f"{eq.lhs} = {eq.rhs}" for name, eq in formulas.equations.items()}
    if as_json:
        click.echo(json.dumps({"equations": texts, "latex": formulas.latex()}, indent=2))
        return
    blocks = (
        f"% {_TITLES[name]}\n\\[ {code} \\]" if latex else f"# {_TITLES[name]}\n{texts[name]}"
        for name, code in formulas.latex().items()
    )
    click.echo("\n\n".join(blocks))
