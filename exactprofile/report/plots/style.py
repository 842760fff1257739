"""What every plot shares. No pyplot, so no global state and no window."""

import io
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from exactprofile.inputs.profile import Profile
from exactprofile.methods.sampling import profile_values
from exactprofile.runtime.errors import unknown
from exactprofile.runtime.writing import whole_file

CENTIMETRES = 100
DEPTH_LABEL = "depth z (cm)"
CONCENTRATION_LABEL = r"activity concentration $\rho$ (s$^{-1}$ m$^{-3}$)"
TOTAL_UNIT = "s$^{-1}$ m$^{-2}$"
_FORMATS = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _Figure(Figure):
    """A notebook shows it, though pyplot has never set up its display."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=90)
        return picture.getvalue()


def new_figure(columns: int = 1, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure with a grid of panels."""
    width = 7.0 if columns == 1 else 5.0 * columns
    figure = _Figure(figsize=(width, 4.4 * rows if rows == 1 else 3.6 * rows), layout="constrained")
    panels = [figure.add_subplot(rows, columns, i + 1) for i in range(rows * columns)]
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def depth_grid(depth: Fraction | float, count: int = 401) -> NDArray[np.float64]:
    """Even depths from the surface to just above `depth`."""
    return np.linspace(0, float(depth) * (1 - 1e-12), count)


def profile_axes(axes: Axes, profile: Profile | None, depth: Fraction | float) -> None:
    """Label a panel of concentration against depth, and draw the true profile if there is one."""
    axes.set(xlabel=DEPTH_LABEL, ylabel=CONCENTRATION_LABEL)
    axes.axhline(0, color="black", linewidth=0.6)
    if profile is not None:
        depths = depth_grid(depth)
        values = profile_values(profile, depths)
        axes.plot(depths * CENTIMETRES, values, color="0.75", linewidth=5, label="true profile")


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's suffix."""
    kind = Path(path).suffix.lower().removeprefix(".") or "png"
    if kind not in _FORMATS:
        raise unknown("plot format", kind, _FORMATS)
    with whole_file(path) as file:
        figure.savefig(file, format=kind, dpi=120, metadata=_FORMATS[kind])
