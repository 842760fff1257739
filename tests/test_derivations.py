import ast
import inspect
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import pytest
import sympy

from derivations import recurrence
from derivations.page import Page, is_zero, scripts
from exactprofile.kernel import moments


@pytest.mark.parametrize("script", scripts(), ids=lambda script: script.__name__)
def test_the_proof_holds_and_its_page_is_fresh(script):
    page = Path(script.__file__).with_suffix(".md").read_text(encoding="utf-8")
    assert script.build().text(script.__file__) == page, "run `make derivations`"


FLIPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.USub: ast.UAdd}
# `cancellation` only guesses a precision, and no result rests on it.
RECURRENCES = [
    node.name
    for node in ast.parse(inspect.getsource(moments)).body
    if isinstance(node, ast.FunctionDef) and node.name != "cancellation"
]


def with_a_sign_flipped(name):
    """Each copy of `moments` in which one sign of that function is wrong, and the wrong text."""
    tree = ast.parse(inspect.getsource(moments))
    (function,) = (x for x in tree.body if isinstance(x, ast.FunctionDef) and x.name == name)
    for node in ast.walk(function):
        if isinstance(node, ast.BinOp | ast.AugAssign | ast.UnaryOp) and type(node.op) in FLIPS:
            right, node.op = node.op, FLIPS[type(node.op)]()
            module = ModuleType("faulty")
            exec(compile(tree, "faulty", "exec"), module.__dict__)
            yield module, f"line {node.lineno}: {ast.unparse(node)}"
            node.op = right


@pytest.mark.parametrize("name", RECURRENCES)
def test_any_sign_flipped_in_the_recurrences_fails_their_proof(name, monkeypatch):
    recurrence.PROOFS[name]()
    faults, unnoticed = list(with_a_sign_flipped(name)), []
    for module, fault in faults:
        monkeypatch.setattr(recurrence, "moments", module)
        # A wrong index or count fails before there is a formula to disprove.
        with suppress(ArithmeticError, IndexError, ValueError):
            recurrence.PROOFS[name]()
            unnoticed.append(fault)
    assert faults
    assert unnoticed == []


def test_the_page_runs_those_proofs(monkeypatch):
    module, _ = next(with_a_sign_flipped("e1_moments"))
    monkeypatch.setattr(recurrence, "moments", module)
    with pytest.raises(ArithmeticError):
        recurrence.build()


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
