"""exactprofile compare"""

from pathlib import Path

from exactprofile.cli import options
from exactprofile.inputs.problem import Problem


@options.problem_command()
@options.confidence
@options.plot
@options.as_json
def command(problem: Problem, confidence: str, plot: Path | None, as_json: bool) -> int:
    """Run every method on one problem, beside the proved bounds."""
    from exactprofile.survey.compare import compare

    result = compare(problem, confidence)
    options.answer(result, as_json, plot)
    # Simulated rates fit their own profile, even where the bounds' assumptions exclude it.
    return int(not problem.simulated and result.bounds is not None and not result.bounds.consistent)
