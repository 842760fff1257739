"""Proved numbers in the user's units, against the units' definitions."""

from decimal import Decimal
from fractions import Fraction
from random import Random

from oracles import field, log_uniform

from exactprofile import Enclosure
from exactprofile.reading.arguments import read_units


def conversions(r: Random) -> None:
    """Bounds are rounded outward and only a little, and an enclosure keeps both of its ends."""
    density = Fraction(log_uniform(r, 2, 4))
    curie = 37 * 10**9
    sizes = {
        "total": {"kBq/m^2": 1000, "Bq/cm^2": 10**4, "mCi/km^2": Fraction(curie, 10**9)},
        "concentration": {
            "Bq/cm^3": 10**6,
            "Bq/kg": density,
            "Bq/g": 1000 * density,
            "pCi/g": 1000 * density * curie / 10**12,
        },
        "depth": {"mm": Fraction(1, 1000), "g/cm^2": 10 / density, "kg/m^2": 1 / density},
    }
    names = {kind: r.choice(list(known)) for kind, known in sizes.items()}
    units = read_units(names.values(), field(density=density))
    for kind, name in names.items():
        unit, size = getattr(units, kind), sizes[kind][name]
        ends = sorted(Decimal(log_uniform(r, -9, 12, r.randint(1, 15))) for _ in "12")
        per = r.choice([Fraction(1), Fraction(log_uniform(r, -4, 1))])
        lower, upper = (Fraction(x) * size * per for x in unit.limits(*ends, per))
        assert lower <= ends[0] <= lower * 1.002 and upper / 1.002 <= ends[1] <= upper
        shown = unit.enclosure(Enclosure(ends[1], ends[0]))
        assert all((Fraction(ends[1]) + x * Fraction(ends[0])) / size in shown for x in (-1, 1))
