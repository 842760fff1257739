import csv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from oracles import codes, field, views

import exactprofile

FLAGS = ["--geometry", "ring", "--mu", "10", "--height", "1", "--area", "6e-4", "--depth", "0.1"]
TABLE = """Plot,inner_angle,angle,counts,live_time
007,0,90,25000,1800
=1+1,0,90,12500,1800
007,0,45,5000,1800
bad,0,90,many,1800
=1+1,0,45,2500,1800
,0,90,100,1800
"""


@pytest.fixture
def table(cli):
    Path("t.csv").write_text(TABLE)
    return "t.csv", *FLAGS


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_site_has_its_own_answer_and_a_bad_one_loses_no_other(cli, table, jobs):
    run = cli("bounds", *table, "--by", "plot", "--jobs", jobs, "--json", "--csv", "out.csv")
    first, second, bad, nameless = run.json["sites"]
    Path("one.csv").write_text("\n".join(TABLE.splitlines()[i] for i in (0, 1, 3)))
    alone = cli("bounds", "one.csv", *FLAGS, "--json").json
    assert (first["site"], first["total"]) == ("007", alone["total"])
    assert set(first) == {"site", *alone}
    assert float(second["total"]["lower"]) == pytest.approx(
        float(alone["total"]["lower"]) / 2, 0.03
    )
    assert "row 5" in bad["error"]
    assert "row 7" in nameless["error"]
    assert (run.status, run.err.count("bad-site")) == (1, 2)
    rows = list(csv.reader(Path("out.csv").read_text().splitlines()))
    assert [row[0] for row in rows] == ["site", "007", "'=1+1", "bad", ""]
    assert rows[1][1:3] == [alone["total"]["lower"], alone["total"]["upper"]]


@pytest.mark.parametrize(
    "command", [["solve"], ["solve", "--method", "exponential"], ["compare", "--method", "plane"]]
)
def test_every_command_prints_and_plots_its_sites(cli, table, command):
    run = cli(*command, *table, "--by", "Plot", "--plot", "p.png")
    assert "2 of 4 sites have an answer" in run.out
    assert Path("p.png").stat().st_size > 5000


def test_a_name_with_a_sign_stays_text(cli):
    Path("t.csv").write_text("site,angle,rate\n+1,90,5\n-5,90,5\n@x,90,5\n")
    cli("bounds", "t.csv", *FLAGS, "--by", "site", "--csv", "o.csv")
    assert [row[:3] for row in Path("o.csv").read_text().splitlines()[1:]] == ["'+1", "'-5", "'@x"]


def test_faults_of_the_whole_run_get_one_line(refused, table):
    assert "Plot" in refused("bounds", *table, "--by", "plott")
    assert "one site" in refused("bounds", *table, "--by", "plot", "--certificate", "c.json")
    assert "confidence" in refused("bounds", *table, "--by", "plot", "--confidence", "2")
    assert "is an input" in refused("bounds", *table, "--by", "plot", "--csv", "t.csv")


def test_a_site_may_have_its_own_density(cli):
    Path("t.csv").write_text("site,angle,rate,density (g/cm^3)\na,90,5,1\nb,90,5,2\n")
    run = cli("bounds", "t.csv", *FLAGS, "--mu", "0.1 cm^2/g", "--by", "site", "--json")
    light, heavy = (site["blind_depth"] for site in run.json["sites"])
    assert light == pytest.approx(2 * heavy, rel=0.01)


def test_python_takes_any_executor():
    rows = [*views((0, 90), site="a", rate="4.0"), *views((0, 90), site="A", rate="8.0")]
    with ThreadPoolExecutor(2) as pool:
        sites = exactprofile.fit(
            field(measurements=rows), "exponential", fix="length=2cm", by="site", executor=pool
        )
    assert sites["A"].total.value == pytest.approx(2 * sites["a"].total.value)
    assert sites.to_table()["site"] == ["a", "A"]
    assert "assumption" in codes(sites)
    assert "two sites" in sites._repr_html_()


def test_refuted_sites_and_doubtful_names_are_said(cli):
    rows = "site,angle,rate\nM\u00fchle,90,5.00\nM\u00fchle,45,9.00\nb,90,5.00\n"
    Path("t.csv").write_bytes(rows.encode("cp1252"))
    run = cli("bounds", "t.csv", *FLAGS, "--by", "site")
    assert "1 of 2 sites have an answer, and at 1 no profile fits" in run.out
    assert (run.status, "not in UTF-8" in run.out) == (1, True)
