"""Faults planted in the example programs fail the kinds that use the faulty code, and no others."""

import pytest
from oracles import EXAMPLES

from exactprofile import verify

PENCIL = "kernel profile laguerre"
SYSTEMS = "solve profile laguerre"

IN_C = {
    "a float for an exponent": ("exp(-a * z)", "exp((float)(-a * z))", f"moment {PENCIL}"),
    "a dropped cosine": ("area * area * cosine", "area * area", f"{PENCIL} curve"),
    "a loop that stops short": ("j < i; j++) rest", "j < i - 1; j++) rest", f"{SYSTEMS} curve"),
    "a slope without its j": ("j * power(depth, j - 1)", "power(depth, j - 1)", "profile"),
    "a swapped index": (
        "table[2 * i - 1], at_far = table[2 * i + 1]",
        "table[2 * i + 1], at_far = table[2 * i - 1]",
        "ring",
    ),
    "a division of integers": ("(real)1 / 6", "1 / 6", "valley"),
}
IN_PYTHON = {
    "a tail cut too soon": ("(2 * j + 60) / a", "(j + 20) / a", f"moment {PENCIL}"),
    "pi in float32": ("4 * math.pi", "4 * float(np.float32(math.pi))", PENCIL),
    "the first line's mu for all": ('x["mu"][i]', 'x["mu"][0]', PENCIL),
    "a transposed matrix": (
        "first = np.linalg.solve(matrix,",
        "first = np.linalg.solve(matrix.T,",
        SYSTEMS,
    ),
    "an integral's j for j + 1": ("top ** (j + 1)) / (j + 1)", "top**j) / (j + 1)", "profile"),
    "covers that displace no air": ("air_mu * air ", "air_mu * height ", "ring valley"),
    "a response linear in the angle": (
        "np.interp(c, entries, values)",
        "np.interp(-np.degrees(np.arccos(c)), -angles, values)",
        "ring",
    ),
    "a horizon that stops short": (
        "cosine_of(outer_deg)",
        "cosine_of(min(outer_deg, 89.99))",
        "ring valley",
    ),
    "only the first pixel": (
        '/ c) for height in x["heights"])',
        '/ c) for height in x["heights"][:1])',
        "ring valley",
    ),
    "a rounded electron": ("510.99895", "511", "valley"),
    "a dropped term": (" - 1 / (2 * y**2)", "", "valley"),
    "a slope that forgets the damping": ("(j == 1) - decay * (j == 0)", "j == 1", "laguerre"),
    "a total that ends at 20 lengths": ("(0, math.inf)", "(0, 20 * length)", "laguerre"),
}


def planted(name, old, new):
    source = (EXAMPLES / name).read_text()
    assert source.count(old) == 1
    return source.replace(old, new)


def check(grade, stages):
    assert [kind for kind, tally in grade.kinds.items() if tally.failed] == stages.split()
    assert {case.kind for case in grade.cases if case.verdict == "wrong"} == set(stages.split())
    assert f"The first stage that fails is {stages.split()[0]}." in grade.report()


@pytest.mark.parametrize(("old", "new", "stages"), IN_C.values(), ids=IN_C)
def test_a_fault_in_the_c_example(run_c, sample, old, new, stages):
    check(verify(sample, run_c(sample, planted("grade_me.c", old, new))), stages)


@pytest.mark.parametrize(("old", "new", "stages"), IN_PYTHON.values(), ids=IN_PYTHON)
def test_a_fault_in_the_python_example(sample, old, new, stages):
    program = {"__name__": "grade_me"}
    exec(planted("grade_me.py", old, new), program)
    check(verify(sample, program["answer"]), stages)


def test_a_double_constant_in_quadruple_precision(run_c, sample):
    source = planted("grade_me.c", "(4 * pi)", "(4 * 3.14159265358979323846)")
    check(verify(sample, run_c(sample, source, 113), bits=113), f"{PENCIL} curve")
