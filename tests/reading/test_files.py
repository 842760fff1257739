import codecs
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import openpyxl
import pytest
import sympy
from oracles import FIG3, PAPER, codes, problem

from exactprofile import InputError, bounds, load, solve
from exactprofile.arithmetic.exact import Angle

CLEAN = "angle,rate,sigma\n0,12.5,0.25\n11.25,0.029583,0.0015\n45,-1250.75,25.015\n"
TRUTH = [
    (Angle(), Fraction("12.5"), Fraction("0.25") ** 2),
    (Angle(Fraction(1, 16)), Fraction("0.029583"), Fraction("0.0015") ** 2),
    (Angle(Fraction(1, 4)), Fraction("-1250.75"), Fraction("25.015") ** 2),
]
BODY = CLEAN.partition("\n")[2]
MINUS, THETA, PI = "\N{MINUS SIGN}", "\N{GREEK SMALL LETTER THETA}", "\N{GREEK SMALL LETTER PI}"
SIGNS = CLEAN.replace("angle", THETA).replace("11.25", f"{PI}/16").replace("45", "45°")


@pytest.fixture
def read(tmp_path):
    def call(content, name="table.csv", **keys):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, **PAPER | {"depth": "0.02"} | keys)

    return call


def data(given):
    return [(m.angle, m.rate, m.variance) for m in given.measurements]


VARIANTS = {
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": SIGNS.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "western code page": ("Größe\n" + CLEAN.replace("45", "45°")).encode("cp1252"),
    "greek code page": SIGNS.encode("cp1253"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'angle,rate,sigma\n0,"12,5","0,25"\n'
    + '"11,25","0,029583","0,0015"\n45,"-1.250,75","25,015"',
    "title and comments": 'Angle survey, site 4\nDate,2024-01-02\n\n# angle, rate and "sigma\n'
    + CLEAN.replace("\n45", "\n# 30,1,1\n,,\n\n45"),
    "commented heading": "# angle rate sigma\n" + BODY.replace(",", " "),
    "extra columns": "No,Angle,Date,Rate,Weight,Sigma,Note,\n"
    + '#1,0,1/2/24,12.5,1,0.25,"a, b",\n#2,11.25,,0.029583,1,0.0015,,\n'
    + "#3,45,x,-1250.75,1,25.015,ok,",
    "case and spaces": " ANGLE , Net Count Rate ,  Std. Dev. \n" + BODY.replace(",", " , "),
    "units in the heading": "Theta (°),Rate [1/s],Uncertainty (cps)\n" + BODY,
    "units as suffixes": "angle_deg,cps,sigma / cps\n" + BODY,
    "units in a second row": "angle,rate,sigma\n(deg),1/s,cps\n" + BODY,
    "other units": "angle,cpm,unc [/min]\n0,750,15\n11.25,1.77498,0.09\n45,-75045,1500.9",
    "percent": "angle,rate,Uncertainty (%)\n0,12.5,2\n11.25,0.029583,0.0015 cps\n45,-1250.75,2%",
    "signs": SIGNS.replace("-", MINUS)
    .replace("0.029583", "2.9583e-002")
    .replace("0.0015", "1.5D-3"),
    "counts": "Angle (deg);Net area;Live time [min];Uncertainty (counts)\n"
    + "0;750;1;15\n11.25;177.498;100;9\n45;-75 045;1;1500.9",
    "columns of text": "Angle (deg)   Count rate   Sigma   Operator name\n-----  ---  ---  ---\n"
    + "0   12.5   0.25   A B\n11.25 deg   0.029583   0.0015   C\n45   -1250.75   25.015   -",
    "single blanks": "Angle (deg) Count rate sigma\n"
    + BODY.replace(",", " ").replace("45 ", "45 deg "),
    "heading again": CLEAN.replace("\n45", "\nangle,rate,sigma\n45") + "End of report\n",
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_table_as_people_save_it(read, name):
    assert data(read(VARIANTS[name])) == TRUTH


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("data")
    rows = [["Survey"], [], ["Angle (deg)", "cps", "uncertainty"], [0, 12.5, 0.02]]
    for row in [*rows, [f"{PI}/16", "0,029583", 0.0015], [45, -1250.75, 25.015]]:
        sheet.append(row)
    sheet["C4"].number_format = "0.0%"
    book.save(tmp_path / "a.xlsx")
    assert data(load(tmp_path / "a.xlsx", **PAPER)) == TRUTH


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("angle;rate\n0;12\n45;1,234", r"row 3.*'1,234' is ambiguous"),
        ('angle,rate\n0,12.5\n45,"1,234"', r"row 3.*ambiguous"),
        ("angle,rate\n0,12.5\n45,1,234", r"row 3.*ambiguous"),
        ("angle;rate\n0;12,5\n45;1.234", r"row 3.*'1.234' is ambiguous"),
        ("angle rate sigma\n0 12.5 1\n45 3", r"row 3.*ambiguous"),
        ("angle,counts,live_time,uncertainty\n45,100,10,3", r"row 2.*ambiguous"),
        ("angle,cps,count rate\n45,1,1", "both give rate"),
        ("angle,rate,sigam\n45,1,1", "did you mean 'sigma'"),
        ("angle,rate (furlongs)\n45,1", "row 2: rate: unknown unit"),
        ("angle,rate\n45,1\n60,n/a", "row 3: rate: 'n/a' is not a number"),
        ("angle,rate\n45,1\nn/a,n/a", "row 3"),
        ("angle,rate\n45,1\n60,", "row 3: rate is missing"),
        ("angle,counts\n45,100", "live_time"),
        ("angle;counts;live_time\n45;13.849;600", r"row 2.*'13.849' is ambiguous"),
        ("angle,rate,Energy (keV)\n0,1,122\n0,2,344", "differ in energy"),
        ("Elevation angle (deg),rate\n45,1", "no heading"),
        ("angle,rate,counts,live_time\n45,5.0,100,10", "differs"),
        ("angle,rate\n0.3,1", "needs a unit"),
        ("angle,rate\n", "no rows"),
        ("1,2\n3,4", "no heading"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04 broken", "xlsx"),
    ],
)
def test_an_ambiguous_or_broken_table_names_its_row_and_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_headings_unit_reaches_every_pixel(read):
    given = read('Angle (rad),rate,Height (cm),rel. unc.\n0.5,10,"2, 2.5",0.02\n1/3,10,2*2,0.01')
    first, second = given.measurements
    assert (first.heights, second.heights) == (
        (Fraction(1, 50), Fraction(1, 40)),
        (Fraction(1, 25),),
    )
    assert (second.angle, first.variance) == (Angle(radians=Fraction(1, 3)), Fraction(1, 25))


def test_an_error_takes_the_rates_unit_and_a_live_time_may_be_a_clocks(read):
    (m,) = read("angle,Rate (cpm),Sigma\n45,600,30").measurements
    assert (m.rate, m.variance) == (10, Fraction(1, 4))
    assert read("angle,counts,live time\n45,5400,01:30:00").measurements[0].rate == 1


def test_each_column_that_is_not_used_gets_a_warning(read):
    def messages(extra):
        given = read(f"angle,rate,{extra}\n45,1.00,3")
        found = [*solve(given).warnings, *bounds(given).warnings]
        return [notice.message for notice in found if notice.code == "ignored"]

    for heading in ("Operator", "Weight", "mu_soil (1/cm)", "Peak eff.", "Fit error", "Depth (cm)"):
        assert [heading in message for message in messages(heading)] == [True, True]


def test_no_digit_is_lost(read):
    digits = "1." + "234567891" * 700
    table, toml = f"angle,rate\n0,{digits}", f"[[measurement]]\nangle = 0\nrate = {digits}"
    for given in (read(table), read(toml, "p.toml")):
        assert str(solve(given).rates[0]) == f"{digits} +/- 0"


def test_a_problem_file_as_people_save_it(tmp_path):
    text = FIG3.read_text().replace("mu = 18", f'Mu = "0,18 cm{MINUS}1"'.replace(f"{MINUS}1", "⁻¹"))
    text = text.replace("mm^2", "mm²").replace("pi/", f"{PI}/").replace("-z", f"{MINUS}Z^1")
    for name, content in {
        "a.toml": text.encode("utf-16"),
        "a.toml.txt": text.replace("\n", "\r").encode(),
    }.items():
        (tmp_path / name).write_bytes(content)
        assert solve(load(tmp_path / name)).coefficients == solve(load(FIG3)).coefficients


def test_a_problem_file_without_its_quotes(tmp_path):
    text = FIG3.read_text().replace("18", "1.8D+1  # concrete").replace('"pi/16"', "11.25°")
    for quotes in ("", "\N{LEFT DOUBLE QUOTATION MARK}"):
        changed = text.replace('"', "") if not quotes else FIG3.read_text().replace('"', quotes)
        (tmp_path / "a.toml").write_text(changed, encoding="utf-8")
        assert load(tmp_path / "a.toml") == load(FIG3)


def test_tables_are_found_beside_the_problem_file(tmp_path):
    (tmp_path / "core.csv").write_text("Top (mm);Bottom (mm);Activity (Bq/kg)\n0;2,5;3\n4;9;0,5")
    (tmp_path / "p.toml").write_text(FIG3.read_text().replace("exp(-z/0.003)", "core.csv"))
    layers = [(0, Fraction("0.0025"), 3), (Fraction("0.004"), Fraction("0.009"), Fraction("0.5"))]
    assert list(load(tmp_path / "p.toml").profile.layers) == layers
    assert "ignored" in codes(solve(load(tmp_path / "p.toml")))
    (tmp_path / "core.csv").write_text("top,bottom,Activity (Bq/cm3)\n0,1,2.5")
    assert load(tmp_path / "p.toml").profile.layers == ((0, 1, 2_500_000),)
    with pytest.raises(InputError, match="layer 2: the layer overlaps"):
        problem(profile=[(0, 2, 1), (1, 3, 1)])
    with pytest.raises(InputError, match="layer 1: top is given twice"):
        problem(profile=[{"top": 0, "from": "5 mm", "bottom": "1 cm", "concentration": 1}])
    with pytest.raises(InputError, match=r"none\.csv: cannot be read"):
        load(FIG3, measurements=Path("none.csv"))


def test_python_values_count_as_typed():
    z = sympy.Symbol("z")
    given = problem(
        mu=np.int64(18),
        height=np.array([0.02], dtype=np.float32),
        area=sympy.Rational(1, 40000),
        depth=mpmath.mpf("0.02"),
        efficiency=sympy.Float("1.0"),
        profile=sympy.exp(-1000 * z / 3),
        angles=[0, sympy.pi / 16, "22.5 deg", "3pi/16"],
    )
    assert solve(given).coefficients == solve(load(FIG3)).coefficients
    radians = problem(angles=np.array([0, 0.5]), angle_unit="rad")
    assert radians.measurements[1].angle == Angle(radians=Fraction(1, 2))


def test_repeats_are_pooled_with_a_note():
    def pooled(*rows):
        found = solve(problem(measurements=[{"angle": 45} | row for row in rows]))
        assert "pooled" in codes(found)
        return Fraction(found.rates[0].value), "repeats-disagree" in codes(found)

    assert pooled({"counts": 90, "live_time": 10}, {"counts": 310, "live_time": 30}) == (10, False)
    assert pooled({"rate": 10, "sigma": 1}, {"rate": 15, "sigma": 2}) == (12.5, False)
    assert pooled({"rate": "1.0"}, {"rate": "1.1"}) == (Fraction("1.05"), False)
    assert pooled({"rate": 10, "sigma": 1}, {"rate": 50, "sigma": 1}) == (30, True)
