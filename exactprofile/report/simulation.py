"""The report of `simulate`: a table that the other commands read."""

from typing import TYPE_CHECKING

from exactprofile.report.data import Columns, columns_csv
from exactprofile.report.layout import as_html, page, table

if TYPE_CHECKING:
    from exactprofile.api.simulate import Simulation


def _columns(result: "Simulation") -> Columns:
    rows = result.rows()
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key, "") for row in rows] for key in keys}


def text(result: "Simulation") -> str:
    """CSV."""
    return columns_csv(_columns(result)).rstrip("\n")


def html(result: "Simulation") -> str:
    """The same table, after the warnings."""
    columns = _columns(result)
    return as_html(page(result.warnings, table(list(columns), zip(*columns.values(), strict=True))))


def summary(result: "Simulation") -> str:
    """One line."""
    return f"{len(result.rates):,} proved rates" + (", with noise drawn" if result.counts else "")
