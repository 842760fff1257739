"""Seeded fuzzing. Set EXACTPROFILE_FUZZ to a larger number of rounds for a long run."""

import contextlib
import math
import os
import random
import warnings
from fractions import Fraction

import pytest
from oracles import FIG3, PAPER
from test_files import VARIANTS

from exactprofile import InputError, load
from exactprofile.arithmetic.precision import working
from exactprofile.model.profile import Formula
from exactprofile.reading import quantities, units
from exactprofile.reading.formulas import parse

ROUNDS = int(os.environ.get("EXACTPROFILE_FUZZ", "1500"))
PIECES = [
    *[
        "0",
        "1",
        "9",
        "00",
        "1.5",
        ".5",
        "1e3",
        "1e-400",
        "1e99999",
        "1D2",
        ",",
        ".",
        ";",
        "|",
        "e",
        "E",
        "z",
        "pi",
        "%",
        "#",
        '"',
        "'",
        "+",
        "-",
        "*",
        "/",
        "**",
        "^",
        "(",
        ")",
        "[",
        "]",
    ],
    *[
        "exp(",
        "sqrt(",
        "log(",
        "cosh(",
        "cm",
        "/cm",
        "mm^2",
        "deg",
        "rad",
        "min",
        "cps",
        "nan",
        "inf",
        "=",
        "_",
        "\\",
        "{",
        "}",
    ],
    *" \t\n\r\0\u00b0\u03c0\u2212\u00b2\u207b\u00a0\uff11\u0663\u00bd",
]


def mutated(r, text):
    for _ in range(r.randint(1, 4)):
        at = r.randint(0, len(text))
        text = text[:at] + r.choice(["", r.choice(PIECES)]) + text[at + r.choice([0, 0, 1, 4]) :]
    return text


def random_formula(r, depth):
    if not depth:
        return r.choice(["z", "2", "0.25", "3e-1", "pi"])
    form = r.choice(
        [
            "{}+{}",
            "{}-{}",
            "{}*{}",
            "{}/{}",
            "-{}",
            "({})",
            "{}**2",
            "2**-{}",
            "exp({})",
            "sqrt({})",
            "tanh({})",
            "cosh({})",
        ]
    )
    return form.format(random_formula(r, depth - 1), random_formula(r, r.randrange(depth)))


def test_a_formula_means_what_it_means_in_python():
    r, compared = random.Random(1), 0
    for _ in range(ROUNDS):
        text = random_formula(r, r.randint(1, 4))
        try:
            expected = float(eval(text, vars(math) | {"z": 0.75}))
            found = Formula(text, parse(text))
        except (ArithmeticError, ValueError, TypeError):
            continue
        with working(100):
            value = found.value(Fraction(3, 4))
        if value.is_finite() and abs(expected) < 1e6:
            compared += 1
            assert float(value) == pytest.approx(expected, rel=1e-7, abs=1e-7), text
    assert compared > 0.8 * ROUNDS


def survives(read, inputs):
    """Each input is read or refused in one line, and both happen."""
    outcomes = set()
    for text in inputs:
        try:
            with warnings.catch_warnings(action="error"):
                read(text)
            outcomes.add("read")
        except InputError as error:
            assert "\n" not in str(error), repr(text)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_mangled_formulas():
    r = random.Random(2)
    survives(parse, (mutated(r, random_formula(r, 3)) for _ in range(ROUNDS)))


@pytest.mark.parametrize("name", ["LENGTH", "AREA", "ATTENUATION", "RATE", "ANGLE"])
def test_mangled_quantities(name):
    r, dimension = random.Random(name), getattr(units, name)

    def read(text):
        if name == "ANGLE":
            return quantities.read_angle(text)
        with contextlib.suppress(InputError):
            quantities.read_error(text, dimension)
        return quantities.read_quantity(text, dimension)

    starts = "12.5", "1,234.5", "3*pi/16", "1/3", "2e-3"
    texts = (f"{r.choice(starts)} {r.choice(list(dimension.units))}" for _ in range(ROUNDS))
    survives(read, (mutated(r, text) for text in texts))


@pytest.mark.parametrize("name", ["t.csv", "p.toml"])
def test_mangled_files(tmp_path, name):
    r = random.Random(name)
    samples = [text for text in VARIANTS.values() if isinstance(text, str)]

    def read(text):
        (tmp_path / name).write_text(text, encoding=r.choice(["utf-8", "utf-16"]))
        load(tmp_path / name, **PAPER)

    samples = samples if name == "t.csv" else [FIG3.read_text()]
    survives(read, (mutated(r, r.choice(samples)) for _ in range(ROUNDS)))
