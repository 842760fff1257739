"""A new geometry or method is a class and one line. Every command then works, or says why not."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import arb, arb_mat

import exactprofile
from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import ONE, ZERO
from exactprofile.arithmetic.fields import BALL
from exactprofile.kernel.base import Kernel
from exactprofile.kernel.geometries import GEOMETRIES
from exactprofile.kernel.moments import power_moments
from exactprofile.methods.basis import Basis
from exactprofile.methods.least_squares import dot
from exactprofile.methods.registry import METHODS
from exactprofile.methods.system import System


class Beam(Kernel):
    """k(z) = eps A exp(-a z): a detector that loses nothing with distance."""

    far_power = 0

    @property
    def steepest(self):
        return self.setting.angle

    @property
    def offsets(self):
        return self.pixels

    def _constants(self, ar):
        s = self.setting
        return ar.number(s.sensitivity * self.area), ar.number(s.mu) / ar.cos(s.angle)

    def _moments(self, ar, count, top, width, decay):
        factor, a = self._constants(ar)
        factor *= ar.exp(-a * ar.number(top))
        return [factor * x for x in power_moments(ar, count, a + ar.number(decay), width)]

    def function(self):
        factor, a = self._constants(BALL)
        return lambda z: factor * (-a * z).exp()

    def series(self, z):
        return self.function()(z)

    def far_field(self, depth):
        return (self.function()(depth),) * 2

    def atoms(self):
        return {self.decay_key(): ONE}


class Decays(Basis):
    """exp(-j z / zeta) down to zeta, for j from 1 to the number of settings."""

    def __init__(self, experiment, choice):
        self.size, self.end, self.reach = len(experiment.groups), experiment.zeta, experiment.zeta
        self.decays = [(j + 1) / self.end for j in range(self.size)]

    def row(self, functional, ar):
        return [functional.moments(ar, 1, ZERO, self.end, decay)[0] for decay in self.decays]

    def functions(self, z):
        return [ball(-decay * z).exp() if z <= self.end else arb(0) for decay in self.decays]

    def value(self, unknowns, z):
        return dot(unknowns, self.functions(z))

    def scale(self, j):
        return ONE

    def samples(self):
        return arb_mat([self.functions(z) for z in self.grid()]), arb("1.01")


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.setitem(GEOMETRIES, "beam", Beam)
    monkeypatch.setitem(METHODS, "decays", (Decays, System))
    Path("p.toml").write_text(
        'mu = 30\nheight = "2 cm"\narea = "1 cm^2"\ndepth = "2 cm"\ncutoff = "2 cm"\n'
        'angles = ["0", "50 deg", "70 deg"]\nprofile = "1e9*exp(-z/0.01)"\n'
    )
    return lambda command, *flags: cli(command, "p.toml", *flags)


TOTAL = 1e7 * -math.expm1(-2)
SLANTS = 30 / np.cos(np.radians([0, 50, 70]))
RATES = 1e5 * -np.expm1(-(SLANTS + 100) * 0.02) / (SLANTS + 100)
BEAM = "--geometry", "beam", "--json"


def value(number):
    return float(number["value"])


def test_a_new_geometry_gives_its_own_numbers(run):
    assert list(map(value, run("simulate", *BEAM).json["rates"])) == pytest.approx(RATES)
    assert run("check", *BEAM).json["geometry"] == "beam"
    measured = "--rates", ";".join(map(str, RATES)), "--max-error", "0.01%"
    for method in ("polynomial", "voxel", "exponential"):
        total = run("solve", *BEAM, *measured, "--method", method).json["total"]
        assert value(total) == pytest.approx(TOTAL, rel=0.05)
    total = run("bounds", *BEAM, *measured, "--certificate", "c.json").json["total"]
    assert 0.99 * TOTAL < float(total["lower"]) < TOTAL < float(total["upper"]) < 1.01 * TOTAL
    assert exactprofile.verify("c.json").passed
    error = run("error", *BEAM).json
    assert (error["analytic"], value(error["actual"]) <= float(error["bound"])) == (None, True)
    assert run("digits", *BEAM).json["amplification_law"] is None


@pytest.mark.parametrize(
    "command",
    [
        ("scan", "--depths", "1cm:2cm:2"),
        ("scan", "--degrees", "3:4"),
        ("plan", "--count", "2"),
        ("plan", "--count", "1", "--time", "1h"),
        ("compare", "--method", "polynomial"),
    ],
    ids=" ".join,
)
def test_a_new_geometry_does_not_get_the_pencils_answer(run, command):
    own, pencils = run(*command, *BEAM), run(*command, "--geometry", "pencil", "--json")
    assert (own.status, pencils.status) == (0, 0)
    assert own.json != pencils.json


def test_a_new_geometry_has_its_own_closed_forms_or_is_refused(run):
    formulas = run("formula", *BEAM)
    assert (formulas.status == 2 and "beam" in formulas.err) or "R" not in formulas.out
    forms = exactprofile.formula(exactprofile.load("p.toml", geometry="beam"))
    assert [float(forms.rate(i)) for i in range(3)] == pytest.approx(RATES)
    assert float(forms.entry(0, 0)) == pytest.approx(1e-4 * -math.expm1(-0.6) / 30)


def test_a_new_geometry_gives_only_the_vectors_that_hold_for_it(run):
    Path("p.toml").write_text(Path("p.toml").read_text() + 'geometry = "beam"\n')
    assert run("vectors", "--kind", "all", "--out", "v.json").status == 0
    (case,) = json.loads(Path("v.json").read_text())["cases"]
    assert [float.fromhex(x) for x in case["inputs"]["rhs"][:3]] == pytest.approx(RATES)
    refusal = run("vectors", "--kind", "kernel", "--out", "v.json")
    assert (refusal.status, "beam" in refusal.err) == (2, True)


def test_a_new_method_solves_what_lies_in_its_span(run):
    flags = "--method", "decays"
    found = run("solve", *flags, "--slice", "0:1cm", "--json").json
    assert value(found["total"]) == pytest.approx(TOTAL, rel=1e-12)
    assert value(found["slices"][0]["total"]) == pytest.approx(1e7 * -math.expm1(-1), rel=1e-12)
    text = run("solve", *flags, "--csv", "t.csv", "--plot", "t.png").out
    assert "decays" in text
    # Its unknowns are no polynomial's, and nobody has looked for its humps.
    assert (found["degree"], "c1 z" in text, "no hump" in text) == (None, False, False)
    solution = exactprofile.solve("p.toml", method="decays")
    assert solution(0.01) == pytest.approx(1e9 / math.e)
    assert Fraction(solution.at(0).value) == pytest.approx(1e9)
    with pytest.raises(exactprofile.InputError, match="decays"):
        solution.to_sympy()


def test_a_new_method_is_analysed_and_compared(run):
    assert run("digits", "--method", "decays", "--json").json["amplification"] > 1
    (entry,) = run("compare", "--method", "decays", "--json").json["methods"]
    assert (entry["method"], value(entry["total"])) == ("decays", pytest.approx(TOTAL))


@pytest.mark.parametrize("command", [("scan",), ("formula",), ("solve", "--degree", "3")])
def test_a_new_method_is_refused_by_name_where_it_has_no_meaning(run, command):
    refusal = run(*command, "--method", "decays")
    assert (refusal.status, "decays" in refusal.err, refusal.err.count("\n")) == (2, True, 1)
