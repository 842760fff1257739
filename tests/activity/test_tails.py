"""Tails, levels and a common error of the calibration."""

import json
import math
import random

import numpy as np
import pytest
from oracles import ROOT, codes, field, ring_kernel
from scipy.optimize import linprog

import exactprofile


def by_a_grid(design, share, length, start):
    """The least and the largest total over spikes above `start` and cut-off exponentials below."""
    rates = np.array([float(x) for x in exactprofile.simulate(design, 12).rates])
    edges = start + np.r_[0, np.geomspace(1e-5, 14 * length, 160)]
    depths = np.r_[np.linspace(0, start, 60), (edges[1:] + edges[:-1]) / 2]
    kernels = np.array(
        [[ring_kernel(m.setting, design.area, z) for z in depths] for m in design.measurements]
    )
    masses = -length * np.diff(np.exp(-(edges - start) / length))
    rays = np.cumsum(kernels[:, 60:] * masses, axis=1) / np.cumsum(masses)
    rows = np.hstack([kernels[:, :60], rays] if start else [rays]) / rates[:, None] * 1e4
    limits = np.r_[np.full(3, 1 / (1 - share)), np.full(3, share - 1)]
    runs = (linprog(np.full(rows.shape[1], s), np.vstack([rows, -rows]), limits) for s in (1, -1))
    return [abs(run.fun) * 1e4 for run in runs]


@pytest.mark.parametrize("start", [0, 0.04])
def test_a_tail_is_as_sharp_as_a_grid_of_profiles(start):
    design = field(max_error="2 %")
    found = exactprofile.bounds(design, tail_length=0.05, tail_from=start)
    ends = float(found.total.lower), float(found.total.upper)
    assert ends == pytest.approx(by_a_grid(design, 0.02, 0.05, start), rel=0.003)
    assert "not-sharp" not in codes(found)


@pytest.mark.parametrize("seed", range(5))
def test_a_profile_with_such_a_tail_lies_within_every_bound(seed, tmp_path):
    generator = random.Random(seed)
    length, level = round(generator.uniform(0.01, 0.05), 3), 10 ** generator.randint(3, 5)
    assumed = {
        "tail_length": generator.choice([length, 0.06]),
        "tail_from": generator.choice([0, 0.03]),
        "falling": generator.random() < 0.4,
        "max_concentration": generator.choice([None, 2e6, 1e7]),
    }
    design = field(profile=f"2e6*exp(-z/{length})", max_error="1 %")
    found = exactprofile.bounds(design, ["1cm:4cm"], level=level, **assumed)
    inside = 2e6 * length * (math.exp(-0.01 / length) - math.exp(-0.04 / length))
    assert found.total.lower <= 2e6 * length <= found.total.upper < math.inf
    assert found.slices[0].lower <= inside <= found.slices[0].upper
    assert found.level_depth.lower <= length * math.log(2e6 / level) <= found.level_depth.upper < 1
    found.write_certificate(tmp_path / "c.json")
    assert exactprofile.verify(tmp_path / "c.json").passed


def test_a_certificate_that_claims_more_fails(tmp_path):
    path, design = tmp_path / "c.json", field(max_error="1 %", calibration_error="5 %")
    exactprofile.bounds(design, tail_length=0.05, level="0.01 Bq/g").write_certificate(path)
    text = path.read_text()
    level = json.loads(text)["level_depth"]
    deep, shallow = (float(level[f"{side}_proof"]["depth"]) for side in ("upper", "lower"))
    changes = [
        {"tail_length": "0.06"},
        {"tail_from": "0.02"},
        {"tail_length": None},
        {"problem": json.loads(text)["problem"] | {"calibration_error": "0.06"}},
        {"level_depth": level | {"upper": str(0.9 * deep)}},
        {"level_depth": level | {"level": "6000"}},
        {"level_depth": level | {"upper_proof": level["upper_proof"] | {"depth": str(0.9 * deep)}}},
        {
            "level_depth": level
            | {"lower_proof": level["lower_proof"] | {"depth": str(2 * shallow)}}
        },
    ]
    assert exactprofile.verify(path).passed
    for change in changes:
        path.write_text(json.dumps(json.loads(text) | change))
        assert not exactprofile.verify(path).passed, change


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_certificate_verifies(version):
    assert exactprofile.verify(ROOT / f"tests/data/released/certificate-{version}.json").passed


def test_a_level_that_cannot_be_bounded_is_said_plainly():
    found = exactprofile.bounds(field(), level="0.1 Bq/g")
    assert (found.level_depth.unbounded, found.to_dict()["level_depth"]["upper"]) == (True, "inf")
    assert "cannot bound the depth" in found._repr_html_()


def test_a_common_error_only_scales_the_bounds():
    plain, scaled = (
        exactprofile.bounds(field(**keys), tail_length=0.05).total
        for keys in ({}, {"calibration_error": "10 %"})
    )
    ends = float(scaled.lower) * 1.1, float(scaled.upper) * 0.9
    assert ends == pytest.approx((float(plain.lower), float(plain.upper)), rel=1e-5)


def test_bounds_cover_at_low_counts_over_a_background():
    design, covered = field(), 0
    for seed in range(20):
        measured = exactprofile.simulate(design, counts=12, seed=seed, background=0.02).measured()
        found = exactprofile.bounds(measured, confidence=0.8, tail_length=0.05)
        covered += found.consistent and found.total.lower <= 4e4 <= found.total.upper
    assert covered >= 16
