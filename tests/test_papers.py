import re

from oracles import CURVES as REFERENCE
from oracles import ROOT, curve_problem

import exactprofile
from exactprofile.inputs.paper_curves import CURVES
from papers import comparison, note, reproduction


def verdicts(page):
    return re.findall(
        r"^\| (.+?) \|.*\| ([a-z* ]*confirmed\**) \|$", page.read_text(), re.MULTILINE
    )


def test_the_packaged_curves_are_the_papers():
    assert [curve.problem() for curve in CURVES] == list(map(curve_problem, REFERENCE))


def test_the_reproduction_gives_the_committed_verdicts_and_files(tmp_path):
    reproduction.write(tmp_path)
    committed = ROOT / "papers" / "2011"
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in committed.iterdir()}
    found = verdicts(tmp_path / "README.md")
    assert found == verdicts(committed / "README.md")
    refuted = [claim[:6] for claim, verdict in found if "not" in verdict]
    assert refuted == ["Fig. 6", "Fig. 7", "Fig. 8"]
    for number in range(1, 10):
        first = next(curve for curve in CURVES if curve.figure == number)
        assert exactprofile.load(committed / f"fig{number}.toml") == first.problem()


def test_the_comparison_and_the_note_build(tmp_path):
    note.write(tmp_path, comparison.write(tmp_path, draws=1))
    assert (
        "With exact rates, z-exponential comes nearest" in (tmp_path / "comparison.md").read_text()
    )
    assert (tmp_path / "note.pdf").read_bytes().startswith(b"%PDF")
