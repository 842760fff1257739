from pathlib import Path

from oracles import FIELD, FIG3


def test_the_commands(cli, refused):
    layers = cli("solve", FIG3, "--method", "voxel", "--json", "--csv", "v.csv").json["layers"]
    assert [layer["bottom"] for layer in layers] == ["0.005", "0.01", "0.015", "0.02"]
    assert layers[0]["concentration"]["value"] in Path("v.csv").read_text()
    fitted = cli("solve", FIELD, "--method", "gaussian", "--plot", "f.svg", "--csv", "f.csv").out
    assert "estimate" in fitted
    assert "ambiguous-shape" in fitted
    assert "does not apply" in refused("solve", FIELD, "--method", "fit", "--digits", 9)
    assert len(cli("compare", FIELD, "--json", "--plot", "c.svg").json["methods"]) == 12
    assert "proved bounds" in Path("c.svg").read_text()
    assert cli("compare", FIELD, "--depth", "1mm").status == 1
    assert "no answer" in cli("compare", FIELD, "--depth", "inf").out
    assert (
        "gain over evenly spaced"
        in cli("plan", FIG3, "--count", 3, "--geometry", "ring", "--angles", 30).out
    )
    assert "90 degrees" in refused("plan", FIG3, "--max-angle", 90)
