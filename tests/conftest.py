import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from exactprofile.cli.main import run


@pytest.fixture
def outside():
    folder = os.environ.get("EXACTPROFILE_OUTSIDE_DATA")
    if not folder:
        pytest.skip("EXACTPROFILE_OUTSIDE_DATA does not name a folder of other people's data")
    return Path(folder)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in arguments and status != 2 else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return call


@pytest.fixture
def refused(cli):
    """The one line with which a command is refused."""

    def call(*arguments):
        result = cli(*arguments)
        assert (result.status, result.out) == (2, "")
        assert result.err.count("\n") == 1
        return result.err

    return call
