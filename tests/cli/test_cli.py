import csv
import io
from fractions import Fraction
from pathlib import Path

import pytest
from oracles import CURVES, FIELD, FIG3, FIG7

SETUP = ("--mu", "0.18 /cm", "--height", "2cm", "--area", "25 mm^2", "--depth", "0.02")


def test_json_holds_the_fixed_keys_as_text(cli):
    data = cli("solve", FIG3, "--json", "--slice", "0:5mm", "--digits", "40").json
    assert (data["degree"], data["warnings"], data["slices"][0]["bottom"]) == (5, [], "0.005")
    for number in [*data["coefficients"], *data["rates"], data["total"], data["activity"]]:
        assert Fraction(number["radius"]) <= abs(Fraction(number["value"])) / 10**40
    assert abs(Fraction(data["total"]["value"]) / Fraction(CURVES[8]["total"]) - 1) < 1e-28


def test_the_report_opens_with_insufficient_data(cli):
    result = cli("solve", FIELD)
    assert result.status == 0
    assert result.out.startswith("Warning (insufficient-data)")
    assert "exactprofile bounds" in " ".join(result.out.split())
    assert "insufficient-data" in cli("solve", FIELD, "--json").err


def test_the_report_never_cuts_a_number(cli):
    value = cli("solve", FIG3, "--digits", "300", "--json").json["total"]["value"]
    assert value in cli("solve", FIG3, "--digits", "300").out


def test_simulate_writes_what_solve_reads(cli):
    Path("p.toml").write_text(
        'mu = 18\nheight = 0.02\narea = 0.000025\ndepth = 0.02\nprofile = "exp(-z/0.003)"\n'
        '[[measurement]]\nangle = "0.3 rad"\nheight = [0.02, 0.025]\n'
        '[[measurement]]\nangle = "pi/7"\nmu = 13\nefficiency = 0.4\n'
    )
    Path("rates.csv").write_text(cli("simulate", "p.toml").out)
    direct = cli("solve", "p.toml", "--json").json["total"]["value"]
    assert cli("solve", "rates.csv", *SETUP, "--json").json["total"]["value"][:24] == direct[:24]
    noisy = cli("simulate", "p.toml", "--counts", "1e4", "--seed", "3").out
    assert all(abs(int(row["counts"]) - 10**4) < 500 for row in csv.DictReader(io.StringIO(noisy)))


def test_flags_override_the_file(cli):
    flags = "--angles", "0,pi/16,pi/8", "--depth", "1cm"
    total = cli("solve", FIG3, *flags, "--json").json["total"]["value"]
    assert total[:28] == CURVES[0]["total"][:28]


def test_csv_and_plots_are_written(cli):
    assert (
        cli("solve", FIG7, "--arithmetic", "float64", "--csv", "a.csv", "--plot", "a.svg").status
        == 0
    )
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert float(rows[0]["concentration"]) == pytest.approx(float(CURVES[19]["coefficients"][0]))
    assert all(text in Path("a.svg").read_text() for text in ("(cm)", "true profile", "float64"))
    assert "0.0175" in cli("scan", FIG3, "--depths", "1cm:2cm:5", "--plot", "b.png").out
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")


def test_formula_prints_both_forms(cli):
    assert all(name in cli("formula", FIG3).out for name in ("uppergamma", "expint"))
    assert r"\Gamma" in cli("formula", "--latex").out
    assert "rate" not in cli("formula", FIG3, "--profile", "exp(-z^2)", "--json").json["latex"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--angles", "0,90"], "90 degrees"),
        (["--angles", "0,2*pi/3"], "90 degrees"),
        (["--angles", "0,1.5708 rad"], "90 degrees"),
        (["--angles", "0,-10 deg"], "negative"),
        (["--angles", "0,0.3"], "needs a unit"),
        (["--mu", "-18"], "mu: must be positive"),
        (["--mu", "nan"], "not a finite number"),
        (["--depth", "0"], "depth: must be positive"),
        (["--depth", "inf"], "must be finite"),
        (["--height", "2 kg"], "unknown unit 'kg'"),
        (["--height", "2,5 cm"], "ambiguous"),
        (["--profile", "exp(z/0.003)"], "diverges"),
        (["--profile", "__import__('os').system('true')"], "unknown name"),
        (["--profile", "exp(-x)"], "unknown name 'x'"),
        (["--slice", "2cm:1cm"], "above the bottom"),
        (["--arithmetic", "float"], "did you mean"),
        (["--arithmetic", "float64", "--precision", "9"], "own precision"),
        (["--digits", "0"], "digits must be"),
        (["--digits", "many"], "--digits"),
        (["--plot", "a.bmp"], "plot format"),
        (["--csv", "missing/a.csv"], "cannot be written"),
        (["--heigth", "1"], "--height"),
    ],
)
def test_bad_flags_get_one_line(refused, flags, cause):
    assert cause in refused("solve", FIG3, *flags)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("mu = 18", "", "mu is missing"),
        ('depth = "2 cm"', "", "depth is missing"),
        ("height", "hieght", "did you mean 'height'"),
        ("mu = 18", "mu = nan", "not a finite number"),
        ("mu = 18", "mu = true", "not a number"),
        ('"2 cm"', "2,5 cm", "line 3"),
        ("mu = 18", "mu =", "line 2"),
        ("angles = ", 'angles = "10,45" #', "ambiguous"),
        ('profile = "exp(-z/0.003)"', "", "rate is missing"),
        ("angles = ", "[[measurement]]\nangle = 0\nsigam = 1\n# ", "did you mean 'sigma'"),
    ],
)
def test_bad_files_get_one_line(refused, old, new, cause):
    Path("p.toml").write_text(FIG3.read_text().replace(old, new))
    assert cause in refused("solve", "p.toml")


def test_a_missing_file_is_named(refused):
    assert "none.toml" in refused("solve", "none.toml")


def test_an_input_is_never_overwritten(cli, refused):
    cli("examples", ".")
    before = Path("counts.csv").read_text()
    assert "is an input" in refused("solve", "field.toml", "--csv", "counts.csv")
    assert Path("counts.csv").read_text() == before
