"""Progress on standard error: a bar on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from exactprofile.runtime.progress import watching

if TYPE_CHECKING:
    from rich.progress import Progress

_BAR_AFTER = 0.4  # seconds; quick work shows nothing, and does not import the bar
_LINE_EVERY = 2.0


class _Watcher:
    def __init__(self) -> None:
        self.last_line = time.monotonic()
        self.bar: Progress | None = None
        self.cleanup = ExitStack()

    def __call__(self, steps: Iterable[Any], label: str, total: int) -> Iterator[Any]:
        started, task = time.monotonic(), None
        for done, step in enumerate(steps, 1):
            yield step
            now = time.monotonic()
            if now - started < _BAR_AFTER:
                continue
            if sys.stderr.isatty():
                bar = self._bar()
                task = bar.add_task(label, total=total) if task is None else task
                bar.update(task, completed=done)
            elif now - self.last_line > _LINE_EVERY:
                self.last_line = now
                print(f"{label}: {done:,} of {total:,}", file=sys.stderr, flush=True)
        if self.bar is not None and task is not None:
            self.bar.remove_task(task)
            if not self.bar.tasks:
                self.cleanup.close()
                self.bar = None

    def _bar(self) -> "Progress":
        if self.bar is None:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self.bar = self.cleanup.enter_context(bar)
        return self.bar


@contextmanager
def show_progress() -> Iterator[None]:
    """Show the library's long loops while the block runs."""
    watcher = _Watcher()
    with watcher.cleanup, watching(watcher):
        yield
