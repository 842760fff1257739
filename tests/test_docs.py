"""The examples in the manual and in the docstrings run, and print what they show."""

import doctest
import importlib
import inspect
import re
import shlex
import shutil
import subprocess
import sys
import typing
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from oracles import EXAMPLES, ROOT

import exactprofile
from exactprofile.cli.main import COMMANDS
from exactprofile.reading.keys import KEYS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Checker(doctest.OutputChecker):
    """An ellipsis straight after a number stands only for further decimals of that number."""

    def check_output(self, want, got, optionflags):
        if not super().check_output(want, got, optionflags):
            return False
        pattern = ""
        want = " ".join(want.replace(doctest.BLANKLINE_MARKER, "").split())
        *pieces, last = want.split("...")
        for piece in pieces:
            if re.search(r"\d[eE][+-]?\d+$", piece):
                gap = ""
            elif re.search(r"\d\.\d*$", piece):
                gap = r"\d*"
            elif re.search(r"\d$", piece):
                gap = r"(\.\d+)?"
            else:
                gap = ".*"
            pattern += re.escape(piece) + gap
        return bool(re.fullmatch(pattern + re.escape(last), " ".join(got.split())))


def run_examples(tests):
    runner = doctest.DocTestRunner(Checker(), optionflags=FLAGS)
    for test in tests:
        runner.run(test)
    assert not runner.failures
    return runner.tries


@pytest.mark.parametrize(
    ("shown", "right", "wrong"),
    [
        ("a 2813... b", ["a 2813 b", "a  2813.49 b"], ["a 28130 b", "a 2813e+3 b", "a 2813,000 b"]),
        ("2813...", ["2813.4"], ["28134.5", "2813.4e-5", "2813 million"]),
        ("2.84... m", ["2.84 m", "2.8471 m"], ["2.847e+9 m", "2.84e-3 m"]),
        ("2.84...e+9", ["2.8471e+9"], ["2.8471e+19", "2.84e+3 1e+9"]),
        ("1e+1...", ["1e+1"], ["1e+12"]),
        ("... 34.2... ...", ["a\nb 34.25 c\nd"], ["a 34.25e3 c", "a 134.25 c"]),
    ],
)
def test_an_ellipsis_hides_no_magnitude(shown, right, wrong):
    assert [x for x in right + wrong if Checker().check_output(shown, x, FLAGS)] == right


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def skip_without_spectra(path):
    """The library that reads spectra has no wheel for Linux on ARM."""
    if "soil.spe" in path.read_text():
        pytest.importorskip("SpecUtils")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli):
    skip_without_spectra(page)
    cli("examples", ".")
    for transcript in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", transcript, re.MULTILINE):
            if command.startswith("exactprofile"):
                result = cli(*shlex.split(command)[1:])
                assert result.status == 0, result.err
                assert Checker().check_output(shown, result.out, FLAGS), result.out
            elif command.startswith("python "):
                subprocess.run(f'"{sys.executable}"{command[6:]}', shell=True, check=True)
            elif shutil.which(command.split()[0]):
                subprocess.run(command, shell=True, check=True)
            else:
                pytest.skip(f"{command.split()[0]} is not installed")
    for text in blocks(page, "toml"):
        if text not in (re.sub(r"(?m)^#.*\n", "", x.read_text()) for x in EXAMPLES.glob("*.toml")):
            Path("shown.toml").write_text(text)
            assert cli("solve", "shown.toml").status == 0
    examples = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "", "", 0)
    run_examples([examples])
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text()):
        assert (page.parent / target).exists(), target


SOURCES = sorted((ROOT / "exactprofile").rglob("*.py"))


@pytest.mark.parametrize(
    "path", [x for x in SOURCES if ">>>" in x.read_text()], ids=lambda x: x.stem
)
def test_the_examples_in_the_docstrings(path, cli):
    skip_without_spectra(path)
    cli("examples", ".")
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    assert run_examples(doctest.DocTestFinder().find(module)) > 0


@pytest.mark.parametrize("name", sorted(set(exactprofile.__all__) - {"__version__"}))
def test_a_public_name_has_an_example_and_explains_each_parameter(name):
    thing = getattr(exactprofile, name)
    assert ">>> " in thing.__doc__
    if inspect.isfunction(thing):
        listed = re.findall(r"^    ([*\w, ]+)\n        \S", thing.__doc__, re.MULTILINE)
        parameters = inspect.signature(thing).parameters
        assert set(parameters) <= set(re.findall(r"\w+", " ".join(listed)))
        assert "Returns" in thing.__doc__
        assert [x for x in parameters.values() if x.annotation is typing.Any] == []


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [
        kind
        for cell in notebook.cells
        for x in cell.get("outputs", ())
        for kind in x.get("data", ())
    ]
    assert kinds.count("text/html") >= 5 <= 2 + kinds.count("image/png")


def test_the_reference_names_every_key_command_and_warning():
    files, commands = ((ROOT / "docs" / name).read_text() for name in ("files.md", "commands.md"))
    assert [key for key in KEYS if f"`{key}`" not in files] == []
    source = "".join(path.read_text() for path in Path(exactprofile.__file__).parent.rglob("*.py"))
    names = [*COMMANDS, *re.findall(r'Notice\(\s*"([a-z-]+)"', source)]
    assert [name for name in names if f"`{name}`" not in commands] == []
