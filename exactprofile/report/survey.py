"""What the reports of a profile share: what the numbers count, and how deep the data see."""

from exactprofile.inputs.display import Units
from exactprofile.inputs.setup import Setup
from exactprofile.kernel.reach import UNSEEN_SHARE, blind_depth
from exactprofile.report.layout import paragraph


def footing(problem: Setup, units: Units) -> str:
    """The last lines of a report."""
    depth = f"{units.depth.of(blind_depth(problem)):.2g} {units.depth.name}"
    lines = [
        f"The data are blind below about {depth}: under {UNSEEN_SHARE:.0%} of any count would come "
        "from there if the activity were uniform."
    ]
    if problem.in_becquerels:
        source = f", with the yields of {problem.nuclide}" if problem.nuclide else ""
        lines.append(f"Activities hold for the time of the measurement{source}.")
    return paragraph(" ".join(lines))
