"""The pool of processes behind --jobs."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import click

_MOST_BY_DEFAULT = 4
_MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more

jobs = click.option("--jobs", type=click.IntRange(1, 256), help="Processes to use (up to 4).")


@contextmanager
def workers(count: int | None) -> Iterator[Executor | None]:
    """A pool, or None for one job. Only this process hears Ctrl-C, and it stops the others."""
    count = count or min(os.cpu_count() or 1, _MOST_BY_DEFAULT)
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    if count == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor  # It is slow to import.

    pool = ProcessPoolExecutor(count, initializer=_start_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A command that is killed outright cannot stop its workers, so each one watches it."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
