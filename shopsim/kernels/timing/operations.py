"""The setup, the work and the delay of one operation, while nothing fails."""

from typing import NamedTuple

from shopsim.kernels.jit import inline
from shopsim.kernels.records import Index
from shopsim.kernels.timing.arrays import ANY_FAMILY, Timing
from shopsim.kernels.timing.calendars import end_at, fitted, worked
from shopsim.model.job import Operation
from shopsim.model.job_table import Floats
from shopsim.model.time import NO_GRID, after


class Stretch(NamedTuple):
    """A setup or processing that is not interrupted."""

    since: int
    """The machine's working time at its start."""

    work: int
    end: int


@inline
def setup_time(timing: Timing, machine: Index, before: int, family: int, own: int) -> int:
    """An operation's own setup, plus the changeover from the family before."""
    if before == ANY_FAMILY:
        return own
    if max(before, family) < timing.changeovers.shape[1]:
        return own + int(timing.changeovers[machine, before, family])
    return own if before == family else own + int(timing.machines[machine].changeover)


@inline
def stretch_from(timing: Timing, machine: Index, now: int, work: int) -> Stretch:
    """Of work that may begin now."""
    since = worked(timing, machine, now)
    work = fitted(timing, machine, since, work)
    return Stretch(since, work, end_at(timing, machine, since + work))


@inline
def plain_end(job_ready: int, machine_free: int, work: int) -> int:
    """Speed trick: the end of an operation in a shop without shifts, changeovers or a grid."""
    return max(job_ready, machine_free) + work


@inline
def plain_ready(end: int, delay: int) -> int:
    """Speed trick: `goes_on` without a grid or a hold."""
    return end + delay


@inline
def goes_on(grid: int, end: int, delay: int, held_until: int = 0) -> int:
    """When a job can go on after an operation that ends then."""
    return max(after(grid, end, delay), held_until)


def end_without_machine(grid: int, start: int, operation: Operation) -> int:
    """Of a step at a supplier, or of one that takes no time."""
    return after(grid, start, operation.lead_time)


def passed(grid: int, ready: int, operation: Operation) -> int:
    """When a job that is ready for an operation that needs no machine can go on after it."""
    return after(grid, max(ready, operation.not_before), operation.lead_time + operation.delay)


def extended(delay: int, held_until: int, operation: Operation) -> tuple[int, int]:
    """The two arguments of `goes_on`, with a next operation that needs no machine added."""
    is_held = held_until or operation.not_before
    held_until = passed(NO_GRID, held_until, operation) if is_held else 0
    return delay + operation.lead_time + operation.delay, held_until


@inline
def finish_samples(
    timing: Timing,
    machine: Index,
    setup: int,
    times: Floats,
    delay: int,
    held_until: int,
    job_ready: Floats,
    machine_free: Floats,
) -> None:
    """Advance the last two past one operation, for each sample of its time."""
    if len(timing.windows) or timing.grid != NO_GRID:
        for sample in range(len(times)):
            begin = int(max(job_ready[sample], machine_free[sample]))
            end = stretch_from(timing, machine, begin, setup + int(times[sample])).end
            machine_free[sample] = end
            job_ready[sample] = goes_on(timing.grid, end, delay, held_until)
    else:  # Speed trick: these two loops become vector instructions.
        for sample in range(len(times)):
            free = max(job_ready[sample], machine_free[sample])
            machine_free[sample] = free + times[sample] + setup
        for sample in range(len(times)):
            job_ready[sample] = max(machine_free[sample] + delay, float(held_until))
