"""The error against the working precision."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from exactprofile.arithmetic.fields import FORMATS
from exactprofile.arithmetic.precision import BITS_PER_DIGIT
from exactprofile.report.plots.style import new_figure

if TYPE_CHECKING:
    from exactprofile.api.digits import Digits


def figure(result: "Digits") -> Figure:
    """Predicted and observed errors, with the float formats that fall in the range."""
    picture, (axes,) = new_figure()
    runs = [run for run in result.runs if 0 < run.predicted < 1e300]
    seen = [(run.digits, run.observed) for run in runs if run.observed]
    predicted = [run.digits for run in runs], [run.predicted for run in runs]
    axes.semilogy(*predicted, label="predicted: worst case, to first order")
    axes.semilogy([x for x, _ in seen], [y for _, y in seen], "o", label="observed")
    for name, run in result.formats.items():
        place = FORMATS[name].bits / BITS_PER_DIGIT
        if run.error and result.runs[0].digits <= place <= result.runs[-1].digits:
            axes.plot(place, run.error, "D", color="C3")
            axes.annotate(name, (place, run.error), (6, 6), textcoords="offset points", color="C3")
    axes.axhline(result.tolerance, color="black", linestyle=":", label="tolerance")
    chosen = result.working_digits
    axes.axvline(chosen, color="C2", linestyle="--", label=f"{chosen} digits are enough")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="working precision (decimal digits)", ylabel="profile error / peak")
    axes.legend()
    return picture
