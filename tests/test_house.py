"""The package as a whole: its layers, its global state, its limits and its wheel."""

import ast
import decimal
import graphlib
import json
import pickle
import signal
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import flint
import gmpy2
import mpmath
import pytest
from oracles import FIELD, FIG3, ROOT, problem

import exactprofile
from exactprofile import bounds, digits, error, generate_vectors, load, solve, verify
from exactprofile.arithmetic.balls import integrate
from exactprofile.runtime.writing import csv_text, whole_file

PACKAGE = ROOT / "exactprofile"
# A module may import from its own part, and from the layers before it.
LAYERS = [
    "runtime",
    "arithmetic",
    "model",
    "statistics",
    "elimination kernel",
    "methods proof symbolic",
    "accuracy activity error_bounds",
    "planning theory",
    "reading",
    "report",
    "api",
    "vectors",
    "cli",
    "__main__ __init__ examples",
]
PARTS = {"spectra": "reading"}  # A table may name a spectrum, and a spectrum needs a nuclide.
ALIAS = "exactprofile.kernel.closed_forms"  # the released name of a module in symbolic/


def executed(node):
    """The nodes below `node`, but for those that only a type checker reads."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield child
            yield from executed(child)


def imports():
    graph = {}
    for path in PACKAGE.rglob("*.py"):
        found = set()
        for node in executed(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("exactprofile"):
                for name in node.names:
                    whole = f"{node.module}.{name.name}"
                    is_module = (ROOT / f"{whole.replace('.', '/')}.py").exists()
                    found.add(whole if is_module else node.module)
        graph[".".join(path.relative_to(ROOT).with_suffix("").parts)] = found
    return graph


def part_of(module):
    folder = module.split(".")[1]
    return PARTS.get(folder, folder)


def test_imports_run_one_way():
    """So the mathematics reaches no parser and no report, and the checker no search."""
    graph = imports()
    graphlib.TopologicalSorter(graph).prepare()
    height = {part: i for i, layer in enumerate(LAYERS) for part in layer.split()}
    assert [module for module, needs in graph.items() if ALIAS in needs] == []
    del graph[ALIAS]
    for module, needs in graph.items():
        for part in set(map(part_of, needs)) - {part_of(module)}:
            assert height[part] < height[part_of(module)], f"{module} imports {part}"


def test_only_the_lazy_names_are_imported_through_a_string():
    lazy = [x for x in PACKAGE.rglob("*.py") if "import_module" in x.read_text()]
    assert sorted(x.name for x in lazy) == ["__init__.py", "elimination.py", "main.py"]


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in exactprofile.__all__:
        assert getattr(exactprofile, name).__doc__
        assert f"`{name}" in manual


def test_a_solve_imports_nothing_heavy():
    script = "import sys, exactprofile.cli.main as m; m.run(sys.argv[1:]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, "solve", FIELD], text=True
    ).split()
    assert "flint" in loaded
    assert not {"sympy", "matplotlib", "scipy", "numpy"} & set(loaded)


def jobs():
    return [
        lambda: solve(problem(), 20).coefficients,
        lambda: solve(problem(), 300, "ball").coefficients,
        lambda: solve(problem(), 80, "rational").warnings,
        lambda: solve(problem(), precision=11).coefficients,
        lambda: solve(problem(), arithmetic="float32").coefficients,
        lambda: solve(problem(profile="exp(-(z/0.003)^2)"), 40).total,
        lambda: digits(problem()),
        lambda: bounds(load(FIELD)).total,
        lambda: error(problem(angles=[0])).parts,
        lambda: generate_vectors([problem()]).text(),
    ]


def test_threads_and_the_callers_settings_change_nothing_and_are_not_changed(monkeypatch):
    alone = [job() for job in jobs()]
    monkeypatch.setattr(flint.ctx, "prec", 17)
    monkeypatch.setattr(flint.ctx, "cap", 3)
    interval = sys.getswitchinterval()
    with mpmath.workdps(4), decimal.localcontext(prec=2), gmpy2.context(precision=9):
        assert [job() for job in jobs()] == alone
        sys.setswitchinterval(1e-5)
        try:
            with ThreadPoolExecutor(6) as pool:
                assert list(pool.map(lambda job: job(), jobs() * 3)) == alone * 3
        finally:
            sys.setswitchinterval(interval)
        settings = flint.ctx.prec, flint.ctx.cap, mpmath.mp.dps, gmpy2.get_context().precision
        assert settings == (17, 3, 4, 9)


def test_results_can_cross_between_processes():
    solution, bound = solve(problem(), arithmetic="float32"), error(problem(angles=[0]))
    before = solution.warnings, solution(0.01), bound.resolution(0, 0.01)
    solution, bound, _ = pickle.loads(pickle.dumps((solution, bound, bounds(load(FIELD)))))
    assert (solution.warnings, solution(0.01), bound.resolution(0, 0.01)) == before


def spread(count):
    return ",".join(f"{i}*80/{count} deg" for i in range(count))


def test_degree_100(cli):
    data = cli("solve", FIG3, "--angles", spread(99), "--arithmetic", "ball", "--json").json
    assert data["degree"] == 100
    assert len(data["coefficients"][100]["value"]) > 30


def test_10000_digits_in_and_out(cli):
    Path("rates.csv").write_text(cli("simulate", FIG3, "--digits", 10_010).out)
    flags = "--digits", 10_000, "--arithmetic", "ball", "--json"
    direct = cli("solve", FIG3, *flags).json["total"]["value"]
    again = cli("solve", FIG3, "--measurements", "rates.csv", *flags).json["total"]["value"]
    assert len(direct) > 10_000
    assert direct[:9990] == again[:9990]


def test_10000_pixels():
    heights = [f"{20_000 + i}e-6" for i in range(10_000)]
    keys = {"angles": [0], "profile": "(1 - 50*z)^2", "cutoff": "0.02"}
    assert Decimal(2500) in solve(problem(height=heights, **keys), 30, "ball").coefficients[2]


def test_a_file_of_10_megabytes_and_one_past_the_limit(cli, refused):
    row = "45,100,10," + "x" * 2000 + "\n"
    for name, rows in (("big.csv", 5000), ("huge.csv", 10_000)):
        Path(name).write_text("angle,counts,live_time,note\n" + row * rows)
    assert (
        cli("solve", FIELD, "--measurements", "big.csv", "--json").json["rates"][0]["value"] == "10"
    )
    assert "20 MB, the limit" in refused("solve", FIELD, "--measurements", "huge.csv")


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "--mu", "1e999999999"],
        ["solve", "--mu", "1e31"],
        ["solve", "--profile", "9**9**9"],
        ["solve", "--profile", "(9^999)^999"],
        ["solve", "--profile", "(" * 999 + "z" + ")" * 999],
        ["solve", "--profile", "cosh(" * 40 + "z" + ")" * 40],
        ["solve", "--profile", "exp(1e30)"],
        ["solve", "--profile", "exp(-z^2)", "--digits", "20000"],
        ["solve", "--angles", spread(300)],
        ["solve", "--angles", spread(190), "--digits", "20000"],
        ["solve", "--angles", spread(150), "--arithmetic", "rational"],
        ["scan", "--angles", spread(99), "--depths", "1cm:2cm:9999"],
        ["error", "--angles", spread(99)],
        ["digits", "--angles", spread(190)],
    ],
    ids=lambda arguments: " ".join(arguments)[:50],
)
def test_work_past_a_limit_is_refused(refused, arguments):
    assert "limit" in refused(arguments[0], FIG3, *arguments[1:])


def test_ctrl_c_leaves_no_traceback_and_no_file(tmp_path):
    command = [sys.executable, "-m", "exactprofile", "vectors", "--count", "20000", "--jobs", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("Cases:")
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert (process.returncode, rest.split()[-1]) == (130, "interrupted")
    assert "Traceback" not in rest
    assert list(tmp_path.iterdir()) == []


def test_an_interrupt_passes_through_quadrature_and_spares_the_old_file(tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "a") as file:
        file.write(b"new")
        integrate(interrupt, flint.arb(0), flint.arb(1))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_text_stays_text_in_csv():
    assert (
        csv_text([["=1+1", "-1+A1", "@x", "-1.5e-3", "-0x1.8p+2"]])
        == "'=1+1,'-1+A1,'@x,-1.5e-3,-0x1.8p+2\n"
    )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "data" / "released").glob("*.json")), ids=lambda p: p.name
)
def test_files_of_every_released_format_still_verify(path):
    assert json.loads(path.read_text())["schema_version"] == int(path.stem[-1])
    assert verify(path).passed


def test_the_wheel_is_whole_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    for name in ("py.typed", "vectors/schema.json", "examples/grade_me.c", "examples/counts.csv"):
        assert (tmp_path / "exactprofile" / name).is_file()
    script = "import exactprofile as e; print(e.__file__, e.solve(e.load(input())).degree)"
    shown = subprocess.check_output(
        [sys.executable, "-c", script],
        input="exactprofile/examples/fig3.toml",
        cwd=tmp_path,
        text=True,
    )
    assert shown.split() == [str(tmp_path / "exactprofile" / "__init__.py"), "5"]


def test_the_top_level_has_at_most_five_loose_modules():
    assert len(list(PACKAGE.glob("*.py"))) <= 5
