"""The amplification law, against the amplification that is computed."""

import math
import random

import pytest
from oracles import problem

from exactprofile.accuracy.law import amplification_law
from exactprofile.arithmetic.precision import working
from exactprofile.methods.basis import Choice
from exactprofile.methods.registry import system_of
from exactprofile.methods.response import respond
from exactprofile.vectors.paper_curves import CURVES


def ratio(design, **choice):
    """The law over the computed amplification."""
    response = respond(system_of(design, Choice(**choice)))
    law = amplification_law(response)
    with working(response.bits):
        return None if law is None else law / float(response.amplification())


def test_the_papers_curves():
    misses = sorted(abs(ratio(curve.problem()) - 1) for curve in CURVES if curve.figure < 9)
    assert len(misses) == 24
    assert misses[-2] < 0.05
    assert misses[-1] < 0.1
    assert [ratio(curve.problem()) for curve in CURVES if curve.figure == 9] == [None] * 4


def test_random_designs_all_over_the_scope():
    rng, ratios = random.Random(1), []
    for _ in range(100):
        angles = sorted(rng.sample(range(rng.choice([30, 60, 80])), rng.randint(2, 8)))
        mu = rng.uniform(0.02, 1.99) * math.cos(math.radians(angles[-1]))
        design = problem(
            depth=1,
            mu=f"{mu:.4g}",
            height=f"{10 ** rng.uniform(-0.47, 1.5):.3g}",
            angles=[f"{x} deg" for x in angles],
            profile=rng.choice(["exp(-6*z)", "z*exp(-9*z)", "1"]),
        )
        ratios.append(ratio(design))
    assert 0.8 < min(ratios) < max(ratios) < 1.25


def test_the_edge_of_the_scope():
    design = problem(depth=1, mu="0.1734", height=30, angles=["0 deg", "85 deg"], profile="1")
    assert ratio(design) == pytest.approx(1.27, abs=0.005)


def test_the_law_is_exact_for_a_thin_layer_and_a_far_detector():
    assert ratio(problem(mu="0.01", height=100, cutoff="0.02")) == pytest.approx(1, abs=1e-4)


def test_constant_factors_do_not_matter():
    rows = [{"angle": 20 * i, "efficiency": f"0.{i + 1}"} for i in range(4)]
    scaled = problem(measurements=rows, height=["0.02", "0.02"], area=1, profile="exp(-z/0.003)")
    assert ratio(scaled) == pytest.approx(ratio(problem(angles=[0, 20, 40, 60])))


@pytest.mark.parametrize(
    ("keys", "choice"),
    [
        ({}, {"degree": 4}),
        ({}, {"method": "voxel"}),
        ({"surface_value": 1}, {}),
        ({"geometry": "ring", "angles": [20, 40, 60]}, {}),
        ({"height": ["0.02", "0.03"]}, {}),
        ({"height": "0.006"}, {}),
        ({"angles": [0, 80]}, {}),
        ({"angles": [0]}, {}),
        ({"rates": [0, 0, 0, 0]}, {}),
    ],
)
def test_outside_the_scope(keys, choice):
    assert ratio(problem(**keys), **choice) is None
