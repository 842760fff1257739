from fractions import Fraction

import pytest
from oracles import problem

from exactprofile import (
    InputError,
)


def test_materials():
    keys = {"mu": None, "material": "Concrete", "density": "2.3 g/cm^3"}
    assert round(float(problem(**keys, energy="662 keV").measurements[0].mu), 1) == 18.1
    # NIST tabulates 0.06495 cm^2/g at 1 MeV.
    rows = [{"angle": 0, "energy": "1 MeV"}, {"angle": 0, "mu": 5}]
    found = problem(**keys, profile="1", measurements=rows).measurements
    assert [m.mu for m in found] == [Fraction("6.495") * Fraction("2.3"), 5]
    for change, cause in (
        ({"energy": "21 MeV"}, "outside"),
        ({"energy": "0.5 keV"}, "outside"),
        ({"energy": 662}, "needs a unit"),
        ({"energy": "1 MeV", "density": 2.3}, "needs a unit"),
        ({"energy": "1 MeV", "material": "concret"}, "did you mean 'concrete'"),
        ({"energy": "1 MeV", "mu": 18}, "not both"),
        ({}, "energy is missing"),
    ):
        with pytest.raises(InputError, match=cause):
            problem(**keys | change)
