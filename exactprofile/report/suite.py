"""The report of `vectors`."""

from collections import Counter
from typing import TYPE_CHECKING

from exactprofile.report.layout import page, paragraph

if TYPE_CHECKING:
    from exactprofile.vectors.suite import Suite


def kinds(suite: "Suite") -> str:
    """How many cases there are of each kind."""
    counts = Counter(case.kind for case in suite.cases)
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())


def summary(suite: "Suite") -> str:
    """One line."""
    return f"{len(suite.cases):,} cases, proved to {suite.digits} digits ({kinds(suite)})"


def text(suite: "Suite") -> str:
    """The warnings, and what the suite holds."""
    return page(
        suite.warnings, paragraph(f"Test vectors from seed {suite.seed}: {summary(suite)}.")
    )


def data(suite: "Suite") -> dict[str, object]:
    """The JSON object, to which the command adds the `path` that it wrote."""
    counts = Counter(case.kind for case in suite.cases)
    return {"cases": len(suite.cases), "kinds": counts, "warnings": suite.warnings}
