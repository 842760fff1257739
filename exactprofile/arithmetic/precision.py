"""The working precision, which is global to flint, and the one loop that raises it."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from flint import ctx

from exactprofile.runtime.errors import PrecisionError

T = TypeVar("T")

BITS_PER_DIGIT = math.log2(10)
MAX_ROUNDS = 12
MAX_EXTRA_BITS = 20_000

# flint's precision is one variable for the whole process, so threads take turns with it.
LOCK = threading.RLock()


@contextmanager
def working(bits: int) -> Iterator[None]:
    """Compute at `bits` of precision, then restore what was there."""
    with LOCK:
        before = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Keep `terms` terms of flint's power series, a setting as global as its precision."""
    with LOCK:
        before = ctx.cap
        try:
            ctx.cap = terms
            yield
        finally:
            ctx.cap = before


def precision() -> int:
    """The bits of the enclosing `working` block."""
    return int(ctx.prec)


def bits_for(digits: float) -> int:
    """The bits that hold `digits` decimal digits."""
    return math.ceil(digits * BITS_PER_DIGIT)


class Shortfall(Exception):
    """An attempt needs more precision: about `bits` more, or an unknown amount."""

    def __init__(self, bits: int | None = None) -> None:
        self.bits = bits


def refine(attempt: Callable[[], T], bits: int, goal: str) -> T:
    """Run `attempt` at rising precision, from `bits`, until it raises no `Shortfall`."""
    cap = 3 * bits + MAX_EXTRA_BITS
    for round_ in range(MAX_ROUNDS):
        with working(bits):
            try:
                return attempt()
            except Shortfall as shortfall:
                step = bits if shortfall.bits is None else shortfall.bits + (16 << round_)
        if bits == cap:
            break
        bits = min(bits + step, cap)
    raise PrecisionError(
        f"could not {goal} with {bits / BITS_PER_DIGIT:,.0f} working digits, the most allowed here"
    )
