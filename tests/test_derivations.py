from pathlib import Path

import pytest
import sympy

from derivations.page import Page, is_zero, scripts


@pytest.mark.parametrize("script", scripts(), ids=lambda script: script.__name__)
def test_the_proof_holds_and_its_page_is_fresh(script):
    page = Path(script.__file__).with_suffix(".md").read_text(encoding="utf-8")
    assert script.build().text(script.__file__) == page, "run `make derivations`"


def test_a_false_identity_is_not_proved():
    x = sympy.Symbol("x")
    with pytest.raises(ArithmeticError):
        Page("").prove(sympy.Derivative(sympy.exp(2 * x), x), sympy.exp(2 * x))


def test_unlike_functions_are_not_taken_for_one_unknown():
    x, y = sympy.symbols("x y", positive=True)
    assert is_zero(sympy.exp(x * (y - 2)) * sympy.exp(x) ** 2 / x - sympy.exp(x * y) / x)
    assert not is_zero(sympy.exp(x / 2) - sympy.exp(x))
    assert not is_zero(sympy.expint(1, x * (y + 1)) - sympy.expint(1, x * y))
    assert not is_zero(1 / (x + y) - 1 / x - 1 / y)
