"""exactprofile solve"""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from exactprofile.arithmetic.fields import FIELDS
from exactprofile.cli import options
from exactprofile.inputs.problem import Problem
from exactprofile.methods.choice import METHODS, SHAPES
from exactprofile.methods.solver import solve
from exactprofile.runtime.errors import InputError, unknown

_BEST_SHAPE = "fit"
_ALL = (*METHODS, *SHAPES, _BEST_SHAPE)


@options.problem_command()
@options.digits
@click.option("--arithmetic", default="mpmath", show_default=True, help=f"{', '.join(FIELDS)}.")
@click.option("--precision", type=int, help="Work at this many digits, with no retry.")
@options.slices
@click.option("--method", default="polynomial", help=f"{', '.join(_ALL)} (the best shape).")
@options.degree
@options.layers
@options.length
@options.confidence
@options.plot
@options.output("--csv", "Write the profile as a table.")
@options.as_json
def command(
    problem: Problem,
    method: str,
    confidence: str,
    plot: Path | None,
    csv: Path | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Find the depth profile, with every digit proved."""
    if method not in _ALL:
        raise unknown("method", method, _ALL)
    _refuse(method, ["confidence"] if method in METHODS else list(choices))
    if method in METHODS:
        options.answer(solve(problem, method=method, **choices), as_json, plot, csv)
    else:
        from exactprofile.methods.fits.fit import fit

        shape = None if method == _BEST_SHAPE else method
        options.answer(fit(problem, shape, confidence), as_json, plot, csv)


def _refuse(method: str, names: list[str]) -> None:
    """An option that does nothing must not seem to have worked."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source is ParameterSource.COMMANDLINE:
            raise InputError(f"{option.opts[0]} does not apply to the method {method}")
