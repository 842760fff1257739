"""The resolution kernel, and the proved constant at each depth."""

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from exactprofile.arithmetic.exact import exact_text
from exactprofile.report.plots.style import CENTIMETRES, DEPTH_LABEL, depth_grid, new_figure

if TYPE_CHECKING:
    from exactprofile.api.error import ErrorBounds


def figure(result: "ErrorBounds") -> Figure:
    """G(z, s) for a few depths z, down to and past zeta; and the constant at each depth."""
    picture, (left, right) = new_figure(2)
    zeta = result.total.bottom
    sources = depth_grid(zeta * Fraction(11, 10))[1:]
    inside = []
    for i, share in enumerate((Fraction(1, 10), Fraction(4, 10), Fraction(7, 10))):
        values = np.divide(result.resolution(zeta * share, sources), CENTIMETRES)
        inside.append(values[sources <= float(zeta) * 0.9])
        label = f"z = {exact_text(zeta * share * CENTIMETRES)} cm"
        left.plot(sources * CENTIMETRES, values, color=f"C{i}", label=label)
        left.axvline(float(zeta * share) * CENTIMETRES, color=f"C{i}", linestyle=":")
    left.axvspan(
        float(zeta) * CENTIMETRES, sources[-1] * CENTIMETRES, color="0.9", label=r"below $\zeta$"
    )
    reach = 1.6 * float(np.quantile(np.abs(inside), 0.98))
    left.set(xlabel="depth s of the activity (cm)", ylabel="G(z, s) (1/cm)", ylim=(-reach, reach))
    left.set_title(r"Resolution kernel: $\rho^*(z) = \int G(z,s)\,\rho(s)\,ds$")
    left.legend(fontsize="small")
    depths = [float(x.depth) * CENTIMETRES for x in result.depths]
    right.plot(depths, [float(x.constant) for x in result.depths], "o", label="at each depth")
    right.axhline(float(result.constant), color="C3", label="at every depth")
    right.set(xlabel=DEPTH_LABEL, ylabel=f"error per unit of B (m$^{{{result.order}}}$)", ylim=0)
    right.set_title(f"Proved constant, M = {result.order}")
    right.legend(fontsize="small")
    return picture
