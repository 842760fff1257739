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
    from exactprofile.report.methods import comparison_text
    from exactprofile.survey.compare import compare

    result = compare(problem, confidence)
    if plot:
        from exactprofile.report.figure import save
        from exactprofile.report.method_plots import comparison_figure

        save(comparison_figure(result), plot)
    options.answer(result, as_json, comparison_text)
    # Simulated rates fit their own profile, even where the bounds' assumptions exclude it.
    return int(not problem.simulated and result.bounds is not None and not result.bounds.consistent)
