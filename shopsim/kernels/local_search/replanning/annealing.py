"""Simulated annealing of a plan, by moves that each change one job."""

import math
from typing import Any

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.local_search.replanning.costs import Costs
from shopsim.kernels.local_search.replanning.trials import (
    Change,
    WorkingPlan,
    assign,
    attempt,
    first_affected,
    keep,
    save,
)
from shopsim.kernels.plans.decoding import Timetable
from shopsim.kernels.plans.problem import Genes, Problem, work_of
from shopsim.kernels.random import Stream, below, chance, fraction
from shopsim.kernels.records import NONE
from shopsim.kernels.timing.staff import needs_worker
from shopsim.model.job_table import Ints

_WORK_OF_A_MOVE = 8  # in operations timed
_GIVE_UP = 10  # first temperatures above what would be accepted

# The shares of moves. An operation that has a choice of machines makes the first kind or any other.
_OTHER_MACHINE, _SHIFT, _OTHER_SPEED = 0.5, 0.12, 0.04

# In mean operation times.
_WAITS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)  # between a new job's steps
_FURTHEST_SHIFT, _MEAN_WAIT = 5, 1.5

# When an operation passes its neighbours.
_MEAN_PASSED, _TAKES_LATER_ALONG, _PULLS_EARLIER = 1.3, 0.4, 0.7
_PASSES_ELSEWHERE = 0.6


@kernel
def insert(
    problem: Problem,
    timetable: Timetable,
    costs: Costs,
    working: WorkingPlan,
    jobs: Ints,
    mean_time: float,
) -> None:
    """Give each of these jobs in turn the best of several speeds through the shop."""
    for job in jobs:
        change = _whole_job(problem, job)
        for wait in _WAITS:
            _space(problem, working, change, int(wait * mean_time))
            since = first_affected(working, change)
            if attempt(problem, timetable, costs, working, since, change, math.inf) < 0:
                keep(problem, timetable, costs, working, since)


@kernel
def anneal(
    stream: Stream,
    problem: Problem,
    timetable: Timetable,
    costs: Costs,
    working: WorkingPlan,
    mean_time: float,
    temperature: float,
    work: int,
    until: int,
    best: Genes,
) -> None:
    """The temperature falls in a line from `temperature` to 0, while `work` operations are timed.

    It pauses once `until` have been, and a further call goes on from there.
    """
    totals = working.totals[0]
    if totals.above_best == 0:
        save(problem, working, best)
    while totals.timed < until:
        totals.timed += _WORK_OF_A_MOVE
        operation = _pick(stream, working)
        option = working.operations[operation].option
        change = _move(stream, problem, working, operation, mean_time)
        if change.first == NONE:
            continue
        allowed = temperature * max(0.0, 1 - totals.timed / work) * _exponential(stream)
        since = first_affected(working, change)
        rise = attempt(
            problem, timetable, costs, working, since, change, allowed + _GIVE_UP * temperature
        )
        if rise > allowed:
            assign(problem, working, operation, option)
        elif rise or working.operations[operation].option != option:
            totals.above_best += rise + keep(problem, timetable, costs, working, since)
            if totals.above_best < 0:
                totals.above_best = 0.0
                save(problem, working, best)


@inline
def _exponential(stream: Stream) -> float:
    return -math.log(fraction(stream))


@inline
def _pick(stream: Stream, working: WorkingPlan) -> int:
    """Rather an early operation, since later ones will be planned again."""
    position = below(stream, len(working.order))
    if chance(stream, 0.5):
        position = min(position, below(stream, len(working.order)))
    return int(np.int64(working.order[position]))


@inline
def _move(
    stream: Stream, problem: Problem, working: WorkingPlan, operation: int, mean_time: float
) -> Change:
    job = _whole_job(problem, working.operations[operation].job)
    for each in range(job.first, job.last):
        working.operations[each].key = working.operations[each].start
    options = int(np.int64(problem.first_option[operation + 1] - problem.first_option[operation]))
    if options > 1 and chance(stream, _OTHER_MACHINE):
        _other_machine(stream, problem, working, operation, options, mean_time)
        return _in_job_order(problem, working, Change(operation, job.last))
    kind = fraction(stream)
    if kind >= _SHIFT + _OTHER_SPEED:
        return _pass_neighbours(stream, problem, working, operation, job)
    change = Change(job.first if chance(stream, 0.5) else operation, job.last)
    if kind >= _SHIFT:
        wait = _exponential(stream) * _MEAN_WAIT * mean_time * (below(stream, 3) > 0)
        _space(problem, working, change, int(wait))
        return change
    shift = int((2 * fraction(stream) - 1) * _FURTHEST_SHIFT * mean_time)
    for each in range(change.first, change.last):
        working.operations[each].key += shift
    return _in_job_order(problem, working, change)


@inline
def _whole_job(problem: Problem, job: int) -> Change:
    firsts = problem.first_operation
    return Change(int(np.int64(firsts[job])), int(np.int64(firsts[job + 1])))


@inline
def _pass_neighbours(
    stream: Stream, problem: Problem, working: WorkingPlan, operation: int, job: Change
) -> Change:
    """No change where nothing could start sooner for it."""
    operations, later = working.operations, chance(stream, 0.5)
    count = 1 + int(_MEAN_PASSED * _exponential(stream))
    other = _neighbour(stream, problem.side, working, operation, 1 if later else -1, count)
    may_wait = _is_in_batch(problem.side, operations[operation].machine)
    if other == NONE:
        return Change(NONE, NONE)
    if later and not may_wait and _ready(problem, working, other) >= operations[other].start:
        return Change(NONE, NONE)
    shift = operations[other].start + later - operations[operation].key
    for each in range(operation, job.last if chance(stream, _TAKES_LATER_ALONG) else operation + 1):
        operations[each].key += shift
    first = operation
    if not later and chance(stream, _PULLS_EARLIER):
        while first > job.first and operations[first - 1].goes_on > operations[first].key:
            first -= 1
            earlier = operations[first]
            earlier.key = operations[first + 1].key - (earlier.goes_on - earlier.start)
    is_prompt = _ready(problem, working, operation) >= operations[operation].start
    if not later and first == operation and is_prompt and not may_wait:
        return Change(NONE, NONE)
    return _in_job_order(problem, working, Change(first, job.last))


@inline
def _other_machine(
    stream: Stream,
    problem: Problem,
    working: WorkingPlan,
    operation: int,
    options: int,
    mean_time: float,
) -> None:
    """Of two other machines the faster, at about the time that the job is ready."""
    own, first = working.operations[operation], np.int64(problem.first_option[operation])
    one = first + (own.option - first + 1 + below(stream, options - 1)) % options
    other = first + (own.option - first + 1 + below(stream, options - 1)) % options
    assign(
        problem,
        working,
        operation,
        other if work_of(problem, other) < work_of(problem, one) else one,
    )
    ready = _ready(problem, working, operation)
    own.key = ready + int(fraction(stream) * (own.start - ready + mean_time) - 0.5 * mean_time)


@inline
def _neighbour(
    stream: Stream, side: Any, working: WorkingPlan, operation: int, direction: int, count: int
) -> int:
    """The operation of another job this many places along on the machine, or the last there is.

    With workers or tools, it may be on any machine that competes for them.
    """
    anywhere = _passes_elsewhere(stream, side)
    own, found = working.operations[operation], NONE
    anywhere = anywhere and _shares(side, operation, own.machine)
    position = own.position + direction
    while count and 0 <= position < len(working.order):
        other = working.operations[working.order[position]]
        competes = anywhere and _shares(side, working.order[position], other.machine)
        if (competes or other.machine == own.machine) and other.job != own.job:
            found, count = int(np.int64(working.order[position])), count - 1
        position += direction
    return found


@inline
def _passes_elsewhere(stream: Stream, side: Any) -> bool:
    if side is None:
        return False
    return bool(side.shares) and chance(stream, _PASSES_ELSEWHERE)


@inline
def _shares(side: Any, operation: int, machine: int) -> bool:
    if side is None:
        return False
    return side.tool_set[operation] > 0 or needs_worker(side.staff, machine, True)


@inline
def _is_in_batch(side: Any, machine: int) -> bool:
    if side is None:
        return False
    return bool(side.staff.machines[machine].batch > 1)


@inline
def _ready(problem: Problem, working: WorkingPlan, operation: int) -> int:
    job = working.operations[operation].job
    if operation == problem.first_operation[job]:
        return int(problem.job_ready[job])
    return int(working.operations[operation - 1].goes_on)


@inline
def _space(problem: Problem, working: WorkingPlan, change: Change, wait: int) -> None:
    """Give the operations keys with this wait before each."""
    key = _ready(problem, working, change.first)
    for operation in range(change.first, change.last):
        own = working.operations[operation]
        own.key = key + wait
        key = own.key + work_of(problem, own.option) + problem.delay[operation]


@inline
def _in_job_order(problem: Problem, working: WorkingPlan, change: Change) -> Change:
    """No key may precede the operation before. The later ones go along as needed."""
    operations, first = working.operations, change.first
    if first > problem.first_operation[operations[first].job]:
        operations[first].key = max(operations[first].key, operations[first - 1].start + 1)
    for each in range(first + 1, change.last):
        before = operations[each - 1]
        operations[each].key = max(
            operations[each].key, before.key + work_of(problem, before.option)
        )
    return change
