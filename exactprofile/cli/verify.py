"""exactprofile verify"""

from pathlib import Path

import click

from exactprofile.cli import options, workers


@click.command()
@click.argument("reference", type=Path)
@click.argument("results", type=Path, required=False)
@click.option(
    "--kind", "kinds", multiple=True, help="Only cases of this kind (repeatable), or all."
)
@click.option(
    "--bits",
    default=53,
    show_default=True,
    help="The precision that the program works in: 24 for single, 113 for quadruple.",
)
@click.option("--strict", is_flag=True, help="Fail if some kind is wholly untested.")
@workers.jobs
@options.as_json
def command(
    reference: Path,
    results: Path | None,
    kinds: tuple[str, ...],
    bits: int,
    strict: bool,
    jobs: int | None,
    as_json: bool,
) -> int:
    """Grade RESULTS against vectors, or prove vectors or a certificate afresh."""
    from exactprofile.vectors.verify import verify

    with workers.workers(jobs) as executor:
        result = verify(
            reference, results, kinds=kinds, bits=bits, strict=strict, executor=executor
        )
    options.answer(result, as_json)
    return 0 if result.passed else 1
