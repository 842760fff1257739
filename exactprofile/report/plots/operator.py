"""An operator's singular values and functions."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from exactprofile.report.plots.style import CENTIMETRES, DEPTH_LABEL, new_figure

if TYPE_CHECKING:
    from exactprofile.api.operator import Operator

_MOST_CURVES = 6


def figure(result: "Operator") -> Figure:
    """Each value has the colour of its function."""
    picture, (left, right) = new_figure(2)
    values = result.singular_values()
    shares = [float(x.value / values[0].value) for x in values if x.value]
    left.semilogy(range(1, len(shares) + 1), shares, ".-", color="0.6")
    # The surface is left out, since a ring's kernel may be infinite there.
    depths = np.linspace(0, float(result.depth) * (1 - 1e-12), 401)[1:]
    curves = result.singular_functions(depths)[:_MOST_CURVES] * float(result.depth) ** 0.5
    right.axhline(0, color="black", linewidth=0.6)
    for k, curve in enumerate(curves):
        left.plot(k + 1, shares[k], "o", color=f"C{k}")
        right.plot(depths * CENTIMETRES, curve, color=f"C{k}", label=f"$v_{k + 1}$")
    zeros = len(values) - len(shares)
    left.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    left.set(
        title="Singular values (proved)" + (f", and {zeros} at zero" if zeros else ""),
        xlabel="k",
        ylabel=r"$\sigma_k\,/\,\sigma_1$",
    )
    right.set(
        title="Singular functions (estimates)", xlabel=DEPTH_LABEL, ylabel=r"$\sqrt{\zeta}\;v_k(z)$"
    )
    right.legend(loc="upper center", ncols=3, fontsize="small")
    return picture
