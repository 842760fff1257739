import json
from pathlib import Path

from oracles import ROOT

from exactprofile import verify

RELEASED = ROOT / "tests/data/released"


def test_a_certificate_passes_where_a_finer_tolerance_proves_less(cli):
    made = cli(
        *("bounds", ROOT / "tests/data/cases/own_certificate.csv", "--certificate", "c.json"),
        *("--area", "5.18e-5", "--depth", "2.53", "--height", "0.00331"),
        *("--max-concentration", "1e9", "--slice", "0.771:1.61"),
    )
    assert made.status == 0
    assert cli("verify", "c.json").out.startswith("PASSED")


def test_a_key_that_the_checker_does_not_read_is_named(tmp_path):
    document = json.loads((RELEASED / "certificate-3.json").read_text())
    assert not verify(RELEASED / "certificate-3.json").warnings
    document["efficiency_error"] = {"size": "0.5"}
    document["total"]["at_most"] = "1"
    (tmp_path / "c.json").write_text(json.dumps(document))
    (warning,) = verify(tmp_path / "c.json").warnings
    assert warning.message == "These keys were passed over: 'efficiency_error', 'total.at_most'."


def test_a_key_that_is_given_twice_is_refused(refused):
    text = (RELEASED / "certificate-3.json").read_text()
    Path("c.json").write_text(text.replace('"upper":', '"upper": "1", "upper":', 1))
    assert "the key 'upper' is given twice" in refused("verify", "c.json")
