"""From a sequence of operations to their times, where there are side constraints.

An operation whose components are not yet placed waits until they are. One that needs a worker or a
tool, or begins a batch, goes after all that these and its machine already have. A batch takes along
the operations of its family that follow in the sequence, and are ready by then.
"""

from typing import Any, NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.problem import Problem, SideProblem, ready_after
from shopsim.kernels.records import Records, record
from shopsim.kernels.timing import gaps
from shopsim.kernels.timing.operations import goes_on, setup_time
from shopsim.kernels.timing.sequencing import Stay, append, machine_free
from shopsim.kernels.timing.staff import first_attended, needs_worker
from shopsim.kernels.timing.tools import book_tools, tools_free_at
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER

_LOOKS_AHEAD = 400  # places of the sequence, for the rest of a batch

_OPERATION = record("job option begin")
_JOB = record(
    "wanted complete deferred"
)  # the first is one past its last operation in sequence so far
_COUNTERS = record("placed deferred")


class SideTimetable(NamedTuple):
    operations: Records

    sequence: Ints
    """The fixed operations, and then all of them as the caller has put them."""

    order: Ints
    """The order in which they were placed."""

    jobs: Records
    deferred: Ints
    counters: Records
    worker_free: Ints
    unit_free: Ints


def new_side_timetable(problem: Problem, side: SideProblem) -> SideTimetable:
    jobs, count = len(problem.due), len(problem.delay)
    operations = np.zeros(count, _OPERATION)
    operations["job"] = np.repeat(np.arange(jobs), np.diff(problem.first_operation))
    return SideTimetable(
        operations,
        np.concatenate([side.fixed, np.zeros(count, np.int64)]),
        np.empty(count, np.int64),
        np.empty(jobs, _JOB),
        np.empty(jobs, np.int64),
        np.zeros(1, _COUNTERS),
        side.worker_ready.copy(),
        side.unit_ready.copy(),
    )


@kernel
def time_sequence(problem: Problem, side: SideProblem, timetable: Any, own: SideTimetable) -> None:
    """Fill in a cleared `Timetable`, from `own.sequence` and each operation's option."""
    counters = own.counters[0]
    counters.placed = counters.deferred = 0
    for job in range(len(own.jobs)):
        own.jobs[job].wanted = own.jobs[job].complete = own.jobs[job].deferred = 0
    for worker in range(len(own.worker_free)):
        own.worker_free[worker] = side.worker_ready[worker]
    for unit in range(len(own.unit_free)):
        own.unit_free[unit] = side.unit_ready[unit]
    for position in range(len(own.sequence)):
        operation = own.sequence[position]
        job, retried = own.operations[operation].job, counters.deferred
        own.jobs[job].wanted = max(own.jobs[job].wanted, operation + 1)
        while True:
            if _advance(problem, side, timetable, own, job, position):
                retried = 0
                _forget_complete(own)
            if retried >= counters.deferred:
                break
            job, retried = own.deferred[retried], retried + 1


@inline
def _forget_complete(own: SideTimetable) -> None:
    kept = 0
    for job in own.deferred[: own.counters[0].deferred]:
        own.deferred[kept] = job
        kept += not own.jobs[job].complete
    own.counters[0].deferred = kept


@inline
def _advance(
    problem: Problem, side: SideProblem, timetable: Any, own: SideTimetable, job: int, position: int
) -> bool:
    """Place the job's operations as far as the sequence has come. True if that completes it."""
    progress, counters = own.jobs[job], own.counters[0]
    while not progress.complete:
        operation = int(np.int64(timetable.next_operation[job]))
        is_end = operation == problem.first_operation[job + 1]
        if operation >= progress.wanted and not is_end:
            return False
        if not _has_components(problem, side, timetable, own, job, operation):
            if not progress.deferred:
                progress.deferred, own.deferred[counters.deferred] = True, job
                counters.deferred += 1
            return False
        if is_end:
            progress.complete = True
            return True
        _place(problem, side, timetable, own, operation, position)
    return False


@inline
def _has_components(
    problem: Problem,
    side: SideProblem,
    timetable: Any,
    own: SideTimetable,
    job: int,
    operation: int,
) -> bool:
    """If all are placed, the job is ready no sooner than they allow."""
    for link in side.links[side.first_link[operation + job] : side.first_link[operation + job + 1]]:
        if not own.jobs[link.job].complete:
            return False
        ready = goes_on(problem.timing.grid, timetable.job_ready[link.job], link.lag)
        timetable.job_ready[job] = max(timetable.job_ready[job], ready)
    return True


@inline
def _place(
    problem: Problem,
    side: SideProblem,
    timetable: Any,
    own: SideTimetable,
    operation: int,
    position: int,
) -> None:
    timing, placed, first = problem.timing, own.operations[operation], own.counters[0].placed
    option, family, ready = (
        placed.option,
        problem.family[operation],
        timetable.job_ready[placed.job],
    )
    machine, setup, time = problem.machine[option], problem.setup[option], problem.time[option]
    room = side.staff.machines[machine].batch - 1
    own.order[first], last = operation, first + 1
    shares = room or side.tool_set[operation] or needs_worker(side.staff, machine, True)
    if shares or position < len(side.fixed):
        free, before = machine_free(timing, timetable.gaps, machine)
        changeover = (
            0 if position < side.running else setup_time(timing, machine, before, family, 0)
        )
        tools = side.tool_sets[side.tool_set[operation]]
        ready = max(ready, free, tools_free_at(side.first_unit, own.unit_free, tools))
        if room:
            has_setup = setup + changeover > 0
            ready, _ = first_attended(
                timing, side.staff, own.worker_free, machine, has_setup, ready
            )
        book_tools(side.first_unit, own.unit_free, tools, ready, NEVER)
        for later in range(position + 1, _end_of_search(side, own, position) if room else 0):
            other = own.sequence[later]
            if last - first <= room and _joins(
                problem, side, timetable, own, operation, other, ready, position
            ):
                own.order[last], last, theirs = other, last + 1, own.operations[other].option
                setup, time = max(setup, problem.setup[theirs]), max(time, problem.time[theirs])
        stay = append(
            timing,
            side.staff,
            timetable.gaps,
            own.worker_free,
            machine,
            ready,
            family,
            setup + changeover,
            time,
        )
    else:
        start, end, _ = gaps.place(
            timing, timetable.gaps, machine, ready, family, setup, time, False
        )
        stay = Stay(start, start, end)
    own.counters[0].placed = last
    timetable.workload[machine] += time
    for each in own.order[first:last]:
        job, own.operations[each].begin = own.operations[each].job, stay.begin
        timetable.start[each], timetable.end[each] = stay.start, stay.end
        timetable.job_ready[job], timetable.next_operation[job] = (
            ready_after(problem, each, stay.end),
            each + 1,
        )
        book_tools(
            side.first_unit, own.unit_free, side.tool_sets[side.tool_set[each]], NEVER, stay.end
        )


@inline
def _end_of_search(side: SideProblem, own: SideTimetable, position: int) -> int:
    """Running work is in a batch only with running work, and frozen work with frozen."""
    if position < len(side.fixed):
        return side.running if position < side.running else len(side.fixed)
    return min(len(own.sequence), position + _LOOKS_AHEAD)


@inline
def _joins(
    problem: Problem,
    side: SideProblem,
    timetable: Any,
    own: SideTimetable,
    first: int,
    other: int,
    begin: int,
    position: int,
) -> bool:
    """Whether it can be in the batch that `first` begins. If so, it takes its tools."""
    placed = own.operations[other]
    if (
        problem.machine[placed.option] != problem.machine[own.operations[first].option]
        or other == first
    ):
        return False
    is_alike = position < side.running or problem.family[other] == problem.family[first]
    if not is_alike or timetable.next_operation[placed.job] != other:
        return False
    tools = side.tool_sets[side.tool_set[other]]
    if not _has_components(problem, side, timetable, own, placed.job, other):
        return False
    if (
        max(timetable.job_ready[placed.job], tools_free_at(side.first_unit, own.unit_free, tools))
        > begin
    ):
        return False
    book_tools(side.first_unit, own.unit_free, tools, begin, NEVER)
    return True
