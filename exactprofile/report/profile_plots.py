"""Plots of solutions."""

from fractions import Fraction
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactprofile.accuracy.scan import Scan
from exactprofile.arithmetic.exact import exact_text
from exactprofile.methods.solution import Solution
from exactprofile.report.figure import CENTIMETRES, depth_grid, new_figure, profile_axes

_MOST_CURVES = 12


def _end(solution: Solution) -> Fraction:
    return solution.layers[-1].bottom if solution.layers else solution.problem.zeta


def draw(axes: Axes, solution: Solution, **style: Any) -> None:
    """Add a solution's curve to a panel."""
    depths = depth_grid(_end(solution))
    axes.plot(depths * CENTIMETRES, solution(depths), **style)


def solution_figure(solution: Solution) -> Figure:
    """rho* beside the true profile. The title says whether the data support it."""
    figure, (axes,) = new_figure()
    depth = _end(solution)
    profile_axes(axes, solution.problem.profile, depth)
    name = f"degree {solution.degree}" if solution.degree else f"{len(solution.layers)} layers"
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
    return figure


def scan_figure(scan: Scan) -> Figure:
    """The curve at each depth; those that look physical are solid."""
    figure, (axes,) = new_figure()
    shown = scan.depths[:: -(-len(scan.depths) // _MOST_CURVES)]
    profile_axes(axes, shown[0].solution.problem.profile, max(trial.depth for trial in shown))
    for i, trial in enumerate(shown):
        draw(
            axes,
            trial.solution,
            color=colormaps["viridis"](0.9 * i / len(shown)),
            linestyle="-" if trial.verdict == "physical" else ":",
            label=rf"$\zeta$ = {exact_text(trial.depth * CENTIMETRES)} cm: {trial.verdict}",
        )
    if any(notice.code == "insufficient-data" for notice in scan.warnings):
        axes.set_title("Insufficient data: these curves may be all noise", color="C3")
    axes.legend(fontsize="small")
    return figure
