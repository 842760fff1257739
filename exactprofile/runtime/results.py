"""What every result can do. This is the one seam between the results and their reports.

A result names a module in `report/`, which is imported only when it is needed. So Python and the
command line show the very same reports, and a computation never pays for them.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar

from exactprofile.runtime.errors import Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_of(result: "Result", folder: str = "report") -> ModuleType:
    """The module that reports `result`."""
    return import_module(f"exactprofile.{folder}.{result._report}")


def warnings_of(result: "Result | None") -> tuple[Notice, ...]:
    """A result's warnings. Some kinds of result have none."""
    return getattr(result, "warnings", ())


class Result:
    """Its report module has `text` and `summary`; it may have `data` and `html` too."""

    _report: ClassVar[str]

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with `--json`."""
        data: dict[str, Any] = import_module("exactprofile.report.data").result_data(self)
        return data

    def __repr__(self) -> str:
        codes = ", ".join(dict.fromkeys(notice.code for notice in warnings_of(self)))
        summary = report_of(self).summary(self) + (f"; warnings: {codes}" if codes else "")
        return f"<{type(self).__name__}: {summary}>"

    def _repr_html_(self) -> str:
        return str(import_module("exactprofile.report.layout").result_html(self))


class Plotted(Result):
    """A result whose command has `--plot`. Its module in `report/plots/` has `figure`."""

    def plot(self) -> "Figure":
        """The command's plot, as a matplotlib figure."""
        figure: Figure = report_of(self, "report.plots").figure(self)
        return figure


class Tabulated(Result):
    """A result whose command writes a table. Its report module has `columns`."""

    def to_table(self) -> dict[str, list[object]]:
        """The command's table by columns, ready for a DataFrame. Its numbers are floats."""
        columns = report_of(self).columns(self)
        table: dict[str, list[object]] = import_module("exactprofile.report.data").floats(columns)
        return table
