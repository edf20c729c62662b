"""Work that meets failures which are known ahead: event by event, or all at once."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.kernels.records import NONE, Index, Record, Records, record
from shopsim.kernels.timing.arrays import Timing
from shopsim.kernels.timing.calendars import end_at, worked
from shopsim.kernels.timing.operations import Stretch, stretch_from
from shopsim.model.time import NEVER
from shopsim.model.view import MachineState, Stage

_ByMachine = Sequence[Sequence[tuple[int, int]]]

OUTAGE = record("start end")
WEAR = record("work repair")  # the work until a failure by busy time, and its repair time

MACHINE_FIELDS = (
    "up stage expected_work busy_since"  # as in `MachineState`; `NONE` while it stands still
    " left ends_at"  # the stage's actual work at `busy_since`, and its end
    " switches_at"  # when it next fails or returns
    " outage last_outage wear last_wear wear_left"  # its places in `KnownFailures`
    " processed lost"  # for the measures: time spent processing, and time on shift spent down
)


class StageCode(IntEnum):
    """`model.view.Stage` as a number."""

    IDLE, SETTING_UP, SET_UP, PROCESSING = range(4)


class KnownFailures(NamedTuple):
    """Those of each machine lie together, in order."""

    outages: Records
    wear: Records


def packed(by_machine: _ByMachine, kind: np.dtype) -> Records:
    return np.array([tuple(pair) for each in by_machine for pair in each], kind)


def failures_of(outages: _ByMachine, wear: _ByMachine) -> KnownFailures:
    return KnownFailures(packed(outages, OUTAGE), packed(wear, WEAR))


@inline
def left_after_failure(timing: Timing, machine: Index, work: int, done: int) -> int:
    return work if timing.machines[machine].restarts else max(0, work - done)


@inline
def end_of_part(timing: Timing, machine: Index, stretch: Stretch, part: int) -> int:
    """When this much of a stretch is done, as for a failure by busy time."""
    return stretch.end if part == stretch.work else end_at(timing, machine, stretch.since + part)


@inline
def finish_despite(timing: Timing, machine: Index, outages: Records, now: int, work: int) -> int:
    """When work that may begin now is done. The outages are the machine's own."""
    outage, high = 0, len(outages)
    while outage < high:
        middle = (outage + high) >> 1
        outage, high = (middle + 1, high) if outages[middle].end <= now else (outage, middle)
    while now < NEVER:
        since, work, end = stretch_from(timing, machine, now, work)
        if outage == len(outages) or end <= outages[outage].start:
            return end
        done = max(0, worked(timing, machine, outages[outage].start) - since)
        work, now = left_after_failure(timing, machine, work, done), outages[outage].end
        outage += 1
    return NEVER


# The rest changes a record with `MACHINE_FIELDS`, as `floor.station` changes a machine's state.


@inline
def expect(failures: KnownFailures, machine: Record, first: int, last: int, wears: bool) -> None:
    """Make these rows the machine's coming failures, by busy time or else by the calendar."""
    if wears:
        machine.wear, machine.last_wear = first, last
        machine.wear_left = failures.wear[first].work
        if machine.busy_since != NONE:  # it has come through the work under way so far
            machine.wear_left += machine.left
    else:
        machine.outage, machine.last_outage = first, last
        machine.switches_at = failures.outages[first].start if machine.up else machine.switches_at


@inline
def work_left(timing: Timing, machine: Record, index: int, now: int) -> int:
    left: int = machine.expected_work
    if machine.busy_since == NONE:
        return left
    return int(max(0, left - (worked(timing, index, now) - machine.busy_since)))


@inline
def resume(timing: Timing, machine: Record, index: int, now: int) -> None:
    """Begin the stage, or go on with it."""
    stretch = stretch_from(timing, index, now, machine.left)
    machine.busy_since, machine.left, machine.ends_at = stretch
    if machine.wear_left <= machine.left:
        worn = end_of_part(timing, index, stretch, machine.wear_left)
        machine.switches_at = min(machine.switches_at, worn)


@inline
def pause(machine: Record, done: int) -> None:
    machine.wear_left -= done
    machine.processed += done if machine.stage == StageCode.PROCESSING else 0
    machine.busy_since, machine.ends_at = NONE, NEVER


@inline
def fail(timing: Timing, failures: KnownFailures, machine: Record, index: int, now: int) -> None:
    (outages, wear), back, worked_now = failures, now, worked(timing, index, now)
    if machine.busy_since != NONE:
        done = worked_now - machine.busy_since
        machine.left = left_after_failure(timing, index, machine.left, done)
        machine.expected_work = left_after_failure(timing, index, machine.expected_work, done)
        pause(machine, done)
    machine.up, machine.lost = False, machine.lost - worked_now
    if machine.wear_left == 0:
        back += wear[machine.wear].repair
        machine.wear += 1
        machine.wear_left = wear[machine.wear].work if machine.wear < machine.last_wear else NEVER
    while machine.outage < machine.last_outage and outages[machine.outage].start <= back < NEVER:
        back = max(back, outages[machine.outage].end)
        machine.outage += 1
    machine.switches_at = back


@inline
def repair(timing: Timing, failures: KnownFailures, machine: Record, index: int, now: int) -> None:
    machine.up, machine.lost = True, machine.lost + worked(timing, index, now)
    machine.switches_at = next_outage(failures, machine)


@inline
def next_outage(failures: KnownFailures, machine: Record) -> int:
    more = machine.outage < machine.last_outage
    return int(failures.outages[machine.outage].start) if more else NEVER


@inline
def is_under_way(machine: Record) -> bool:
    return bool(machine.stage == StageCode.SETTING_UP or machine.stage == StageCode.PROCESSING)


def stage_progress(machine: MachineState, now: int) -> tuple[int, int, int]:
    """`busy_since`, `left` and `ends_at` of a machine on the floor, by its planned times."""
    left = machine.expected_work
    if machine.stage is Stage.SETTING_UP:
        left -= machine.batch_time
    if machine.busy_since is None:
        return NONE, max(1, left), NEVER
    done = machine.machine.worked(now) - machine.busy_since
    left = max(left, done + 1)  # an operation that overruns its planned time is about to end
    return machine.busy_since, left, machine.machine.finish(now, left - done)
