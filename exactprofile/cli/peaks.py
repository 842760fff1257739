"""exactprofile peaks"""

from pathlib import Path
from typing import Any

import click

from exactprofile.cli import options


@click.command()
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1, required=True, type=Path)
@click.option("--nuclide", metavar="NAME", help="Take its lines and yields, as in Cs-137.")
@click.option("--energy", multiple=True, metavar="KEV", help="A line's energy (repeatable).")
@click.option("--valley", metavar="FROM:TO", help="Also count this window below a line, in keV.")
@click.option("--own-valley", metavar="RATIO", help="The detector's own ratio of valley to peak.")
@click.option(
    "--angle", multiple=True, metavar="ANGLE", help="For all spectra, or once for each (90 deg)."
)
@click.option("--record", type=int, metavar="N", help="Which spectrum of a file, from 1.")
@click.option(
    "--calibration",
    metavar="A,B[,C]",
    help="Channel i is at A + B i + C i^2 keV. The word 'file' vouches for the file's own scale.",
)
@click.option("--fwhm", metavar="KEV", help="A peak's width at 662 keV, if not as measured.")
@options.plot
@options.as_json
def command(plot: Path | None, as_json: bool, **choices: Any) -> None:
    """Print the net areas in spectra, as a CSV that bounds reads."""
    from exactprofile.api.peaks import peaks

    options.protect(choices["spectra"], [plot])
    options.answer(peaks(**choices), as_json, plot, bare=True)
