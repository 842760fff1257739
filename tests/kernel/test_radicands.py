from fractions import Fraction

import pytest
from oracles import FIG3

from exactprofile.kernel.radicands import check_real
from exactprofile.model.profile import Formula
from exactprofile.reading.formulas import parse


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(sin(pi)-1e-200)*exp(-z)+1",
        "sqrt(sin(pi)-1e-200)*exp(-z^2)+1",
        "((sin(pi)-1e-200)*exp(-z))^1.5+1",
        "sqrt(z-1e-200)",
        "sqrt((z-0.01)^2-1e-200)",
        "sqrt(1000-z)",
        "sqrt(1-cos(z)-1e-200)",
    ],
)
def test_a_profile_that_is_barely_complex_is_refused(refused, text):
    assert "is not real" in refused("simulate", FIG3, "--profile", text)


@pytest.mark.parametrize(
    ("text", "cutoff"),
    [
        ("sqrt(sin(pi)+1e-200)*exp(-z)", None),
        ("(z/0.003)^1.5*exp(-sqrt(z))", None),
        ("sqrt(z*exp(-z)/3)", None),
        ("sqrt((1-exp(-z/0.003))/3)", None),
        ("sqrt(abs(z-0.007))", None),
        ("sqrt((z-0.007)^2)", None),
        ("sqrt(1+cos(1000*z))", None),
        ("sqrt(1-cos(z))", None),
        ("sqrt(log(1+z))", None),
        ("sqrt(1-(z/0.02)^2)", "0.02"),
        ("sqrt(z*(0.02-z))", "0.02"),
        ("sqrt(sin(pi*z/0.02))", "0.02"),
    ],
)
def test_a_root_that_only_touches_zero_is_real(text, cutoff):
    assert check_real(Formula(text, parse(text), cutoff and Fraction(cutoff))) is None
