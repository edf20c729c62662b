"""Ctrl-C in a search: it stops the budget, and the search gives what it has found."""

import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import current_thread, main_thread
from typing import TypeVar

from shopsim.search.optimiser import Budget

Result = TypeVar("Result")


@contextmanager
def stopping_on_interrupt(budget: Budget) -> Iterator[None]:
    """The first Ctrl-C only stops the budget. A second raises KeyboardInterrupt as usual."""
    usual = signal.default_int_handler
    if current_thread() is not main_thread() or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def stop(*_: object) -> None:
        if budget.stopped:
            raise KeyboardInterrupt
        budget.stop()

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def until_stopped(items: Iterable[Result], budget: Budget) -> Iterator[Result]:
    """The first item is always given."""
    for item in items:
        yield item
        if budget.stopped:
            return


def in_slices(rows: int, size: int, budget: Budget) -> Iterator[slice]:
    """For work that would take too long to do in one call."""
    return until_stopped((slice(n, n + size) for n in range(0, rows, size)), budget)


def side_by_side(
    tasks: Sequence[Callable[[], Result]], workers: int, budget: Budget
) -> list[Result]:
    """Run tasks in threads. Ctrl-C does not reach those, so it stops the budget that they watch."""
    with ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(task) for task in tasks]
        try:
            for future in futures:
                while not future.done():  # on Windows, Ctrl-C cannot end a wait
                    wait([future], timeout=0.1)
            return [future.result() for future in futures]
        except KeyboardInterrupt:
            budget.stop()
            return [future.result() for future in futures]
