"""The statement that is printed is the statement that is proved."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from oracles import CASES, EXAMPLES, FIELD, FIG3, ROOT, codes, field, problem, views

from exactprofile import bounds, load, simulate, solve, verify

VALLEY, CONCRETE = EXAMPLES / "valley.toml", EXAMPLES / "concrete.toml"
RELEASED = ROOT / "tests" / "data" / "released"


def words(text):
    return " ".join(text.split())


def test_each_site_is_proved_for_the_assumption_as_typed(cli):
    flags = "--measurements", CASES / "tails.csv", "--by", "site", "--tail-length", "5g/cm^2"
    text = words(cli("bounds", EXAMPLES / "soil.toml", *flags).out)
    assert (text.count("exp(-z/"), "exp(-z/(5 g/cm^2))" in text) == (1, True)


@pytest.mark.parametrize(
    ("keys", "assumed", "said"),
    [
        ({}, {"tail_length": "5g/cm^2"}, "exp(-z/(5 g/cm^2)), and"),
        ({}, {"tail_length": 0.05, "tail_from": "1e1cm", "unit": "mm"}, "(50 mm)) below 1e1 cm"),
        ({"depth": "26 g/cm^2"}, {"max_concentration": "9Bq/g"}, "26 g/cm^2, is at most 9 Bq/g"),
        ({"depth": "1 m", "line_yield": None}, {"max_concentration": 5e6}, "5000000 1/(s m^3)"),
        ({"efficiency_error": "3%"}, {}, "efficiencies that are each right to 3%"),
        ({"mu_error": "0.2 /m"}, {}, "a mu that is right to 2%"),
    ],
)
def test_the_scope_has_every_hypothesis_in_the_users_words(keys, assumed, said):
    assert said in bounds(field(measurements=views((0, 45), live_time=9), **keys), **assumed).scope


def test_simulated_data_are_named_first(cli):
    flags = "--measurements", CASES / "misnamed.csv"
    result = cli("bounds", VALLEY, *flags, "--tail-length", "5cm")
    assert result.out.startswith("Warning (simulated)")
    unread = load(FIG3, measurements=CASES / "misnamed.csv", geometry="ring")
    assert codes(solve(unread))[0] == "simulated"
    assert "simulated" not in codes(bounds(FIELD)) + codes(solve(FIG3))


def test_a_default_pencil_is_named_in_field_work():
    cone = load(CASES / "cone.toml", measurements=CASES / "cone_normal.csv", depth="5 cm")
    assert "pencil" in codes(bounds(cone))
    assert "pencil" in codes(simulate(cone.replace(profile="exp(-z)")))
    assert "pencil" in codes(bounds(load(FIELD, height="40 cm")))
    assert "pencil" not in codes(bounds(cone.replace(geometry="pencil"))) + codes(bounds(FIELD))


@pytest.mark.parametrize(
    ("profile", "assumed", "fault"),
    [
        ("exp(-z/0.01)", {"tail_length": "9 mm"}, "falls more slowly"),
        ("exp(-z/0.01)", {"tail_length": "10 mm", "falling": True, "max_concentration": 1}, None),
        ("z*exp(-z/0.002)", {"tail_length": "4 mm", "tail_from": "3.9 mm"}, "falls more slowly"),
        ("z*exp(-z/0.002)", {"tail_length": "4 mm", "tail_from": "4 mm"}, None),
        ("z*exp(-z/0.002)", {"falling": True}, "rises"),
        ("exp(-z/0.01)", {"max_concentration": 0.99}, "exceeds"),
        ("0.015 - z", {}, "is negative"),
        ([{"top": 0.011, "bottom": 0.01101, "concentration": 1}], {"falling": True}, "rises"),
    ],
)
def test_a_true_profile_that_breaks_an_assumption_is_named(profile, assumed, fault):
    design = problem(profile=profile, angles=[0], cutoff="0.02", sigma="5%")
    found = [x.message for x in bounds(design, **assumed).warnings if "breaks" in x.message]
    assert [fault in message for message in found] == [True] * bool(fault)


def test_no_mean_is_above_the_largest_concentration(cli):
    flags = "--tail-length 20cm --tail-from 20cm --max-concentration 15Bq/g --unit Bq/g,cm"
    flags += " --calibration-error 20% --slice 10cm:20cm --slice 0:7g/cm^2 --certificate c.json"
    means = cli("bounds", CONCRETE, *flags.split()).out.split("mean, Bq/g")[1].splitlines()[1:3]
    assert [Decimal(line.split()[-1]) for line in means] == [15, 15]
    assert verify("c.json").passed
    document = json.loads(Path("c.json").read_text())
    document["slices"][0]["upper"] = "3449999"
    Path("c.json").write_text(json.dumps(document))
    assert not verify("c.json").passed


def test_a_bare_number_beside_a_unit_stays_in_si_and_says_so():
    design = field(measurements=views((0, 45), live_time=9), profile="exp(-z/0.02)")
    result = bounds(design, ["0:2"], tail_length=6, level="0.1", unit="Bq/g,cm")
    said = " ".join(x.message for x in result.warnings)
    assert (result.tail_length, float(result.level)) == (6, 0.1)
    assert all(x in said for x in ("600 cm", "200 cm", "7.69231e-08 Bq/g"))
    assert "no unit" not in str(bounds(design, ["0:2cm"], tail_length="6 m", unit="cm").warnings)
    assert "no unit" not in str(bounds(design, tail_length=6, unit="kBq/m^2").warnings)


def test_a_confidence_that_changes_nothing_is_named(cli):
    def ignored(*arguments):
        return [
            x
            for x in cli("bounds", *arguments, "--json").json["warnings"]
            if x["code"] == "ignored"
        ]

    assert "confidence" in ignored(FIG3, "--confidence", "0.95")[0]["message"]
    assert ignored(FIG3) == ignored(FIELD, "--confidence", "0.9") == []


@pytest.mark.parametrize(
    ("path", "said"),
    [
        (CASES / "downgrade.json", "format version 1"),
        (RELEASED / "backgrounds-certificate-2.json", "one true background rate"),
    ],
)
def test_a_certificate_that_passes_by_older_limits_says_so(path, said):
    result = verify(path)
    assert (result.passed, said in result.scope) == (True, True)
    assert "version" not in verify(RELEASED / "certificate-1.json").scope


def test_a_stored_certificate_keeps_the_mu_that_it_was_made_with():
    path = RELEASED / "steel-certificate-2.json"
    assert verify(path).passed
    assert Decimal(json.loads(path.read_text())["total"]["lower"]) > bounds(
        CASES / "steel.toml"
    ).total.lower * Decimal("1.03")


def test_sites_that_are_proved_for_different_things_are_named(cli):
    Path("t.csv").write_text("site,angle,rate,sigma,max_error\nA,0,9,1,\nB,0,9,,1\nC,0,8,1,\n")
    text = words(cli("bounds", FIELD, "--measurements", "t.csv", "--by", "site").out)
    first, second = text.split("At 'A', 'C':")[1].split("At 'B':")
    assert ("95% limits" in first, "hard limits" in second) == (True, True)


@pytest.mark.parametrize(
    ("run", "flag", "value"),
    [
        (("simulate", FIG3), "depth", "1cm"),
        (("simulate", FIG3), "live-time", "9"),
        (("formula", FIG3), "mu", "3"),
        (("error", FIG3, "--angles", "0"), "confidence", "0.9"),
        (("plan", FIG3, "--count", "1"), "confidence", "0.9"),
        (("solve", FIELD, "--method", "plane"), "depth", "1cm"),
        (("solve", FIELD, "--method", "plane"), "max-error", "5%"),
    ],
)
def test_a_flag_that_a_command_does_not_use_is_named(cli, run, flag, value):
    def ignored(*more):
        warnings = cli(*run, *more, "--json").json["warnings"]
        return " ".join(x["message"] for x in warnings if x["code"] == "ignored")

    assert (ignored(), flag.replace("-", "_") in ignored(f"--{flag}", value)) == ("", True)
