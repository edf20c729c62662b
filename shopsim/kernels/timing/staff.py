"""Work that goes on only while a worker attends: event by event, or all at once."""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.kernels.records import NONE, Index, Record, Records, record
from shopsim.kernels.timing.arrays import Timing, timing_of
from shopsim.kernels.timing.calendars import next_open, open_until, worked
from shopsim.kernels.timing.failures import (
    KnownFailures,
    is_under_way,
    next_outage,
    pause,
    resume,
    work_left,
)
from shopsim.kernels.timing.operations import stretch_from
from shopsim.model.job_table import Ints
from shopsim.model.shop import Machine, Shop
from shopsim.model.time import NEVER

_MACHINE = record("first_skill last_skill needs_operator batch")
_WORKER = record("setup_only kind")  # workers of one kind are interchangeable

ATTENDED_FIELDS = (
    "worker until"  # who attends it, and when a shift's end will stop the work
    " kept stage_work"  # what earlier workers did of the stage, and its first `expected_work`
)


class Staff(NamedTuple):
    machines: Records
    workers: Records

    skills: Ints
    """The workers of each machine, in the order of the file."""

    hours: Timing
    """The workers' calendars."""


def staff_of(shop: Shop) -> Staff:
    machines, skills = [], list[int]()
    for index, machine in enumerate(shop.machines):
        first, needs_operator = len(skills), bool(shop.workers_for(index, setup=False))
        skills += shop.workers_for(index, setup=True)
        machines.append((first, len(skills), needs_operator, machine.batch))
    kinds: dict[object, int] = {}
    traits = [(each.setup_only, each.machines, each.calendar) for each in shop.workers]
    workers = [(each[0], kinds.setdefault(each, len(kinds))) for each in traits]
    hours = timing_of([Machine("", each.calendar) for each in shop.workers] or [Machine("")])
    arrays = np.array(machines, _MACHINE), np.array(workers, _WORKER), np.array(skills, np.int64)
    return Staff(*arrays, hours)


@inline
def needs_worker(staff: Staff, machine: Index, setup: bool) -> bool:
    own = staff.machines[machine]
    return bool(own.last_skill > own.first_skill if setup else own.needs_operator != 0)


@inline
def can_do(staff: Staff, worker: int, setup: bool) -> bool:
    return setup or not staff.workers[worker].setup_only


@inline
def attended_until(
    timing: Timing, staff: Staff, machine: Index, worker: int, now: int, limit: int
) -> int:
    """The first instant at which the machine or the worker is off shift, or else the limit."""
    return open_until(staff.hours, worker, now, open_until(timing, machine, now, limit))


@inline
def stays(timing: Timing, staff: Staff, machine: Index, worker: int, now: int) -> bool:
    """Whether a worker who has just set a machine up goes on to run it."""
    if worker == NONE or not can_do(staff, worker, False):
        return False
    return attended_until(timing, staff, machine, worker, now, now + 1) > now


@inline
def first_attended(
    timing: Timing, staff: Staff, free: Ints, machine: Index, setup: bool, now: int
) -> tuple[int, int]:
    """When a stage can begin, and with whom. `free` says when each worker's bookings end."""
    if not needs_worker(staff, machine, setup):
        return next_open(timing, machine, now), NONE
    soonest, chosen = NEVER, NONE
    for skill in range(staff.machines[machine].first_skill, staff.machines[machine].last_skill):
        worker = staff.skills[skill]
        if can_do(staff, worker, setup):
            time, before = max(now, free[worker]), NONE
            while before < time <= soonest:
                before, time = (
                    time,
                    next_open(timing, machine, next_open(staff.hours, worker, time)),
                )
            # Of like workers it takes the one who has waited least, which wastes the least time.
            alike = time == soonest and staff.workers[worker].kind == staff.workers[chosen].kind
            if time < soonest or (alike and free[worker] > free[chosen]):
                soonest, chosen = time, worker
    return soonest, chosen


@inline
def finish_attended(
    timing: Timing,
    staff: Staff,
    free: Ints,
    machine: Index,
    setup: bool,
    now: int,
    worker: int,
    work: int,
) -> tuple[int, int]:
    """The end of a stage that this worker begins now, and who attends it then. Books them."""
    while True:
        _, work, end = stretch_from(timing, machine, now, work)
        if worker == NONE:
            return end, worker
        free[worker] = until = attended_until(timing, staff, machine, worker, now, end)
        if until == end:
            return end, worker
        work -= until - now
        now, worker = first_attended(timing, staff, free, machine, setup, until)


# The rest changes a record with `MACHINE_FIELDS`, and one with `ATTENDED_FIELDS`.


@inline
def resume_attended(
    timing: Timing, staff: Staff, machine: Record, attended: Record, index: int, now: int
) -> None:
    resume(timing, machine, index, now)
    if attended.worker != NONE:
        limit_to_shift(timing, staff, machine, attended, index, now)


@inline
def limit_to_shift(
    timing: Timing, staff: Staff, machine: Record, attended: Record, index: int, now: int
) -> None:
    until = attended_until(timing, staff, index, attended.worker, now, machine.ends_at)
    attended.until = until if until < machine.ends_at else NEVER


@inline
def end_shift(
    timing: Timing, failures: KnownFailures, machine: Record, attended: Record, index: int, now: int
) -> None:
    done = worked(timing, index, now) - machine.busy_since
    machine.expected_work = work_left(timing, machine, index, now)
    machine.left, attended.kept = machine.left - done, attended.kept + done
    machine.switches_at = next_outage(failures, machine)
    pause(machine, done)


@inline
def lose_kept_work(timing: Timing, machine: Record, attended: Record, index: int) -> None:
    """After a failure."""
    if timing.machines[index].restarts and is_under_way(machine):
        machine.left, attended.kept = machine.left + attended.kept, 0
        machine.expected_work = attended.stage_work
