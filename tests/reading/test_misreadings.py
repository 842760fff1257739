"""Files that are easy to misread: each gives the right answer, or a message with the cause."""

import datetime
import random
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from oracles import CASES, FIELD, FIG3, PAPER, codes

import exactprofile
from exactprofile import InputError, check, load
from exactprofile.cli.main import COMMANDS
from exactprofile.reading import units
from exactprofile.reading.quantities import read_quantity

G = ("--mu", 18, "--height", "2cm", "--area", "25mm^2", "--depth", "2cm")
L = ("--mu", 12, "--height", "1m", "--area", "25cm^2", "--depth", "6cm", "--angles", "0,45,70")
M = ("--material", "concrete", "--density", "2.3g/cm^3", *G[2:6], "--depth", "15cm")
OTHER_COMMANDS = (
    "solve --method fit",
    "scan --depths 1cm:2cm:2",
    "plan --count 1",
    "vectors --jobs 1",
)
CORE = ((0, Fraction("0.02"), 9000), (Fraction("0.02"), Fraction("0.04"), 5000))


def said(result):
    return " ".join(notice.message for notice in result.warnings)


@pytest.fixture
def core(tmp_path):
    def call(text, **keys):
        (tmp_path / "core.csv").write_text(text, encoding="utf-8")
        return load(FIG3, profile=tmp_path / "core.csv", **keys)

    return call


@pytest.mark.parametrize(
    ("name", "flags", "lower", "upper"),
    [
        ("clock_time.csv", (*G, "--live-time", 600), 2.773e9, 3.972e9),
        ("plus_minus.csv", G, 2.748e9, 4.220e9),
        ("two_row_heading.csv", G, 2.748e9, 4.220e9),
        ("two_sigma.csv", G, 2.748e9, 4.220e9),
        ("times_ten.csv", G, 2.84e9, 3.76e9),
        ("total_row.csv", G, 2.250e9, 4.705e9),
        ("line_yield.csv", M, 1.468e10, 1.558e11),
        ("design_clock.toml", (), 2.830e9, 3.839e9),
        ("merged_eff.xlsx", G, 1.14e10, 1.31e10),
        ("unit_format.xlsx", G, 2.84e9, 3.29e9),
    ],
)
def test_the_bounds_are_those_of_what_was_meant(cli, name, flags, lower, upper):
    total = cli("bounds", CASES / name, *flags, "--json").json["total"]
    assert [float(total["lower"]), float(total["upper"])] == pytest.approx([lower, upper], rel=4e-3)


def test_an_exponent_is_no_unit_and_pooled_percentages_are_not_biased(cli):
    def total(name, *flags):
        return cli("bounds", CASES / name, *G, *flags, "--json").json["total"]

    assert float(total("sigma_exponent.csv")["lower"]) == pytest.approx(6.466e10, rel=1e-3)
    assert float(total("repeats_percent.csv", "--sigma", "10%")["upper"]) > 4.611e9


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("clock_time.csv", "'Time' could be the live time or the time of day"),
        ("counts_no_time.csv", "row 2: counts need a live_time"),
        ("centroid.csv", "differ in energy ('Centroid (keV)')"),
        ("open_quote.csv", "row 3: a quote is opened"),
        ("formula_eff.xlsx", "row 2: efficiency: '=0.5*0.5' is a formula with no stored value"),
        ("no_angle_column.csv", "no heading names the angle; the columns are 'counts'"),
    ],
)
def test_a_doubt_is_refused_with_its_place(refused, name, cause):
    assert cause in refused("bounds", CASES / name, *G)


def test_angles_pair_with_rows_and_a_duration_may_pass_a_day():
    paired = load(CASES / "no_angle_column.csv", **PAPER, angles=[0, 45]).measurements
    assert [(str(m.angle), m.counts) for m in paired] == [("0 deg", 168850), ("45 deg", 117310)]
    with pytest.raises(InputError, match="3 angles for the 2 rows"):
        load(CASES / "no_angle_column.csv", **PAPER, angles=[0, 45, 60])
    times = [m.live_time for m in load(CASES / "time_long.xlsx", **PAPER).measurements]
    assert (times[0], times[-1] > 86400) == (14214, True)


@pytest.mark.parametrize(
    "name", ["per_volume_unit", "rho_density", "nuclide_heading", "depth_range"]
)
def test_a_published_core_gives_its_rate(cli, name):
    result = cli("simulate", *L, "--digits", 4, "--profile", CASES / f"{name}.csv")
    assert "0 deg,0.00011588\n" in result.out
    assert ("rho (g/cm3)" in result.err) == (name == "rho_density") == bool(result.err)


def test_a_core_in_bare_centimetres_and_one_below_detection(cli, refused):
    assert (
        "6 m deep, but depth is 0.06 m"
        in cli("simulate", *L, "--profile", CASES / "bare_cm.csv").err
    )
    assert "write 0 for none" in refused("simulate", *L, "--profile", CASES / "below_detection.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Depth,Activity\n0-2 cm,9000\n2 to 4 cm,5000",
        "Depth (cm),Thickness (cm),137Cs (kBq m-3)\n0,2,9\n2,2,5",
        "depth_cm,thickness,Cs137_Bq_m3,Cs137 error\n1,2,9000,7\n3,2,5000,7",
        "top (mm),bottom,activity (mBq/cm³)\n0,20,9\n20,40,5",
        "top (cm),bottom (cm),activity (MBq/m3)\n0,2,0.009\n2,4,0.005",
        "top (cm),bottom (cm),Inventory (Bq/m2)\n0,2,180\n2,4,100",
        "top_cm,bottom_cm,activity,unit,dry_density_g_cm3\n0,2,9,Bq/kg,1.0\n2,4,0.004,Bq/g,1.25",
        "Depth (cm),activity (dpm/L)\n0\N{EN DASH}2,540\n2\N{EN DASH}4,300\nTotal,840",
    ],
)
def test_the_forms_of_a_core(core, text):
    assert core(text).profile.layers == CORE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("depth (cm),activity\n1,9\n3,5", "no heading names bottom; the columns are 'depth"),
        ("top,bottom,rho (g/cm3)\n0,1,1.2", "no heading names the activity"),
        ("depth,thickness,activity\n5,2,9\n7,2,5", "top, middle or bottom"),
        ("top,bottom,Cs-137,Pb-210\n0,1,2,3", "'Cs-137' and 'Pb-210' both give"),
        ("top,bottom,activity (mbq/m3)\n0,1,2", "unknown unit"),
        ("top,bottom,activity\n0,1,2\n1,2,n.d.", "row 3.*write 0 for none"),
    ],
)
def test_a_core_that_cannot_be_read_says_why(core, text, cause):
    with pytest.raises(InputError, match=cause):
        core(text)


@pytest.mark.parametrize(
    "text",
    [
        "angle,counts,sigma,live time\n45,10000,110,100",
        "angle,counts,counts error,live time\n45,10000,110,100",
        "angle,counts,live time,Unc. (% 2\u03c3)\n45,10000,100,2.2",
        "angle,counts,live time,Uncertainty (counts k=2)\n45,10000,100,220",
        "angle,±,rate,±,efficiency,±\n45,1,100,1.1,1,0.05",
        "angle,cpm,cpm error\n45,6000,66",
        "angle,Net Area,,Live Time\ndeg,counts,Uncertainty,min\n45,10000,110,5/3",
    ],
)
def test_an_error_finds_its_quantity_and_its_unit(read, text):
    (m,) = read(text).measurements
    assert (m.rate, m.variance) == (100, Fraction("1.1") ** 2)


@pytest.mark.parametrize(
    "text", ["2.81*10^2", "2.81\u00d710²", "2.81 x 10**2", "28.1·10^(+1)", "2.81D2"]
)
def test_a_power_of_ten_keeps_its_last_place(read, text):
    (m,) = read(f"angle,rate\n45,{text}").measurements
    assert (m.rate, m.resolution) == (281, Fraction(1, 2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("angle,counts,±,live time\n45,10000,1.1,100", "give its unit"),
        ("angle,rate\n45,12 +- 3", "a value and its error"),
        ("angle,rate\n45,12-14", "a range or a date"),
        ("angle,rate\n45,(12)", "accountant"),
        ("angle,counts,live time\n45,100,10:00", "hours:minutes:seconds"),
        ("angle,counts,Date,Time\n0,9,a,910\n10,9,a,925\n20,9,a,940", "time of day"),
        ("angle,counts,live time\n0,500,60\n20,400,60\n20,900,120", "row 4: it is the sum"),
        ("angle,rate\n0,1\nrate,angle\n2,30", "row 3: a second, different heading"),
        ("angle,rate,Nuclide\n0,1,Cs-137\n10,2,Co-60", "each nuclide has its own profile"),
        ("angle,rate,Peak (keV)\n0,1,122\n0,2,344", "differ in energy"),
        ("angle,rate,intensity\n0,1,28.4", "if it is in %"),
        ("angle,rate\n0.524,1\n1.571,1", "needs a unit"),
    ],
)
def test_other_doubts_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_everything_unused_is_named(read):
    given = read(
        "Efficiency 0.25\nrun,angle,rate,mu,live time,,dead time (%)\n"
        "A,0,2.00,17,60,x,1\nmoved the tripod\nB,30,1.00,17,60,,1\nMean,15,1.50,17,60,,1\n",
        energy="662 keV",
    )
    names = ["run", "live time", "number 6", "dead time (%)", "row 1", "row 4", "row 6"]
    assert set(check(given).unused) == {*names, "mu", "energy"}
    assert all(name in said(exactprofile.solve(given)) for name in names)
    gaps = read("angle,rate,efficiency\n0,2.00,0.25\n30,1.00,")
    assert "'efficiency' is empty in row 3" in said(check(gaps))


def test_a_workbook_says_what_is_hidden_or_on_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in (["angle", "counts", "live time (s)"], [0, 90, datetime.time(0, 1)], [30, 70, 60]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.create_sheet("day 2").append(["angle"])
    book.save(tmp_path / "a.xlsx")
    result = check(load(tmp_path / "a.xlsx", **PAPER))
    assert [m.live_time for m in result.measurements] == [60, 60]
    assert (result.unused, "hidden rows" in said(result)) == (("day 2",), True)
    book.active["C3"].number_format = '0" min"'
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="row 3: the cell's format shows the unit 'min'"):
        load(tmp_path / "a.xlsx", **PAPER)


@pytest.mark.parametrize(
    "command",
    [
        *sorted(set(COMMANDS) - {"verify", "examples", "peaks", "plan", "scan", "vectors"}),
        *OTHER_COMMANDS,
    ],
)
def test_every_command_shows_the_readings_warnings(cli, command):
    Path("t.csv").write_text("angle,Weight\n0,3\n50,4\n")
    Path("p.toml").write_text(FIG3.read_text().replace("angles = ", 'measurements = "t.csv" #'))
    text, data = cli(*command.split(), "p.toml"), cli(*command.split(), "p.toml", "--json")
    assert "'Weight'" in text.out + text.err
    assert any("'Weight'" in notice["message"] for notice in data.json["warnings"])


def test_a_command_names_the_keys_that_it_has_no_use_for():
    given = load(FIELD, efficiency_error="3%", surface_value=1)
    assert [
        "efficiency_error" in said(x(given)) for x in (exactprofile.solve, exactprofile.bounds)
    ] == [True, False]
    assert [
        "surface_value" in said(x(given)) for x in (exactprofile.solve, exactprofile.bounds)
    ] == [False, True]


def test_a_refutation_tells_first_of_the_pooling_and_then_of_the_conflict(cli):
    rows = "0,168850,a\n45,117310,a\n65,67600,a\n45,17310,b\n"
    Path("t.csv").write_text("angle,counts,note\n" + rows)
    result = cli("bounds", "t.csv", *G, "--live-time", 600)
    marks = "'note'", "pooled into 3", "Proved: there is no", "t.csv, row 3 (45 deg); t.csv, row 5"
    places = [" ".join(result.out.split()).index(mark) for mark in marks]
    assert (result.status, places) == (1, sorted(places))
    Path("t.csv").write_text("angle,counts\n0,168850\n45,117310\n65,167600\n80,24500\n")
    found = cli("bounds", "t.csv", *G, "--live-time", 600, "--json").json["conflict"]
    assert (3 in found, len(found)) == (True, 2)


def test_problem_files_with_foreign_characters(cli, refused):
    assert cli("simulate", CASES / "nbsp.toml").status == 0
    for name in ("C:\\Users\\counts.csv", "data\\table.csv"):
        Path("p.toml").write_text(f'mu = 18\nmeasurements = "{name}"\n')
        assert "backslash" in refused("solve", "p.toml")


def test_a_files_name_serves_as_a_problem():
    assert exactprofile.solve(str(FIG3)).total == exactprofile.solve(load(FIG3)).total
    with pytest.raises(InputError, match="give a Problem"):
        exactprofile.solve({"mu": 18})


COLUMNS = {
    "Angle (deg)": ["10", "35.5", "60"],
    "net area": ["16885", "11731", "6760"],
    "±": ["152", "143", "133"],
    "Live time [min]": ["10", "12.5", "1.5e1"],
    "efficiency (%)": ["25", "24", "22.5"],
    "mu (1/cm)": ["0.18", "0.181", "0.2"],
    "height_cm": ["2", "2.5", "3"],
    "yield": ["0.85", "0.28", "0.21"],
    "max_error": ["1%", "0.5", "2"],
}


@pytest.mark.parametrize("seed", range(12))
def test_damage_to_any_used_cell_shows_in_check(read, seed):
    r = random.Random(seed)
    names = list(COLUMNS)[:4] + r.sample(list(COLUMNS)[4:], r.randint(0, 5))
    rows = [list(row) for row in zip(*(COLUMNS[name] for name in names), strict=True)]

    def shown():
        try:
            text = "\n".join(",".join(row) for row in [names, *rows])
            return check(read(text)).measurements
        except InputError:
            return None

    before = shown()
    assert before is not None
    for row in rows:
        for j, cell in enumerate(list(row)):
            at = r.choice([i for i, x in enumerate(cell) if x.isdigit()])
            digit = str((int(cell[at]) + r.randint(1, 9)) % 10)
            for damaged in (cell[:at] + digit + cell[at + 1 :], "", f"-{cell}", f"{cell}x", "n/a"):
                row[j] = damaged
                assert shown() != before, (names[j], damaged)
            row[j] = cell


def test_check_shows_values_sources_and_limits(cli):
    result = cli("check", CASES / "two_sigma.csv", *G, "--json").json
    first = result["measurements"][0]
    assert Fraction(first["sigma"]) == pytest.approx(Fraction(520, 600))
    assert (first["counts"], first["limits"], first["height"]) == ("168850", "sigma", ["0.02"])
    assert first["sources"]["uncertainty"] == "Uncertainty (2 sigma)"
    assert codes(check(load(FIELD))) == []


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949", "cp1252", "utf-8"])
def test_the_plus_minus_sign_survives_a_code_page_and_a_stray_byte(tmp_path, encoding):
    (tmp_path / "t.csv").write_bytes("angle,rate,±,note\n45,100,3,".encode(encoding) + b"a\xe9")
    assert load(tmp_path / "t.csv", **PAPER).measurements[0].variance == 9


@pytest.fixture
def sheet(tmp_path):
    def call(heading, *rows, number_format="General"):
        book = openpyxl.Workbook()
        for row in (heading, *rows):
            book.active.append(row)
        book.active["B2"].number_format = number_format
        book.save(tmp_path / "a.xlsx")
        return load(tmp_path / "a.xlsx", **PAPER).measurements

    return call


def test_the_sample_workbooks_give_what_their_sheets_show():
    assert [m.rate for m in load(CASES / "format_scale.toml").measurements] == [1500, 1200]
    assert {m.live_time for m in load(CASES / "format_condition.toml").measurements} == {1800}


@pytest.mark.parametrize(
    ("stored", "number_format", "rate"),
    [
        (1500, r"#,##0.0,\ \k\c\p\s", 1500),
        (1500, '#,##0" kcps"', 1_500_000),
        (1_500_000, '0.0,," kcps"', 1500),
        (1500, '[>=1000]0.0," kcps";0" cps"', 1500),
        (600, '[>=1000]0.0," kcps";0" cpm"', 10),
        (600, '[>9000]0" kcps";[>900]0" cps";0" cpm"', 10),
        (600, '[Red][<100]0" cpm"', 600),
        (-600, '0" cps";-0" cpm"', -10),
        (600, '0" cpm";@', 10),
        (600, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 600),
        (1500, "0.0,", None),
        (1500, '0.0,"k"', None),
        (3, '[<5]"<LOD";0', None),
    ],
)
def test_a_number_format_is_read_as_shown_or_refused(sheet, stored, number_format, rate):
    if rate is None:
        with pytest.raises(InputError, match="row 2: rate"):
            sheet(["angle", "rate"], [0, stored], number_format=number_format)
    else:
        assert sheet(["angle", "rate"], [0, stored], number_format=number_format)[0].rate == rate


def test_a_clocks_format_with_a_condition_is_refused(sheet):
    with pytest.raises(InputError, match="row 2: live_time: the cell's format"):
        sheet(["angle", "live time", "counts"], [0, 1800, 9], number_format='[<1][h]:mm;0" s"')


@pytest.mark.parametrize("row", [["=A2+15", "=B2*0.9"], ["=A2+15"]])
def test_a_row_of_formulas_with_no_stored_values(sheet, row):
    with pytest.raises(InputError, match=r"row 3: .*formula with no stored value.*save it"):
        sheet(["angle", "rate"], [10, 2.5], row)


@pytest.mark.parametrize(
    ("dimension", "unit", "size"),
    [
        ("PER_AREA", "PBq/km^2", "1e9"),
        ("PER_AREA", "pBq/m^2", "1e-12"),
        ("PER_AREA", "TBq km-2", "1e6"),
        ("PER_AREA", "kilobecquerelsPerSquareMeter", "1e3"),
        ("PER_MASS", "pCi/g", "37"),
        ("PER_MASS", "PCI/G", "37"),
        ("PER_MASS", "picocuries per gram", "37"),
        ("PER_MASS", "disintegrationsPerMinutePerGram", "50/3"),
        ("MASS_DEPTH", "Mg_m2", "1e3"),
        ("MASS_DEPTH", "mg_m2", "1e-6"),
        ("ENERGY", "MEV", "1e3"),
        ("TIME", "Min", "60"),
        *(("PER_AREA", f"{unit}/m^2", None) for unit in ("pbq", "PBQ", "MBQ", "PCi")),
        ("PER_VOLUME", "Bq/ML", None),
        ("ENERGY", "meV", None),
        ("LENGTH", "Mm", None),
        ("TIME", "Ms", None),
    ],
)
def test_the_case_of_a_prefix_counts(dimension, unit, size):
    if size is None:
        with pytest.raises(InputError, match="unknown unit"):
            read_quantity(f"1 {unit}", getattr(units, dimension))
    else:
        assert read_quantity(f"1 {unit}", getattr(units, dimension)) == Fraction(size)


def test_the_sample_cores_with_an_error_and_with_a_unit(cli, refused):
    def first(name):
        return cli("simulate", *L, "--digits", 4, "--profile", name).out.split("\n")[1]

    assert first(CASES / "core_se.csv") == "0 deg,0.0013261"
    message = refused("simulate", *L, "--profile", CASES / "core_unit_column.csv")
    assert "density: '1.0' needs a unit" in message
    assert "Depths with no unit" in message
    text = (CASES / "core_unit_column.csv").read_text()
    Path("c.csv").write_text(text.replace("_min", "_min_cm").replace("density", "density_g_cm3"))
    assert first("c.csv") == "0 deg,0.0013261"


@pytest.mark.parametrize(
    "text",
    [
        "top_cm,bottom_cm,Cs-137 S.E. (Bq/m3),Cs-137 (Bq/m3)\n0,2,7,9000\n2,4,7,5000",
        "top_cm,bottom_cm,activity (Bq/m3),SE (Bq/m3),MDC (Bq/m3)\n0,2,9000,7,1\n2,4,5000,7,1",
        "top,bottom,depth_unit,Cs137,Cs137 units\n0,2,cm,9,kBq/m3\n20,40,mm,5000,Bq/m3",
        "top_cm,bottom_cm,cs137,pb210_unit,cs137_unit\n0,2,9,Bq/L,kBq/m3\n2,4,5,Bq/g,kBq/m3",
        "top_cm,bottom_cm,activity (Bq/kg),density,density unit\n0,2,9,1,g/cm3\n2,4,5,1,g/cm3",
    ],
)
def test_a_cores_errors_and_units_are_no_activity(core, text):
    assert core(text).profile.layers == CORE


def test_a_core_accounts_for_its_densities(core):
    table = "top_cm,bottom_cm,activity,unit,density (g/cm3)\n0,2,9,Bq/kg,1.0\n2,4,5000,Bq/m3,1.2"
    given = core(table, density="2 g/cm^3")
    assert (given.profile.layers, check(given).unused) == (CORE, ("'density (g/cm3)' in row 3",))
    assert "the key 'density' is passed over" in said(given)
