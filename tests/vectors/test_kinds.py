"""The kinds beyond the paper's method, against mpmath's quadrature of the physics."""

import json
import runpy
from itertools import pairwise
from pathlib import Path

import mpmath
import pytest
from oracles import EXAMPLES, FIG3, problem

from exactprofile import generate_vectors, load, solve, verify
from exactprofile.vectors.cases import digest

mp = mpmath.mp.clone()
mp.dps = 25
RINGS = {
    "geometry": "ring",
    "height": "1 m",
    "air_mu": "0.01",
    "cover": "5 mm: 58",
    "response": [["10 deg", 1], ["60 deg", 0.9], ["90 deg", 0.6]],
    "angles": ["40 deg", "90 deg"],
}


def close(expected, truth, digits=18):
    return abs(mp.mpf(str(expected.value)) - truth) <= abs(truth) / 10**digits


def optical_depths(x):
    covers = [(mp.mpf(thickness), mu) for thickness, mu in x["covers"]]
    air = (height - sum(t for t, _ in covers) for height in x["heights"])
    return [mp.mpf(x["air_mu"]) * h + sum(t * mu for t, mu in covers) for h in air]


def ring_entry(x, j):
    """Over the directions last, and over the depth by the incomplete gamma function."""
    table = [(mp.cospi(mp.mpf(angle) / 180), r) for angle, r in x["response"]] or [(1, 1)]
    low, high = (mp.cospi(mp.mpf(x[key]) / 180) for key in ("outer_deg", "inner_deg"))
    above = optical_depths(x)

    def response(c):
        for (near, first), (far, second) in pairwise(table):
            if far <= c <= near:
                return (first * (c - far) + second * (near - c)) / (near - far)
        return table[0][1] if c > table[0][0] else table[-1][1]

    def integrand(c):
        depths = c**j * mp.gammainc(j + 1, 0, x["mu"] / c * x["depth"])
        return response(c) * sum(mp.exp(-T / c) for T in above) * depths

    cuts = sorted({low, high, *(c for c, _ in table if low < c < high)})
    return mp.quad(integrand, cuts) * x["efficiency"] * x["area"] / 2 / mp.mpf(x["mu"]) ** (j + 1)


def test_rings_against_quadrature(sample):
    own = generate_vectors([problem(**RINGS)], kinds="ring").cases
    assert own[1].flags == ("user", "air", "covered", "angular-response", "horizon")
    drawn = [case for case in sample.cases if case.kind == "ring"]
    for i, case in enumerate([*own, *drawn]):
        j = i % len(case.expected)
        assert close(case.expected[j], ring_entry(case.inputs, j)), case.id


def valley_entry(x, j):
    """From Klein and Nishina's formula by the angle of scatter, with a numerical derivative."""

    def scattered(k, least=0, most=2):
        return mp.quad(
            lambda u: ((y := 1 + k * u) + 1 / y - 1 + (1 - u) ** 2) / y**2, [least, most]
        )

    line = mp.mpf(x["energy"])
    k = line / mp.mpf("510.99895")
    turns = [(line / x[key] - 1) / k for key in ("valley_to", "valley_from")]
    sigma, turn = scattered(k), sum(turns) / 2
    gamma = -k * mp.diff(scattered, k) / sigma
    slower = 1 - turn * (1 / sigma - mp.one / 6 - gamma * k / 2)
    a = slower * x["mu"]
    depths = mp.gammainc(j + 1, 0, a * x["depth"]) / a ** (j + 1)
    reaching = sum(mp.exp(-slower * T) for T in optical_depths(x))
    strength = scattered(k, *turns) / sigma * (1 + turn / 3) / (2 * slower)
    peak = ring_entry(x | {"inner_deg": 0, "outer_deg": 90, "response": ()}, j)
    return strength * reaching * depths * x["efficiency"] * x["area"] + x["own_valley"] * peak


def test_valleys_against_quadrature(sample):
    soil = load(EXAMPLES / "valley.toml", response="0 deg: 0.9")
    *_, own = generate_vectors([soil], kinds="all", length="2 cm").cases
    assert (own.kind, own.inputs["depth"], own.inputs["energy"]) == ("valley", 0.16, 661.657)
    drawn = [case for case in sample.cases if case.kind == "valley"]
    for i, case in enumerate([own, *drawn[:4]]):
        j = i % len(case.expected)
        assert close(case.expected[j], valley_entry(case.inputs, j)), case.id


def test_a_rings_condition_number_against_differences_of_quadrature():
    (case,) = generate_vectors([problem(geometry="ring", angles=["5 deg"])], kinds="ring").cases
    x, step = case.inputs, mp.mpf("1e-10")
    plain, angle = ring_entry(x, 1), mp.radians(5)
    slopes = {
        key: abs(ring_entry(x | {key: x[key] * (1 + step)}, 1) / plain - 1) / step
        for key in ("mu", "depth", "air_mu", "outer_deg")
    }
    through_the_cosine = slopes["outer_deg"] / (angle * mp.tan(angle))
    truth = 4 + sum(slopes.values()) + through_the_cosine
    assert case.expected[1].condition == pytest.approx(float(truth), rel=0.04)


def test_the_laguerre_method_against_quadrature_and_against_solve():
    design = problem(angles=[0, "50 deg"], surface_slope=-300)
    (case,) = generate_vectors([design], kinds="laguerre", length="4 mm").cases
    x, powers = case.inputs, range(3)

    def integral(function, top=0, bottom=mp.inf):
        return mp.quad(lambda z: function(z) * mp.exp(-z / x["length"]), [top, bottom])

    def entry(angle, j):
        cosine = mp.cos(angle)
        seen = integral(lambda z: z**j * mp.exp(-18 * z / cosine) / (z + 0.02) ** 2)
        return mp.mpf(x["area"]) ** 2 * cosine / (4 * mp.pi) * seen

    rows = [[entry(angle, j) for j in powers] for angle in x["angles"]]
    c = list(mp.lu_solve([*rows, [-1 / mp.mpf(x["length"]), 1, 0]], [*x["rates"], -300]))
    layers = [integral(lambda z: mp.polyval(c[::-1], z), *ends) for ends in [(), *x["slices"]]]
    assert all(close(*pair, 15) for pair in zip(case.expected, c + layers, strict=True))
    total = solve(design, method="laguerre", length="4 mm").total
    assert case.expected[3].float64 == pytest.approx(float(total.value), rel=1e-10)


def test_a_problem_gives_laguerre_cases_on_request(cli, refused):
    def kinds(*arguments):
        return cli("vectors", *arguments, "--jobs", 1, "--digits", 20, "--json").json["kinds"]

    assert "laguerre" not in kinds(FIG3)
    assert json.loads(Path("vectors.json").read_text())["schema_version"] == 1
    assert kinds(FIG3, "--kind", "laguerre") == {"laguerre": 1}
    assert kinds(FIG3, "--length", "4mm").items() >= {"solve": 2, "laguerre": 1}.items()
    assert json.loads(Path("vectors.json").read_text())["schema_version"] == 2
    endless = FIG3.read_text().replace("depth =", 'depth = "inf" #')
    Path("endless.toml").write_text(endless)
    assert kinds("endless.toml", "--length", "4mm") == {"solve": 1, "laguerre": 1}
    assert "--length" in refused("vectors", "endless.toml", "--kind", "laguerre")
    assert "own problems" in refused("vectors", "--length", "4mm")
    assert "length" in refused("vectors", FIG3, "--length", "-1")
    assert "there are solve, kernel" in refused(
        "vectors", EXAMPLES / "field.toml", "--kind", "ring"
    )


@pytest.mark.parametrize(
    ("key", "value"), [("mu", -1.0), ("outer_deg", 91.0), ("inner_deg", 40.0), ("area", 1.0)]
)
def test_a_ring_with_forged_inputs_is_not_proved(cli, key, value):
    document = json.loads(generate_vectors([problem(**RINGS)], kinds="ring", digits=20).text())
    document["cases"][0]["inputs"][key] = value.hex()
    document["checksum"] = f"sha256:{digest(document['cases'])}"
    Path("v.json").write_text(json.dumps(document))
    assert [case.verdict for case in verify("v.json").cases] == ["wrong", "proved"]


@pytest.mark.parametrize(
    "design", [problem(**RINGS), load(EXAMPLES / "valley.toml", depth=0.1, response="0 deg: 0.9")]
)
def test_the_rows_are_those_of_the_linear_system(design):
    square, *rows = generate_vectors([design], kinds="all", digits=20).cases
    assert len(rows) == 2
    for row, case in zip(square.inputs["matrix"], rows, strict=False):
        assert [x.float64 for x in case.expected] == pytest.approx(row, rel=1e-14, abs=0)


def test_the_examples_at_the_edges(run_c):
    """A slice far below the length, and a pixel on covers whose doubles add to more than it."""
    designs = [
        problem(angles=[0], surface_value=0, surface_slope=0),
        problem(**RINGS | {"height": "0.3", "cover": "0.1: 0; 0.2: 0"}),
    ]
    suite = generate_vectors(designs, kinds="ring,laguerre", length="4mm", slices=["1m:2m"])
    for results in (runpy.run_path(EXAMPLES / "grade_me.py")["answer"], run_c(suite)):
        grade = verify(suite, results)
        assert (grade.passed, grade.untested, len(grade.cases)) == (True, 0, 3)
