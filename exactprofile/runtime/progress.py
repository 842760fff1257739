"""Long loops announce themselves here. Nothing is shown unless a caller is watching."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Watcher = Callable[[Iterable[Any], str, int], Iterable[Any]]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def track(steps: Iterable[T], label: str, total: int) -> Iterable[T]:
    """`steps`, unchanged, passed through the watcher if there is one."""
    watcher = _watcher.get()
    return steps if watcher is None else watcher(steps, label, total)


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    """Send this thread's long loops through `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def unwatched() -> AbstractContextManager[None]:
    """Hide the loops inside one step of a longer one."""
    return watching(None)
