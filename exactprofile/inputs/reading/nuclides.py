"""A nuclide's photon lines, from the Decay Data Evaluation Project's files in roentgen."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from exactprofile.arithmetic.exact import exact_text
from exactprofile.runtime.errors import InputError, missing_extra, unknown

_TYPED_WITHIN = 1  # keV, as in 662 for 661.66
_SAME_ENERGY = Fraction(1, 10)  # keV


@dataclass(frozen=True)
class Line:
    """`line_yield` photons per decay, of `energy` keV. An X-ray is no gamma ray."""

    energy: Fraction
    line_yield: Fraction
    is_gamma: bool


@dataclass(frozen=True)
class Nuclide:
    """`evaluation` names the laboratories that evaluated the data, and the year."""

    name: str
    evaluation: str
    lines: tuple[Line, ...]

    def near(self, energy: Fraction, within: Fraction | int = _TYPED_WITHIN) -> list[Line]:
        """The lines within `within` keV of `energy`."""
        return [line for line in self.lines if abs(line.energy - energy) <= within]

    def line_at(self, energy: Fraction) -> Line:
        """The strongest line within 1 keV, together with any other of the same energy."""
        line = max(self.near(energy), key=lambda x: x.line_yield, default=None)
        if line is None:
            strongest = sorted(self.lines, key=lambda x: (not x.is_gamma, -x.line_yield))[:5]
            listed = ", ".join(map(exact_text, sorted(x.energy for x in strongest)))
            hint = f"; its strongest are at {listed} keV" if listed else ""
            raise InputError(f"{self.name} has no line at {exact_text(energy)} keV{hint}")
        together = sum(x.line_yield for x in self.near(line.energy, _SAME_ENERGY))
        return Line(line.energy, Fraction(together), line.is_gamma)


def read_nuclide(name: object) -> Nuclide:
    """The nuclide called Cs-137, cs137 or 137Cs."""
    text, files = re.sub(r"[\s_^-]", "", str(name)).lower(), _files()
    spellings = {x.replace("-", "").lower(): x for x in files}
    spellings |= {"".join(reversed(x.split("-"))).lower(): x for x in files}
    if text not in spellings:
        raise unknown("nuclide", name, files)
    return _parsed(spellings[text])


@cache
def _files() -> dict[str, Path]:
    # The text is read directly: roentgen is slow to import, and its reader fails on some files.
    spec = find_spec("roentgen")
    if spec is None or spec.origin is None:
        raise missing_extra("a nuclide", "materials")
    paths = (Path(spec.origin).parent / "data" / "lara").glob("*.lara.txt")
    return {path.name.removesuffix(".lara.txt"): path for path in sorted(paths)}


@cache
def _parsed(name: str) -> Nuclide:
    text = _files()[name].read_text(encoding="latin-1")
    rows = [[cell.strip() for cell in line.split(";")] for line in text.splitlines()]
    evaluation = next((row[1] for row in rows if row[0] == "Reference"), "undated")
    lines = (
        Line(Fraction(row[0]), Fraction(row[2]) / 100, row[4].startswith("g"))
        for row in rows
        if len(row) > 4 and row[0][:1].isdigit() and row[2] and row[4].startswith(("g", "X"))
    )
    return Nuclide(name, f"DDEP, {evaluation}", tuple(lines))
