"""The examples in the manual and in the docstrings run, and print what they show."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from oracles import ROOT

import exactprofile
from exactprofile.cli.main import COMMANDS
from exactprofile.inputs.reading.keys import KEYS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli):
    cli("examples", ".")
    for transcript in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", transcript, re.MULTILINE):
            if command.startswith("exactprofile"):
                result = cli(*shlex.split(command)[1:])
                assert result.status == 0, result.err
                assert doctest.OutputChecker().check_output(shown, result.out, FLAGS), result.out
            elif shutil.which(command.split()[0]):
                subprocess.run(command, shell=True, check=True)
            else:
                pytest.skip(f"{command.split()[0]} is not installed")
    for text in blocks(page, "toml"):
        Path("shown.toml").write_text(text)
        assert cli("solve", "shown.toml").status == 0
    examples = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "", "", 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_docstrings():
    sources = (path for path in (ROOT / "exactprofile").rglob("*.py") if ">>>" in path.read_text())
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in sources]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert [(r.failed, r.attempted > 0) for r in results] == [(0, True)] * len(names) != []


def test_the_reference_names_every_key_command_and_warning():
    files, commands = ((ROOT / "docs" / name).read_text() for name in ("files.md", "commands.md"))
    assert [key for key in KEYS if f"`{key}`" not in files] == []
    source = "".join(path.read_text() for path in Path(exactprofile.__file__).parent.rglob("*.py"))
    names = [*COMMANDS, *re.findall(r'Notice\(\s*"([a-z-]+)"', source)]
    assert [name for name in names if f"`{name}`" not in commands] == []
