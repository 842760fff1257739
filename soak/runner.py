"""Run properties over ranges of seeds, and judge what they return."""

import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from typing import Literal, NamedTuple

from scipy.stats import binom

from exactprofile import InputError
from exactprofile.runtime.progress import unwatched
from exactprofile.runtime.sharing import spread

RISK = 0.2  # of every statistical limit that is tried; a large one gives the binomial test power
_FALSE_ALARM = 1e-5  # for each kind of limit

Misses = Mapping[str, bool]


@dataclass(frozen=True)
class Property:
    """`check` draws one problem and asserts. `weight` is its share of a run.

    A statistical check also returns, for each kind of limit, whether it missed the truth.
    """

    check: Callable[[Random], Misses | None]
    weight: int

    @property
    def name(self) -> str:
        return self.check.__name__.replace("_", "-")

    def command(self, seed: int, count: int = 1) -> str:
        """What replays some of its problems."""
        return f"python -m soak --only {self.name} --seed {seed} --count {count}"


class Outcome(NamedTuple):
    seed: int
    verdict: Literal["passed", "refused", "failed"]
    message: str
    misses: Misses
    seconds: float


def attempt(tried: Property, seed: int) -> Outcome:
    """One problem, which depends on nothing but the property's name and the seed."""
    verdict: Literal["passed", "refused", "failed"] = "passed"
    message, misses, started = "", None, time.thread_time()
    try:
        with unwatched():
            misses = tried.check(Random(f"{tried.name} {seed}"))
    except InputError as error:
        verdict, message = "refused", str(error)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}:{frame.lineno}"
        verdict, message = "failed", f"{error!r} at {place}: {frame.line}"
    return Outcome(seed, verdict, message, misses or {}, time.thread_time() - started)


@dataclass(frozen=True)
class Tally:
    """What became of one property's problems."""

    tried: Property
    outcomes: list[Outcome]

    def having(self, verdict: str) -> list[Outcome]:
        return [x for x in self.outcomes if x.verdict == verdict]

    def coverage(self) -> dict[str, tuple[int, int]]:
        """The misses and the trials of each kind of limit."""
        trials = Counter(kind for x in self.outcomes for kind in x.misses)
        misses = Counter(kind for x in self.outcomes for kind in x.misses if x.misses[kind])
        return {kind: (misses[kind], trials[kind]) for kind in sorted(trials)}

    def failures(self) -> Iterator[tuple[str, str]]:
        """Each failure, and the command that replays it."""
        for x in self.having("failed"):
            yield x.message, self.tried.command(x.seed)
        for kind, (misses, trials) in self.coverage().items():
            if binom.sf(misses - 1, trials, RISK) < _FALSE_ALARM:
                message = f"{kind}: {misses} misses in {trials} are too many for a risk of {RISK}"
                yield message, self.tried.command(self.outcomes[0].seed, len(self.outcomes))


def soak(
    properties: list[Property], count: int, seed: int = 0, executor: Executor | None = None
) -> Iterator[Tally]:
    """About `count` problems, shared by weight. Each property takes the seeds from `seed` up."""
    whole = sum(x.weight for x in properties)
    for tried in properties:
        seeds = range(seed, seed + max(1, round(count * tried.weight / whole)))
        yield Tally(tried, spread(partial(attempt, tried), seeds, executor, tried.name))
