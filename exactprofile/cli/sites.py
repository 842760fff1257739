"""What solve, bounds and compare share: units, a table, and many sites."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import click

from exactprofile.api.problem import Problem
from exactprofile.api.sites import Sites, each_site
from exactprofile.cli import options, workers
from exactprofile.report.result import Result, SiteResult
from exactprofile.runtime.errors import InputError, Notice, quote

R = TypeVar("R", bound=SiteResult)
Source: TypeAlias = Problem | Mapping[str, Any]  # with --by, the keys

_FEW_ROWS = 24  # of a table whose sites are not worth starting workers for
_NAMES = ("by", "jobs", "plot", "csv", "as_json")

flags = options.together(
    click.option("--unit", multiple=True, help="Show such units as kBq/m^2, Bq/g and g/cm^2."),
    click.option("--by", metavar="COLUMN", help="One result for each value of this column."),
    workers.jobs,
    options.plot,
    options.output("--csv", "Write the result as a table."),
    options.as_json,
)


class Runner:
    """One run of a command. It takes its own flags out of `choices`."""

    def __init__(self, choices: dict[str, Any]) -> None:
        self.by, self.jobs, plot, csv, as_json = map(choices.pop, _NAMES)
        self.outputs: tuple[bool, Path | None, Path | None] = as_json, plot, csv
        self.idle_unit = bool(choices["unit"]) and as_json and not (plot or csv)
        if self.jobs is not None and self.by is None:
            raise InputError("--jobs shares out sites, so it needs --by")

    def run(
        self, work: Callable[[Problem], R], source: Source, refutes: Callable[[R], bool]
    ) -> int:
        """Print the answer. The status is 1 if a result `refutes` its data, or a site fails."""
        result: Result
        if isinstance(source, Problem):
            result = one = work(source)
            status = refutes(one)
        else:
            few = getattr(source.get("measurements"), "count", 0) in range(_FEW_ROWS)
            with workers.workers(self.jobs or (1 if few else None)) as executor:
                result = sites = each_site(work, source, self.by, executor)
            status = any(site.result is None or refutes(site.result) for site in sites)
            options.warn(_bad_sites(sites))
        if self.idle_unit:
            options.warn([Notice("ignored", "--unit was passed over: JSON is in SI units.")])
        options.answer(result, *self.outputs)
        return int(status)


def _bad_sites(sites: Sites[SiteResult]) -> list[Notice]:
    """One warning for each cause, however many sites it cost."""
    names: dict[str, list[str]] = {}
    for site in sites:
        if site.error:
            names.setdefault(site.error, []).append(site.site)
    notices = []
    for error, (first, *others) in names.items():
        more = f" and {len(others):,} more" if others else ""
        notices.append(Notice("bad-site", f"{quote(first)}{more}: {error}"))
    return notices
