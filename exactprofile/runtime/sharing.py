"""Work that is shared out among the workers of any `Executor`."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from typing import TypeVar

from exactprofile.runtime.errors import InputError
from exactprofile.runtime.progress import track

S = TypeVar("S")
T = TypeVar("T")

_LEAST_BATCHES, _LARGEST_BATCH = 64, 16


class Terminated(BaseException):
    """The command was told to end. Like Ctrl-C, it passes through `except Exception`."""


def _each(work: Callable[[S], T], batch: Sequence[S]) -> list[T]:
    return [work(item) for item in batch]


def spread(
    work: Callable[[S], T],
    items: Sequence[S],
    executor: Executor | None,
    label: str,
    *,
    lost: Callable[[S], T] | None = None,
) -> list[T]:
    """`work` on each item, in order and with progress.

    If a worker dies or the command is terminated, what is finished is kept, and `lost` gives the
    result that stands for each other item. Without `lost`, the whole work fails.
    """
    size = max(1, min(_LARGEST_BATCH, len(items) // _LEAST_BATCHES))
    starts = range(0, len(items), size)
    futures: list[Future[list[T]]] = []
    results: dict[int, T] = {}

    def shared(executor: Executor) -> Iterator[T]:
        for start in starts:
            futures.append(executor.submit(_each, work, items[start : start + size]))
        for future in futures:
            yield from future.result()

    try:
        done = shared(executor) if executor else map(work, items)
        for i, result in enumerate(track(done, label, len(items))):
            results[i] = result
    except (BrokenExecutor, Terminated) as error:
        if lost is None:
            if isinstance(error, Terminated):
                raise
            message = "a worker process died, perhaps for lack of memory; try fewer jobs"
            raise InputError(message) from None
        for start, future in zip(starts, futures, strict=False):
            with suppress(BrokenExecutor, TimeoutError):
                results.update(enumerate(future.result(0), start))
        return [results[i] if i in results else lost(item) for i, item in enumerate(items)]
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return list(results.values())
