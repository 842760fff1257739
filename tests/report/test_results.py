"""Results in Python show the command line's own reports."""

import html
import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from oracles import FIELD, FIG3, PAPER, problem

import exactprofile as ep
from exactprofile.report.result import Result

ONE = "--angles", "0,50"
RESULTS = {
    "check": (lambda: ep.check(FIELD), ["check", FIELD]),
    "problem": (lambda: ep.load(FIELD), ["check", FIELD]),
    "solve": (lambda: ep.solve(FIELD), ["solve", FIELD]),
    "fit": (lambda: ep.fit(FIELD, "exponential"), ["solve", FIELD, "--method", "exponential"]),
    "simulate": (lambda: ep.simulate(FIG3), ["simulate", FIG3]),
    "formula": (lambda: ep.formula(FIG3), ["formula", FIG3]),
    "scan": (lambda: ep.scan(FIG3, "1cm:2cm:2"), ["scan", FIG3, "--depths", "1cm:2cm:2"]),
    "digits": (lambda: ep.digits(FIG3), ["digits", FIG3]),
    "error": (lambda: ep.error(ep.load(FIG3, angles=[0, 50])), ["error", FIG3, *ONE]),
    "bounds": (lambda: ep.bounds(ep.load(FIG3, angles=[0, 50])), ["bounds", FIG3, *ONE]),
    "compare": (lambda: ep.compare(ep.load(FIG3, angles=[0, 50])), ["compare", FIG3, *ONE]),
    "plan": (lambda: ep.plan(FIG3, count=2), ["plan", FIG3, "--count", 2]),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_short_and_equals_its_command(cli, name):
    make, arguments = RESULTS[name]
    result = make()
    assert result.to_dict() == cli(*arguments, "--json").json
    assert len(repr(result)) < 200
    for notice in result.warnings:
        assert notice.code in repr(result)
        assert html.escape(notice.message) in result._repr_html_()
    assert ("$$" if name == "formula" else "<table>") in result._repr_html_()
    assert hasattr(result, "plot") == ("--plot" in cli(arguments[0], "--help").out)


def test_the_other_results(cli):
    suite = ep.generate_vectors([FIG3])
    assert (
        suite.to_dict() | {"path": "vectors.json"}
        == cli("vectors", FIG3, "--jobs", 1, "--json").json
    )
    ep.bounds(FIELD).write_certificate("c.json")
    for name in ("vectors.json", "c.json"):
        assert ep.verify(name).to_dict() == cli("verify", name, "--jobs", 1, "--json").json
        assert "PASSED" in ep.verify(name)._repr_html_()
    stages, needs = ep.eliminate([[3]], [1]), ep.system_digits([[3]], [1])
    assert (stages.to_dict()["solution"], "1/3" in stages._repr_html_()) == (["1/3"], True)
    assert "float64" in needs._repr_html_()
    assert max(len(repr(x)) for x in (suite, stages, needs)) < 200


def test_a_plot_is_a_figure_that_a_notebook_shows():
    picture = ep.solve(FIG3).plot()
    assert isinstance(picture, Figure)
    assert picture._repr_png_().startswith(b"\x89PNG")


def test_users_text_stays_text_in_html(tmp_path):
    Path(tmp_path / "t.csv").write_text("angle,rate,<script>x</script>\n0,1.0,2\n")
    given = ep.load(tmp_path / "t.csv", **PAPER, depth=0.02)
    for result in (given, ep.solve(given), ep.formula(given)):
        assert "<script>" not in result._repr_html_()
        assert "&lt;script&gt;" in result._repr_html_()


def test_values_go_into_a_dataframe_with_their_depths_and_rows_come_from_one():
    solution = ep.solve(FIG3)
    frame = pd.DataFrame(solution.tabulate(["1 mm", 0.002]))
    assert list(map(float, frame["depth"])) == [0.001, 0.002]
    assert list(map(float, frame["value"])) == pytest.approx(solution([0.001, 0.002]))
    table = pd.DataFrame(solution.to_table())
    assert table["concentration"].to_numpy() == pytest.approx(
        solution(table["depth (m)"]), abs=1e-12
    )
    rows = pd.DataFrame({"Angle (deg)": [0, 45], "rate": [2.5, 1.5], "sigma": [0.1, None]})
    assert [m.law for m in problem(measurements=rows).measurements] == ["sigma", "typed-digits"]


def kinds_of(base):
    return {kind for child in base.__subclasses__() for kind in (child, *kinds_of(child))}


def test_each_result_takes_only_the_reports_that_were_written_for_it():
    """mypy checks that `_text = report.text` exists, but not the type of its argument."""
    for name in ep.__all__:
        getattr(ep, name)
    checked = 0
    for kind in kinds_of(Result):
        for method in filter(inspect.isfunction, vars(kind).values()):
            if method.__module__ != kind.__module__ and "exactprofile.report" in method.__module__:
                wanted = next(iter(method.__annotations__.values()))
                name = wanted.partition("[")[0] if isinstance(wanted, str) else wanted.__name__
                assert name in [base.__name__ for base in kind.__mro__], (kind, method)
                checked += 1
    assert checked > 50


def test_a_result_shows_itself_after_unpickling_in_a_fresh_process():
    results = [
        ep.solve(FIELD),
        ep.load(FIELD),
        ep.eliminate([[2]], [1]),
    ]
    script = (
        "import pickle, sys; results = pickle.load(sys.stdin.buffer); "
        "sys.stdout.buffer.write(pickle.dumps([(repr(x), x._repr_html_()) for x in results]))"
    )
    shown = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(results))
    assert pickle.loads(shown) == [(repr(x), x._repr_html_()) for x in results]
