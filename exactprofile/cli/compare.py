"""exactprofile compare"""

from pathlib import Path
from typing import Any

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem


@options.problem_command()
@options.confidence
@options.length
@options.plot
@options.as_json
def command(problem: Problem, plot: Path | None, as_json: bool, **choices: Any) -> int:
    """Run every method on one problem, beside the proved bounds."""
    from exactprofile.survey.compare import compare

    result = compare(problem, **choices)
    options.answer(result, as_json, plot)
    # Simulated rates fit their own profile, even where the bounds' assumptions exclude it.
    return int(not problem.simulated and result.bounds is not None and not result.bounds.consistent)
