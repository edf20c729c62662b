"""Worker processes on this machine. They leave Ctrl-C to their parent, and do not outlive it."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from shopsim.model.errors import RunError

Result = TypeVar("Result")

_MOST_ON_WINDOWS = 60  # it cannot wait for more processes at once


def in_processes(
    count: int, function: Callable[[Any], Result], items: Iterable[Any], ordered: bool = False
) -> Iterator[Result]:
    from joblib import Parallel, delayed
    from joblib.externals.loky.process_executor import BrokenProcessPool

    if count == 1:
        yield from map(function, items)
        return
    warnings.filterwarnings("ignore", ".*tasks (which were still being processed|have been succ)")
    parallel = Parallel(
        min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count,
        return_as="generator" if ordered else "generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    try:
        with parallel:
            with _interrupts_blocked():
                results = parallel(map(delayed(function), items))
            yield from results
    except BrokenProcessPool:
        raise RunError("A worker died, perhaps for lack of memory. Try fewer --workers.") from None


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Workers inherit the block, which covers the second that they take to start."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=[parent], daemon=True).start()


def _exit_after(parent: int) -> None:
    """`os.getppid` will not do: on Windows it goes on naming a parent that has died."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)
