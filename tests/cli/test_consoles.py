"""The command line in the places where users run it: Windows, Jupyter and pipelines."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

from oracles import FIG3, ROOT

from exactprofile.cli import options, workers

SETUP = "--mu", "18", "--height", "2cm", "--area", "25mm^2", "--depth", "2cm"


def started(*arguments, stdout=subprocess.PIPE, **variables):
    command = [sys.executable, "-m", "exactprofile", *map(str, arguments)]
    environment = os.environ | variables
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=environment, cwd=ROOT)


def test_a_report_that_cp1252_cannot_hold_and_a_plot_under_jupyters_backend(tmp_path):
    result = started(
        *("solve", "tests/data/cases/greek.csv", *SETUP, "--plot", tmp_path / "a.svg"),
        PYTHONIOENCODING="cp1252",
        MPLBACKEND="module://matplotlib_inline.backend_inline",
    )
    assert result.returncode == 0, result.stderr
    assert b"\\u03c3" in result.stdout and b"+/- (proved)" in result.stdout
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_a_closed_pipe_is_quiet_and_is_no_failed_check():
    reader, writer = os.pipe()
    os.close(reader)
    result = started("solve", FIG3, stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    def pool(count, **_):
        return SimpleNamespace(count=count, shutdown=lambda **_: None)

    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", pool)
    with workers.workers(200) as found:
        assert found.count == 61


def test_a_pattern_that_the_shell_left_is_expanded(cli, refused):
    shutil.copy(FIG3, "a.toml")
    flags = "--kind", "solve", "--jobs", 1
    assert cli("vectors", "*.toml", *flags, "--out", "1.json").status == 0
    cli("vectors", "a.toml", *flags, "--out", "2.json")
    assert Path("1.json").read_text() == Path("2.json").read_text()
    assert "b*.toml" in refused("vectors", "b*.toml")


def test_two_pipes_with_no_numbers_are_not_one_stream(monkeypatch):
    unnumbered = SimpleNamespace(st_ino=0, st_dev=0)
    monkeypatch.setattr(options, "os", SimpleNamespace(fstat=lambda _: unnumbered, path=os.path))
    for console in (False, True):
        stream = SimpleNamespace(fileno=lambda: 1, isatty=lambda console=console: console)
        monkeypatch.setattr(options, "sys", SimpleNamespace(stdout=stream, stderr=stream))
        assert options._same_stream() == console
