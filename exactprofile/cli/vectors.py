"""exactprofile vectors"""

import glob
import json
from pathlib import Path
from typing import Any

import click

from exactprofile.api.problem import load
from exactprofile.cli import options, workers
from exactprofile.report.suite import kinds
from exactprofile.vectors.cases import KINDS
from exactprofile.vectors.suite import DEFAULT_COUNT, FORMATS, generate_vectors

_NAMES = {"csv": "vectors.csv", "c": "vectors.h", "fortran": "vectors.f90"}


def _matches(pattern: Path) -> list[Path]:
    """The files that a pattern such as *.toml names. The shells of Windows leave that to us."""
    names = [] if pattern.exists() else glob.glob(str(pattern))  # noqa: PTH207
    return sorted(map(Path, names)) or [pattern]


@click.command()
@click.argument("problems", nargs=-1, type=Path)
@options.output("--out", "The file to write (vectors.json).")
@click.option("--format", type=click.Choice(FORMATS), help="By default, from the file's suffix.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same bytes.")
@click.option("--digits", default=50, show_default=True, help="Digits to prove.")
@click.option("--count", type=int, help=f"Drawn cases ({DEFAULT_COUNT}; none with PROBLEMS).")
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    help=f"Any of {', '.join(KINDS)}, or all. By default, the first four.",
)
@options.slices
@click.option("--length", help="With PROBLEMS, add cases of the Laguerre method with this length.")
@workers.jobs
@options.as_json
def command(
    problems: tuple[Path, ...],
    out: Path | None,
    format: str | None,
    jobs: int | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Write reference test vectors: the default suite, or those of your own PROBLEMS."""
    out, given = out or Path(_NAMES.get(format or "", "vectors.json")), []
    for path in (match for pattern in problems for match in _matches(pattern)):
        given.append(load(path))
        options.protect([path, *given[-1].ledger.files], [out])
    with workers.workers(jobs) as executor:
        suite = generate_vectors(given, executor=executor, **choices)
    suite.write(out, format)
    options.warn(suite.warnings)
    if as_json:
        click.echo(json.dumps({"path": str(out)} | suite.to_dict()))
    else:
        click.echo(f"Wrote {len(suite.cases):,} cases to {out}: {kinds(suite)}.")
