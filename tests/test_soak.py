"""The soak runs, and it has teeth."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner

from exactprofile import InputError, elimination
from exactprofile.inputs import rate_limits
from soak.__main__ import main
from soak.properties import PROPERTIES
from soak.runner import RISK, Property, attempt, soak


def run(*arguments):
    return CliRunner().invoke(main, [*arguments, "--jobs", "1"])


@pytest.mark.parametrize("tried", PROPERTIES, ids=lambda x: x.name)
def test_each_property_holds(tried):
    outcome = attempt(tried, 1)
    assert outcome.verdict == "passed", outcome.message


def swapped_rows(patch):
    true = elimination._convert
    patch.setattr(elimination, "_convert", lambda ar, rows, rhs: true(ar, rows[::-1], rhs))


def narrow_hard_limits(patch):
    true = rate_limits._limits

    def narrowed(*arguments):
        span = true(*arguments)
        return replace(span, high=span.high - (span.high - span.low) * Fraction(1, 10))

    patch.setattr(rate_limits, "_limits", narrowed)


@pytest.mark.parametrize(
    ("plant", "name", "count"),
    [(swapped_rows, "elimination", 5), (narrow_hard_limits, "totals", 2)],
)
def test_a_planted_fault_is_reported_with_a_command_that_replays_it(plant, name, count):
    with pytest.MonkeyPatch.context() as patch:
        plant(patch)
        first = run("--only", name, "--count", count)
        failure, command = first.stdout[first.stdout.index("FAILED") :].splitlines()[:2]
        replay = command.removeprefix("    python -m soak").split()
        again = run(*replay)
    assert (first.exit_code, again.exit_code, run(*replay).exit_code) == (1, 1, 0)
    assert failure in again.stdout


def test_a_refusal_is_no_pass_and_any_other_exception_is_a_failure():
    def moody(r):
        if error := r.choice([None, InputError, KeyError]):
            raise error("no")

    with ThreadPoolExecutor(2) as executor:
        (tally,) = soak([Property(moody, 1)], 30, 5, executor)
    assert [x.seed for x in tally.outcomes] == list(range(5, 35))
    assert {(x.verdict, x.message[:8]) for x in tally.outcomes} == {
        ("passed", ""),
        ("refused", "no"),
        ("failed", "KeyError"),
    }
    assert len(list(tally.failures())) == len(tally.having("failed"))


def test_limits_that_miss_too_often_fail():
    def coin(r):
        return {"fair": r.random() < RISK, "narrow": r.random() < 1.5 * RISK}

    (tally,) = soak([Property(coin, 1)], 1000, 7)
    ((message, command),) = tally.failures()
    assert message.startswith("narrow:")
    assert command == "python -m soak --only coin --seed 7 --count 1000"
