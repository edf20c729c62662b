"""Adding work that needs a worker, or is a batch, to the end of a machine's timetable."""

from typing import NamedTuple

from shopsim.kernels.jit import inline
from shopsim.kernels.records import Index
from shopsim.kernels.timing.arrays import Timing
from shopsim.kernels.timing.calendars import start_at, worked
from shopsim.kernels.timing.gaps import Gaps
from shopsim.kernels.timing.staff import Staff, finish_attended, first_attended, stays
from shopsim.model.job_table import Ints


class Stay(NamedTuple):
    """On a machine: when its setup and its processing begin, and when it ends."""

    begin: int
    start: int
    end: int


@inline
def machine_free(timing: Timing, gaps: Gaps, machine: Index) -> tuple[int, int]:
    """When its last gap begins, and the family before that."""
    last = gaps.rows[gaps.last[machine]]
    return start_at(timing, machine, last.since), int(last.before)


@inline
def append(
    timing: Timing,
    staff: Staff,
    gaps: Gaps,
    worker_free: Ints,
    machine: Index,
    ready: int,
    family: int,
    setup: int,
    time: int,
) -> Stay:
    """Put work at the end of a machine's timetable, and book its workers."""
    start, worker = first_attended(timing, staff, worker_free, machine, setup > 0, ready)
    begin = start
    if setup:
        start, worker = finish_attended(
            timing, staff, worker_free, machine, True, begin, worker, setup
        )
        if not stays(timing, staff, machine, worker, start):
            start, worker = first_attended(timing, staff, worker_free, machine, False, start)
    end, _ = finish_attended(timing, staff, worker_free, machine, False, start, worker, time)
    last = gaps.rows[gaps.last[machine]]
    last.since, last.before = worked(timing, machine, end), family
    return Stay(begin, start, end)
