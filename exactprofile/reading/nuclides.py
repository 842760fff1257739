"""A nuclide's photon lines, from the Decay Data Evaluation Project's files in roentgen."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from exactprofile.arithmetic.exact import ONE, ZERO, exact_text
from exactprofile.runtime.errors import InputError, missing_extra, unknown

_TYPED_WITHIN = 1  # keV, as in 662 for 661.66
_SAME_ENERGY = Fraction(1, 10)  # keV
_SHORT_LIVED = 10  # times the parent's half-life; a daughter that lives longer stays far weaker
# The natural series pass through these, whose own data are lacking.
_MISSING_LINKS = {"Th-230": "Ra-226", "Th-227": "Ra-223", "Th-229": "Ra-225", "U-233": "Th-229"}


@dataclass(frozen=True)
class Line:
    """`line_yield` photons per decay, of `energy` keV. An X-ray is no gamma ray."""

    energy: Fraction
    line_yield: Fraction
    is_gamma: bool


@dataclass(frozen=True)
class Nuclide:
    """`evaluation` names the laboratories that evaluated the data, and the year.

    `daughters` pairs each with its share of the decays. A chain, whose name ends in D, also has
    the lines of the `members` that are in equilibrium with its head.
    """

    name: str
    evaluation: str
    lines: tuple[Line, ...]
    half_life: Fraction = ZERO  # in seconds
    daughters: tuple[tuple[str, Fraction], ...] = ()
    members: tuple[str, ...] = ()

    def near(self, energy: Fraction, within: Fraction | int = _TYPED_WITHIN) -> list[Line]:
        """The lines within `within` keV of `energy`."""
        return [line for line in self.lines if abs(line.energy - energy) <= within]

    def line_at(self, energy: Fraction) -> Line:
        """The strongest line within 1 keV, together with any other of the same energy.

        It is refused if a daughter in equilibrium would give more photons there.
        """
        line = self._strongest(energy)
        if daughter := _emitter(self.name, energy, line.line_yield if line else ZERO):
            raise InputError(_daughter_message(self, daughter, energy, weaker=line is not None))
        if line is None:
            strongest = sorted(self.lines, key=lambda x: (not x.is_gamma, -x.line_yield))[:5]
            listed = ", ".join(map(exact_text, sorted(x.energy for x in strongest)))
            hint = f"; its strongest are at {listed} keV" if listed else ""
            raise InputError(f"{self.name} has no line at {exact_text(energy)} keV{hint}")
        return line

    def is_outshone_at(self, energy: Fraction) -> bool:
        """Whether `line_at` would refuse the energy, for a daughter's sake."""
        line = self._strongest(energy)
        return _emitter(self.name, energy, line.line_yield if line else ZERO) is not None

    def _strongest(self, energy: Fraction) -> Line | None:
        line = max(self.near(energy), key=lambda x: x.line_yield, default=None)
        if line is None:
            return None
        together = sum((x.line_yield for x in self.near(line.energy, _SAME_ENERGY)), ZERO)
        return Line(energy=line.energy, line_yield=together, is_gamma=line.is_gamma)


def read_nuclide(name: object) -> Nuclide:
    """The nuclide called Cs-137, cs137 or 137Cs."""
    text, files = re.sub(r"[\s_^-]", "", str(name)).lower(), _files()
    spellings = {x.replace("-", "").lower(): x for x in files}
    spellings |= {"".join(reversed(x.split("-"))).lower(): x for x in files}
    if text in spellings:
        return _parsed(spellings[text])
    raise _lacking(text) or unknown("nuclide", name, files)


def _lacking(text: str) -> InputError | None:
    """The error for a well-formed name, which is no misspelling of another nuclide."""
    match = re.fullmatch(r"([a-z]+)(\d{1,3})(m?)", text) or re.fullmatch(r"(\d{1,3})([a-z]+)", text)
    if match is None:
        return None
    import roentgen  # It is slow to import.

    mass, symbol = sorted(match.group(1, 2))
    numbers = {str(x["symbol"]).lower(): int(x["z"]) for x in roentgen.elements}
    numbers |= {x: z for z, x in enumerate(("np", "pu", "am", "cm", "bk", "cf", "es"), 93)}
    if symbol not in numbers or not numbers[symbol] <= int(mass) <= 3 * numbers[symbol]:
        return None
    name = f"{symbol.title()}-{mass}{'m' * (match.lastindex == 3 and text.endswith('m'))}"
    return InputError(
        f"we lack the decay data of {name}; leave out the nuclide, and give each line's line_yield"
    )


def _emitter(parent: str, energy: Fraction, least: Fraction) -> Nuclide | None:
    """The daughter with the most photons at `energy` per decay of `parent`, if over `least`."""
    found = None
    for name, share in _descendants(parent).items():
        line = _parsed(name)._strongest(energy)
        if line is not None and share * line.line_yield > least:
            found, least = _parsed(name), share * line.line_yield
    return found


@cache
def _descendants(parent: str) -> dict[str, Fraction]:
    """Each daughter that can grow in, with its decays per decay of `parent` in equilibrium."""
    head, shares = _parsed(parent), dict[str, Fraction]()
    waiting = list(head.daughters)
    while waiting:
        name, share = waiting.pop()
        if name in _MISSING_LINKS:
            waiting.append((_MISSING_LINKS[name], share))
        elif name in _files() and _parsed(name).half_life <= _SHORT_LIVED * head.half_life:
            shares[name] = shares.get(name, ZERO) + share
            waiting += [(x, share * branch) for x, branch in _parsed(name).daughters]
    return {name: share for name, share in shares.items() if name not in head.members}


def _daughter_message(parent: Nuclide, daughter: Nuclide, energy: Fraction, *, weaker: bool) -> str:
    chains = [x for x in _files() if x.endswith("D") and daughter.name in _parsed(x).members]
    chain = f", or {' or '.join(chains)} for that chain in equilibrium" if chains else ""
    return (
        f"the line at {exact_text(energy)} keV is that of {daughter.name}, a daughter of "
        f"{parent.name}, which has {'a weaker one' if weaker else 'none'} there; give the nuclide "
        f"{daughter.name}{chain}, or give line_yield"
    )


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
    heading = {row[0]: row[1:] for row in rows if row[0][:1].isalpha()}
    lines = []
    for row in rows:
        is_photon = len(row) > 4 and row[0][:1].isdigit() and row[4].startswith(("g", "X"))
        # A file may go on to the lines of its descendants, and then names each line's parent.
        if is_photon and row[2] and set(row[8:]) <= {"", name}:
            line_yield = Fraction(row[2]) / 100
            lines.append(Line(Fraction(row[0]), line_yield, is_gamma=row[4].startswith("g")))
    return Nuclide(
        name=name,
        evaluation=f"DDEP, {heading.get('Reference', ['undated'])[0]}",
        lines=tuple(lines),
        half_life=Fraction(heading["Half-life (s)"][0]),
        daughters=_daughters(name, heading.get("Daughter(s)", [])),
        members=tuple(heading.get("In equilibrium with", ())),
    )


def _daughters(name: str, cells: list[str]) -> tuple[tuple[str, Fraction], ...]:
    """From cells that give the mode, the daughter and the percentage of each branch."""
    branches = {
        x: Fraction(percent) / 100 for x, percent in zip(cells[1::3], cells[2::3], strict=True)
    }
    # The files name only ground states, but this decay feeds an isomer with lines of its own.
    return (("Pa-234m", ONE),) if name == "Th-234" else tuple(branches.items())
