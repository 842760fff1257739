"""The command: python -m soak"""

import os
import sys
from collections import Counter

import click

from exactprofile.cli.watcher import show_progress
from exactprofile.cli.workers import workers
from soak.properties import PROPERTIES
from soak.runner import RISK, Tally, soak

_VERDICTS = "passed", "refused", "failed"
_MOST_REFUSALS = 3  # that are shown for one property


def _row(name: str, *cells: object) -> str:
    return f"{name:<20}" + "".join(f"{cell:>10}" for cell in cells)


def _details(tally: Tally) -> list[str]:
    lines = [
        f"  {kind}: held in {1 - misses / trials:.1%} of {trials} (stated: {1 - RISK:.0%})"
        for kind, (misses, trials) in tally.coverage().items()
    ]
    for x in tally.having("refused")[:_MOST_REFUSALS]:
        lines.append(f"  refused, with the seed {x.seed}: {x.message}")
    return lines + [f"  FAILED: {what}\n    {command}" for what, command in tally.failures()]


@click.command()
@click.option("--count", type=click.IntRange(1), default=100_000, help="Problems in all.")
@click.option("--seed", default=0, help="The first seed; each property counts up from it.")
@click.option("--jobs", type=click.IntRange(1), help="Processes to use (one for each core).")
@click.option(
    "--only", multiple=True, type=click.Choice([x.name for x in PROPERTIES]), help="A property."
)
def main(count: int, seed: int, jobs: int | None, only: tuple[str, ...]) -> None:
    """Check random problems against independent answers. The exit status is 1 if any fails."""
    if not __debug__:
        raise click.UsageError("the checks are assertions, which python -O leaves out")
    chosen = [x for x in PROPERTIES if x.name in only or not only]
    totals: Counter[str] = Counter()
    seconds, failed = 0.0, False
    print(_row("property", *_VERDICTS, "seconds"))
    with workers(jobs or os.cpu_count()) as executor, show_progress():
        for tally in soak(chosen, count, seed, executor):
            counts = {verdict: len(tally.having(verdict)) for verdict in _VERDICTS}
            spent = sum(x.seconds for x in tally.outcomes)
            row = _row(tally.tried.name, *counts.values(), f"{spent:.1f}")
            print(row, *_details(tally), sep="\n", flush=True)
            totals.update(counts)
            seconds, failed = seconds + spent, failed or any(tally.failures())
    print(_row("all", *(totals[verdict] for verdict in _VERDICTS), f"{seconds:.1f}"))
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
