"""What a solve, a fit or a comparison says is true as printed, and in the user's units."""

import math

import pytest
from oracles import EXAMPLES, FIELD, FIG3, codes, field, problem

import exactprofile
from exactprofile.methods.features import Feature, Shape
from exactprofile.model.display import Unit


def words(run):
    return " ".join(run.out.split())


def test_a_profile_that_is_negative_far_below_is_not_called_free_of_it(cli):
    text = words(cli("solve", FIELD, "--method", "laguerre", "--length", "3mm", "--degree", 1))
    solution = exactprofile.solve(FIELD, method="laguerre", length="3mm", degree=1)
    c0, c1 = solution.coefficients
    assert c0 + 2 * c1 < 0
    # The line times exp(-z/L) is lowest one length below its zero.
    lowest = 0.003 * float(c1) * math.exp(float(c0 / c1) / 0.003 - 1)
    assert abs(lowest) < 1e-15 * float(c0)
    assert "no negative" not in text
    assert "to within 1e-15 of its peak, the exact rho* is not negative" in text


@pytest.mark.parametrize(
    ("ends", "shown"), [((0.019991, 0.02), "1.9991 to 2 m,"), ((0.01, math.inf), "1 m on,")]
)
def test_the_ends_of_a_stretch_are_told_apart(ends, shown):
    (notice,) = Shape((Feature(*(100 * z for z in ends), -0.1),)).notices("profile", Unit("m"))
    assert f"from about {shown}" in notice.message


def test_simulated_data_are_named_first(cli):
    design = field(depth=0.1)
    for result in (
        exactprofile.solve(design),
        exactprofile.fit(design, "plane"),
        exactprofile.compare(design, method="polynomial"),
    ):
        assert (codes(result)[0], codes(result).count("simulated")) == ("simulated", 1)
    run = cli("solve", FIG3, "--depth", "1cm")
    assert "simulated" in run.out.splitlines()[0]
    assert "Warning" in run.out


def test_depths_are_shown_in_the_users_unit(cli):
    assert "down to 20 mm" in cli("solve", FIG3, "--unit", "mm").out
    flags = "--method", "laguerre", "--length", "20cm", "--unit", "cm"
    for command in ("solve", "compare"):
        assert "L = 20 cm" in cli(command, FIG3, *flags).out
    results = (
        exactprofile.solve(FIG3, method="laguerre", length="20cm", unit="cm"),
        exactprofile.fit(EXAMPLES / "lines.toml", "plane", slices=["0:1m"], unit="cm"),
    )
    for result in results:
        (message,) = (x.message for x in result.warnings if x.code == "extrapolation")
        assert f"{100 * result.blind_depth:.2g} cm" in message


@pytest.mark.parametrize(
    ("call", "choices", "said"),
    [
        (exactprofile.solve, {"slices": iter([(0, 0.005)])}, ["0.5 cm"]),
        (exactprofile.solve, {"method": "laguerre", "length": "0.004"}, ["0.4 cm"]),
        (exactprofile.solve, {"method": "voxel", "layers": [0, 0.01, 0.02]}, ["1 cm"]),
        (exactprofile.solve, {"method": "voxel", "layers": 2, "slices": "0:5mm"}, []),
        (exactprofile.fit, {"fix": ["length=0.003", "buildup=0.5"]}, ["0.3 cm"]),
        (exactprofile.compare, {"method": "laguerre", "length": 0.004}, ["0.4 cm"]),
    ],
)
def test_a_bare_number_beside_a_unit_gets_a_warning(call, choices, said):
    result = call(problem(angles=[0, 60]), unit="cm", **choices)
    messages = [x.message for x in result.warnings if "has no unit" in x.message]
    assert all(f"that is {x}." in message for x, message in zip(said, messages, strict=True))
