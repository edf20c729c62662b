"""Putting an operation in the first idle stretch of its machine where it fits.

Speed trick: `plain` must be a constant, so that a shop without setups, shifts or a grid gets a copy
of the code without them.
"""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.kernels.records import Index, Indices, Records, record
from shopsim.kernels.timing.arrays import Timing
from shopsim.kernels.timing.calendars import end_at, fitted, start_at, worked
from shopsim.kernels.timing.operations import setup_time, stretch_from
from shopsim.model.job_table import Ints
from shopsim.model.time import DRIFT, NEVER

_GAP = record("since until before after")  # in working time, and the families on either side


class Gaps(NamedTuple):
    """A machine's gaps lie in time order from its first to its last, which has no end."""

    rows: Records
    first: Indices
    last: Indices


class Times(NamedTuple):
    start: int
    end: int

    done: int
    """The machine's working time at the end."""


def new_gaps(most_operations: Ints) -> Gaps:
    room = most_operations + 2
    first = (room.cumsum() - room + 1).astype(np.uint32)
    return Gaps(np.empty(room.sum(), _GAP), first, first.copy())


@inline
def reset(timing: Timing, gaps: Gaps, machine: Index, ready: int, family: int, plain: bool) -> None:
    gaps.last[machine] = first = gaps.first[machine]
    gaps.rows[first - 1].until, gaps.rows[first].until = -1, NEVER  # -1 stops the search backwards
    close_until(gaps, machine, ready if plain else worked(timing, machine, ready), family)


@inline
def close_until(gaps: Gaps, machine: Index, done: int, family: int) -> None:
    """After a reset, let nothing begin before an operation that ends at this working time."""
    gap = gaps.rows[gaps.first[machine]]
    gap.since, gap.before = done, family


@inline
def times_if_running(timing: Timing, machine: Index, ready: int, time: int) -> Times:
    """Of an operation that is set up already, and so takes no gap."""
    since, work, end = stretch_from(timing, machine, ready, time)
    return Times(start_at(timing, machine, since), end, since + work)


@inline
def place(
    timing: Timing,
    gaps: Gaps,
    machine: Index,
    ready: int,
    family: int,
    setup: int,
    time: int,
    plain: bool,
) -> Times:
    if plain:
        start = _place_plain(gaps, machine, ready, time)
        return Times(start, start + time, start + time)
    rows, ready = gaps.rows, worked(timing, machine, ready)
    chosen, earlier = gaps.last[machine], np.uint32(gaps.last[machine] - 1)
    soonest = ready + max(1, setup + time - 2 * DRIFT)
    while rows[earlier].until >= soonest:
        gap = rows[earlier]
        whole_setup = setup_time(timing, machine, gap.before, family, setup)
        _, done = _after_setup(timing, machine, max(ready, gap.since), whole_setup, time)
        # The next setup must stay as it is, so that every time already given stays exact.
        next_setup = setup_time(timing, machine, gap.before, gap.after, 0)
        if done <= gap.until and setup_time(timing, machine, family, gap.after, 0) == next_setup:
            chosen = earlier
        earlier = np.uint32(earlier - 1)
    begin = max(ready, rows[chosen].since)
    whole_setup = setup_time(timing, machine, rows[chosen].before, family, setup)
    start, done = _after_setup(timing, machine, begin, whole_setup, time)
    if begin > rows[chosen].since:
        chosen = _split(gaps, machine, chosen, begin)
        rows[chosen - 1].after = family
    rows[chosen].since, rows[chosen].before = done, family
    return Times(start_at(timing, machine, start), end_at(timing, machine, done), done)


@inline
def _place_plain(gaps: Gaps, machine: Index, ready: int, time: int) -> int:
    rows, last = gaps.rows, gaps.last[machine]
    # Only the latest few gaps end late enough, so look from the back.
    chosen, earlier = last, np.uint32(last - 1)
    while rows[earlier].until >= ready + time:
        chosen = earlier if rows[earlier].until - rows[earlier].since >= time else chosen
        earlier = np.uint32(earlier - 1)
    opens = rows[chosen].since
    start: int = max(ready, opens)
    if chosen == last:
        # Speed trick: write the split in any case, and keep it only if it leaves a gap.
        rows[chosen].until = start
        gaps.last[machine] = last = np.uint32(last + (start > opens))
        rows[last].since, rows[last].until = start + time, NEVER
    else:
        if start > opens:
            chosen = _split(gaps, machine, chosen, start)
        rows[chosen].since = start + time
    return start


@inline
def _after_setup(
    timing: Timing, machine: Index, begin: int, setup: int, time: int
) -> tuple[int, int]:
    """The working times at which processing starts and ends, if the setup begins then."""
    start = begin + fitted(timing, machine, begin, setup)
    return start, start + fitted(timing, machine, start, time)


@inline
def _split(gaps: Gaps, machine: Index, gap: Index, at: int) -> np.uint32:
    """End a gap at `at`, and return a copy of it that follows."""
    gaps.last[machine] += 1
    for later in range(gaps.last[machine], gap, -1):
        gaps.rows[later] = gaps.rows[later - 1]
    gaps.rows[gap].until = at
    return np.uint32(gap + 1)
