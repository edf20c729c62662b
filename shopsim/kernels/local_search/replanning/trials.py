"""Trying a change to one job of a plan, and keeping it.

Speed trick: the plan is kept in the order of its starts. A trial times only the operations from
the change onward, copies nothing, and gives up once it clearly costs too much.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.local_search.replanning.costs import Costs, operation_cost
from shopsim.kernels.plans.decoding import Timetable, clear, place, time_with_side
from shopsim.kernels.plans.problem import Genes, Problem, is_plain, ready_after
from shopsim.kernels.records import Indices, Records, record
from shopsim.kernels.timing.calendars import worked
from shopsim.kernels.timing.gaps import close_until
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER

PLACED = record(
    "job option machine position start"
    " done"  # its machine's working time at its end
    " goes_on"  # when its job can go on after it
    " key"  # for the job that is changed: it goes before all that start this late
    " tried_done",
    "cost tried_cost",
)
TOTALS = record(
    "makespan max_workload tried_makespan tried_max_workload"
    " timed",  # operations, which measures the work done
    "above_best",  # in cost
)

_SKIPPED_FOR_ONE = 6  # passing this many operations takes as long as timing one


class WorkingPlan(NamedTuple):
    """The plan that is being improved."""

    operations: Records
    order: Indices
    tried_order: Indices
    workload: Ints
    totals: Records


class Change(NamedTuple):
    """Operations `first` up to `last` of one job take the places of their keys."""

    first: int
    last: int


def new_working_plan(problem: Problem) -> WorkingPlan:
    count = len(problem.delay)
    operations = np.zeros(count, PLACED)
    operations["job"] = np.repeat(np.arange(len(problem.due)), np.diff(problem.first_operation))
    order, tried = np.empty((2, count), np.uint32)
    workload = np.zeros(len(problem.machine_ready), np.int64)
    return WorkingPlan(operations, order, tried, workload, np.zeros(1, TOTALS))


@kernel
def load(
    problem: Problem, timetable: Timetable, costs: Costs, working: WorkingPlan, genes: Genes
) -> None:
    count = len(problem.delay)
    for job in range(len(problem.due)):
        timetable.next_operation[job] = problem.first_operation[job]
    for machine in range(len(working.workload)):
        working.workload[machine] = 0
    for position in range(count):
        operation = timetable.next_operation[genes[position]]
        timetable.next_operation[genes[position]] += 1
        working.order[position], own = operation, working.operations[operation]
        own.option = problem.first_option[operation] + genes[count + operation]
        own.machine = problem.machine[own.option]
        working.workload[own.machine] += problem.time[own.option]
    attempt(problem, timetable, costs, working, 0, Change(count, count), math.inf)
    keep(problem, timetable, costs, working, 0)


@inline
def save(problem: Problem, working: WorkingPlan, genes: Genes) -> None:
    count = len(working.order)
    for position in range(count):
        genes[position] = working.operations[working.order[position]].job
    for operation in range(count):
        genes[count + operation] = (
            working.operations[operation].option - problem.first_option[operation]
        )


@inline
def assign(problem: Problem, working: WorkingPlan, operation: int, option: int) -> None:
    own = working.operations[operation]
    working.workload[own.machine] -= problem.time[own.option]
    own.option, own.machine = option, problem.machine[option]
    working.workload[own.machine] += problem.time[option]


@inline
def first_affected(working: WorkingPlan, change: Change) -> int:
    own = working.operations[change.first]
    position: int = own.position
    while position > 0 and working.operations[working.order[position - 1]].start >= own.key:
        position -= 1
    return position


@kernel
def attempt(
    problem: Problem,
    timetable: Timetable,
    costs: Costs,
    working: WorkingPlan,
    since: int,
    change: Change,
    limit: float,
) -> float:
    """The rise in cost; infinite if it passes `limit` on the way."""
    rise = _rise(problem, problem.side, timetable, costs, working, since, change, limit)
    totals = working.totals[0]
    totals.timed += (since + len(problem.due)) // _SKIPPED_FOR_ONE
    if rise < math.inf and (costs.makespan or costs.max_workload):
        totals.tried_makespan = totals.tried_max_workload = 0
        for job in range(len(problem.due)):
            totals.tried_makespan = max(totals.tried_makespan, timetable.job_ready[job])
        for workload in working.workload:
            totals.tried_max_workload = max(totals.tried_max_workload, workload)
        rise += costs.makespan * (totals.tried_makespan - totals.makespan)
        rise += costs.max_workload * (totals.tried_max_workload - totals.max_workload)
    return rise


@inline
def _rise(
    problem: Problem,
    side: Any,
    timetable: Timetable,
    costs: Costs,
    working: WorkingPlan,
    since: int,
    change: Change,
    limit: float,
) -> float:
    if side is not None:
        return _attempt_whole(problem, side, timetable, costs, working, since, change)
    if is_plain(problem):
        return _attempt(problem, timetable, costs, working, since, change, limit, True)
    return _attempt(problem, timetable, costs, working, since, change, limit, False)


@inline
def _attempt_whole(
    problem: Problem,
    side: Any,
    timetable: Any,
    costs: Costs,
    working: WorkingPlan,
    since: int,
    change: Change,
) -> float:
    """With side constraints a change can reach back, so all is timed again."""
    operations, own, filled, changed = (
        working.operations,
        timetable.side,
        len(side.fixed),
        change.first,
    )
    for position in range(len(working.order) + 1):
        is_last = position == len(working.order)
        operation = 0 if is_last else working.order[position]
        if not is_last and change.first <= operation < change.last:
            continue
        start = NEVER if is_last else operations[operation].start
        while position >= since and changed < change.last and operations[changed].key <= start:
            own.sequence[filled], filled, changed = changed, filled + 1, changed + 1
        if not is_last:
            own.sequence[filled], filled = operation, filled + 1
    for each in range(len(operations)):
        own.operations[each].option = operations[each].option
    time_with_side(problem, side, timetable)
    rise = 0.0
    for each in range(len(operations)):
        working.tried_order[each], placed = own.order[each], operations[each]
        done = worked(problem.timing, placed.machine, timetable.end[each])
        placed.tried_cost = operation_cost(problem, timetable, costs, each, placed.option, done)
        rise += placed.tried_cost - placed.cost
    working.totals[0].timed += len(operations)
    return rise


@inline
def _attempt(
    problem: Problem,
    timetable: Timetable,
    costs: Costs,
    working: WorkingPlan,
    since: int,
    change: Change,
    limit: float,
    plain: bool,
) -> float:
    operations, order, count = working.operations, working.order, np.uint32(len(working.order))
    clear(problem, timetable, plain)
    for earlier in range(np.uint32(since)):
        own = operations[order[earlier]]
        timetable.job_ready[np.uint32(own.job)] = own.goes_on
        close_until(
            timetable.gaps, np.uint32(own.machine), own.done, problem.family[order[earlier]]
        )
    first, last = np.uint32(change.first), np.uint32(change.last)
    rise, position, changed = 0.0, np.uint32(since), first
    key = operations[changed].key if changed < last else NEVER
    for filled in range(np.uint32(since), count):
        while position < count and first <= order[position] < last:
            position = np.uint32(position + 1)
        if position == count or key <= operations[order[position]].start:
            operation, changed = changed, np.uint32(changed + 1)
            key = operations[changed].key if changed < last else NEVER
        else:
            operation, position = order[position], np.uint32(position + 1)
        own, working.tried_order[filled] = operations[operation], operation
        option = np.uint32(own.option)
        own.tried_done = place(problem, timetable, np.uint32(own.job), operation, option, plain)
        own.tried_cost = operation_cost(
            problem, timetable, costs, operation, option, own.tried_done
        )
        rise += own.tried_cost - own.cost
        if rise > limit:
            working.totals[0].timed += np.int64(filled) - since
            return math.inf
    working.totals[0].timed += np.int64(count) - since
    return rise


@kernel
def keep(
    problem: Problem, timetable: Timetable, costs: Costs, working: WorkingPlan, since: int
) -> float:
    """Make the last attempt the plan. Returns any further rise in cost, from sorting it."""
    return _keep(problem, timetable, timetable.side, costs, working, since)


@inline
def _keep(
    problem: Problem,
    timetable: Timetable,
    side: Any,
    costs: Costs,
    working: WorkingPlan,
    since: int,
) -> float:
    if side is None:
        _adopt(problem, timetable, timetable.start, working, since, True)
        return 0.0
    begins, count = side.operations["begin"], len(working.order)
    if not _adopt(problem, timetable, begins, working, 0, True):
        return 0.0
    rise = attempt(problem, timetable, costs, working, 0, Change(count, count), math.inf)
    _adopt(problem, timetable, begins, working, 0, False)
    return rise


@inline
def _adopt(
    problem: Problem,
    timetable: Timetable,
    starts: Ints,
    working: WorkingPlan,
    since: int,
    sorts: bool,
) -> bool:
    """True if sorting has changed the order."""
    operations, order, totals, moved = working.operations, working.order, working.totals[0], False
    totals.makespan, totals.max_workload = totals.tried_makespan, totals.tried_max_workload
    for filled in range(since, len(order)):
        operation = working.tried_order[filled]
        own, end = operations[operation], timetable.end[operation]
        own.start, own.done, own.cost = starts[operation], own.tried_done, own.tried_cost
        own.goes_on = ready_after(problem, operation, end)
        position = filled
        while sorts and position > 0 and operations[order[position - 1]].start > own.start:
            order[position] = order[position - 1]
            operations[order[position]].position = position
            position, moved = position - 1, True
        order[position], own.position = operation, position
    return moved
