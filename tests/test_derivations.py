from pathlib import Path

import pytest
import sympy

from derivations.page import Page, scripts


@pytest.mark.parametrize("script", scripts(), ids=lambda script: script.__name__)
def test_the_proof_holds_and_its_page_is_fresh(script):
    page = Path(script.__file__).with_suffix(".md").read_text(encoding="utf-8")
    assert script.build().text(script.__file__) == page, "run `make derivations`"


def test_a_false_identity_is_not_proved():
    x = sympy.Symbol("x")
    with pytest.raises(ArithmeticError):
        Page("").prove(sympy.Derivative(sympy.exp(2 * x), x), sympy.exp(2 * x))
