"""The error and the amplification against the degree, or against the length."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from exactprofile.accuracy.sweeps import DegreeScan, DegreeTrial, LengthScan, LengthTrial
from exactprofile.report.plots.style import CENTIMETRES, new_figure


def figure(scan: DegreeScan | LengthScan) -> Figure:
    """Two panels, with the best trial marked. With no true profile, the first shows the total."""
    picture, (left, right) = new_figure(2)
    trials: tuple[DegreeTrial, ...] | tuple[LengthTrial, ...]
    if isinstance(scan, DegreeScan):
        trials, places = scan.degrees, [float(x.degree) for x in scan.degrees]
        label, best = "degree", float(scan.best)
        for axes in (left, right):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        trials, places = scan.lengths, [float(x.length) * CENTIMETRES for x in scan.lengths]
        label, best = "length L (cm)", float(scan.best or 0) * CENTIMETRES
    if isinstance(scan, LengthScan) and scan.best is None:
        left.plot(places, [float(x.total) for x in scan.lengths], "o-")
        left.set(xlabel=label, ylabel="total", title="The total of each solution")
    else:
        left.semilogy(places, [x.error or float("nan") for x in trials], "o-")
        left.axvline(best, color="C2", linestyle="--", label=f"the least error, at {best:g}")
        left.set(xlabel=label, ylabel="largest error / true peak", title="The method's own error")
        left.legend()
    right.semilogy(places, [x.amplification for x in trials], "o-", color="C1")
    right.set(xlabel=label, ylabel="amplification", title="The effect of errors in the rates")
    return picture
