"""exactprofile check"""

from exactprofile.api.problem import Problem, check
from exactprofile.cli import options


@options.problem_command()
@options.as_json
def command(problem: Problem, as_json: bool) -> None:
    """Show the problem as it was understood, and all that went unused."""
    options.answer(check(problem), as_json)
