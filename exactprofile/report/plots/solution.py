"""A solution."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactprofile.methods.solution import Solution
from exactprofile.report.plots.style import CENTIMETRES, depth_grid, new_figure, profile_axes


def draw(axes: Axes, solution: Solution, **style: Any) -> None:
    """Add a solution's curve to a panel."""
    depths = depth_grid(solution.reach)
    axes.plot(depths * CENTIMETRES, solution(depths), **style)


def figure(solution: Solution) -> Figure:
    """rho* beside the true profile. The title says whether the data support it."""
    picture, (axes,) = new_figure()
    depth = solution.reach
    profile_axes(axes, solution.problem.profile, depth)
    name = (
        f"degree {solution.degree}" if solution.coefficients else f"{len(solution.layers)} layers"
    )
    if solution.damage is None:
        draw(axes, solution, label=rf"$\rho^*$, {name} (proved)")
    else:
        depths = depth_grid(depth)
        exact = [float(value) for value in solution.tabulate(list(depths))]
        axes.plot(depths * CENTIMETRES, exact, label=rf"$\rho^*$, {name} (proved)")
        limit = f"{solution.precision} digits" if solution.precision else solution.arithmetic
        draw(axes, solution, label=f"the same in {limit}", color="C3", linestyle="--")
    support = solution.support
    if not support.sufficient:
        axes.set_title("Insufficient data: this curve may be all noise", color="C3")
    elif support.digits is None:
        axes.set_title(
            f"From exact rates (measured ones would need {support.digits_needed} digits)"
        )
    else:
        axes.set_title(f"The rates' {support.digits} digits support this curve")
    axes.legend()
    return picture
