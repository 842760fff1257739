"""Work that is shared out among the workers of any `Executor`."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

from exactprofile.runtime.progress import track

S = TypeVar("S")
T = TypeVar("T")

_LEAST_BATCHES, _LARGEST_BATCH = 64, 16


def _each(work: Callable[[S], T], batch: Sequence[S]) -> list[T]:
    return [work(item) for item in batch]


def spread(
    work: Callable[[S], T], items: Sequence[S], executor: Executor | None, label: str
) -> list[T]:
    """`work` on each item, in order and with progress."""
    size = max(1, min(_LARGEST_BATCH, len(items) // _LEAST_BATCHES))
    batches = [items[i : i + size] for i in range(0, len(items), size)]
    done = (executor.map if executor else map)(partial(_each, work), batches)
    return list(track((result for batch in done for result in batch), label, len(items)))
