"""From genes to a timetable and its objectives (Shen and Yao, 2015)."""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.calendars import begins, ends, fitted, worked
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.problem import UNPLANNED, Genes, Index, Indices, Problem, goes_on, work_of
from shopsim.kernels.setups import setup_time
from shopsim.model.job_table import Floats, Ints
from shopsim.model.preferences import OBJECTIVES
from shopsim.model.time import DRIFT, NEVER, TICKS

DECODED = (*OBJECTIVES, "flow_time", "total_workload")

# A gap is an idle stretch of working time, with the families that run before and after it.
_FROM, _TO, _BEFORE, _AFTER = range(4)


class Timetable(NamedTuple):
    """The decoder's result, and its working space."""

    start: Ints
    end: Ints
    workload: Ints
    objectives: Floats

    next_operation: Indices
    job_ready: Ints

    # A machine's gaps lie in time order from its first to its last, which has no end.
    gaps: Ints
    first_gap: Indices
    last_gap: Indices


def new_timetable(problem: Problem) -> Timetable:
    jobs, operations, machines = len(problem.due), len(problem.delay), len(problem.machine_ready)
    room = np.bincount(problem.machine, minlength=machines) + 2
    return Timetable(
        start=np.empty(operations, np.int64),
        end=np.empty(operations, np.int64),
        workload=np.empty(machines, np.int64),
        objectives=np.empty(len(DECODED)),
        next_operation=np.empty(jobs, np.uint32),
        job_ready=np.empty(jobs, np.int64),
        gaps=np.empty((room.sum(), 4), np.int64),
        first_gap=(room.cumsum() - room + 1).astype(np.uint32),
        last_gap=np.empty(machines, np.uint32),
    )


@kernel
def evaluate(
    problem: Problem,
    timetable: Timetable,
    columns: Ints,
    genes: Genes,
    parents: Genes,
    parent_objectives: Floats,
    objectives: Floats,
) -> None:
    """Fill in the objectives that `columns` picks, and leave the last plan decoded in `timetable`.

    Rows are in pairs, as the parents' are, and a child equal to either parent is not decoded.
    """
    for row in range(len(genes)):
        twin = _twin(genes, parents, row)
        if twin >= 0:
            for column in range(len(columns)):
                objectives[row, column] = parent_objectives[twin, column]
            continue
        decode(problem, timetable, genes[row])
        for column in range(len(columns)):
            objectives[row, column] = timetable.objectives[columns[column]]


@kernel
def decode(problem: Problem, timetable: Timetable, genes: Genes) -> None:
    # Speed trick: a constant flag gives a copy of the decoder without setups and shifts.
    if problem.plain and not problem.detailed:
        _decode(problem, timetable, genes, True)
    else:
        _decode(problem, timetable, genes, False)
    _score(problem, timetable)


@inline
def _twin(genes: Genes, parents: Genes, row: int) -> int:
    for parent in (row, row ^ 1):
        if parent < len(parents):
            difference = np.uint32(0)
            for gene in range(genes.shape[1]):
                difference = np.uint32(difference | (genes[row, gene] ^ parents[parent, gene]))
            if difference == 0:
                return parent
    return -1


@inline
def _decode(problem: Problem, timetable: Timetable, genes: Genes, plain: bool) -> None:
    """Put each operation, in sequence order, in the first gap of its machine where it fits."""
    clear(problem, timetable, plain)
    operations = len(problem.delay)
    choices = genes[operations:]
    for position in range(operations):
        job = genes[position]
        operation = timetable.next_operation[job]
        timetable.next_operation[job] = operation + 1
        option = problem.first_option[operation] + choices[operation]
        place(problem, timetable, job, operation, option, plain)
        timetable.workload[problem.machine[option]] += problem.time[option]


@inline
def place(
    problem: Problem, timetable: Timetable, job: Index, operation: Index, option: Index, plain: bool
) -> int:
    """Time a job's next operation, and return its machine's working time at its end."""
    machine, time, ready = problem.machine[option], problem.time[option], timetable.job_ready[job]
    if plain:
        start = _place(timetable, machine, ready, time)
        done = end = start + time
        timetable.job_ready[job] = end + problem.delay[operation]
    else:
        start = worked(problem.calendars, machine, ready)
        if problem.running[machine] == operation:
            done = start + fitted(problem.calendars, machine, start, time)
        else:
            start, done = _place_with_setup(problem, timetable, operation, option, start)
        end = ends(problem.calendars, machine, done)
        start = begins(problem.calendars, machine, start)
        timetable.job_ready[job] = goes_on(problem, operation, end)
    timetable.start[operation], timetable.end[operation] = start, end
    return int(done)


@inline
def close_until(timetable: Timetable, machine: Index, done: int, family: int) -> None:
    """In a cleared timetable, let nothing begin before an operation that ends at `done`."""
    gap = timetable.first_gap[machine]
    timetable.gaps[gap, _FROM], timetable.gaps[gap, _BEFORE] = done, family


@inline
def clear(problem: Problem, timetable: Timetable, plain: bool) -> None:
    for job in range(len(problem.due)):
        timetable.next_operation[job] = problem.first_operation[job]
        timetable.job_ready[job] = problem.job_ready[job]
    for machine in range(len(problem.machine_ready)):
        gap, ready = timetable.first_gap[machine], problem.machine_ready[machine]
        timetable.last_gap[machine] = gap
        timetable.workload[machine] = 0
        timetable.gaps[gap - 1, _TO] = -1  # a stop for the search backwards
        timetable.gaps[gap, _FROM] = ready if plain else worked(problem.calendars, machine, ready)
        timetable.gaps[gap, _TO] = NEVER
        timetable.gaps[gap, _BEFORE] = problem.machine_family[machine]
        running = problem.running[machine]
        if not plain and running != UNPLANNED:
            since, time = timetable.gaps[gap, _FROM], problem.time[problem.first_option[running]]
            timetable.gaps[gap, _FROM] += fitted(problem.calendars, machine, since, time)
            timetable.gaps[gap, _BEFORE] = problem.family[running]


@inline
def _place(timetable: Timetable, machine: int, ready: int, time: int) -> int:
    gaps, last = timetable.gaps, timetable.last_gap[machine]
    # Only the latest few gaps end late enough, so look from the back.
    gap, earlier = last, np.uint32(last - 1)
    while gaps[earlier, _TO] >= ready + time:
        gap = earlier if gaps[earlier, _TO] - gaps[earlier, _FROM] >= time else gap
        earlier = np.uint32(earlier - 1)
    opens = gaps[gap, _FROM]
    start: int = max(ready, opens)
    if gap == last:
        # Speed trick: write the split in any case, and keep it only if it leaves a gap.
        gaps[gap, _TO] = start
        last = np.uint32(last + (start > opens))
        gaps[last, _FROM], gaps[last, _TO] = start + time, NEVER
        timetable.last_gap[machine] = last
    else:
        if start > opens:
            gap = _split(timetable, machine, gap, start)
        gaps[gap, _FROM] = start + time
    return start


@inline
def _place_with_setup(
    problem: Problem, timetable: Timetable, operation: Index, option: Index, ready: int
) -> tuple[int, int]:
    """Like `_place`, but a gap must also leave the next operation's setup as it is.

    That keeps every time already given exact, so the floor runs just what was planned.
    """
    machine, family = problem.machine[option], problem.family[operation]
    gaps, setups, last = timetable.gaps, problem.setups, timetable.last_gap[machine]
    gap, earlier = last, np.uint32(last - 1)
    soonest = ready + max(1, work_of(problem, option) - 2 * DRIFT)
    while gaps[earlier, _TO] >= soonest:
        before, after = gaps[earlier, _BEFORE], gaps[earlier, _AFTER]
        changeover = setup_time(setups, machine, before, family)
        _, end = _stay(problem, option, max(ready, gaps[earlier, _FROM]), changeover)
        next_setup = setup_time(setups, machine, before, after)
        if end <= gaps[earlier, _TO] and setup_time(setups, machine, family, after) == next_setup:
            gap = earlier
        earlier = np.uint32(earlier - 1)
    begin: int = max(ready, gaps[gap, _FROM])
    changeover = setup_time(setups, machine, gaps[gap, _BEFORE], family)
    start, end = _stay(problem, option, begin, changeover)
    if begin > gaps[gap, _FROM]:
        gap = _split(timetable, machine, gap, begin)
        gaps[gap - 1, _AFTER] = family
    gaps[gap, _FROM], gaps[gap, _BEFORE] = end, family
    return start, end


@inline
def _stay(problem: Problem, option: Index, begin: int, changeover: int) -> tuple[int, int]:
    """The working times at which processing starts and ends, if the setup begins then."""
    calendars, machine = problem.calendars, problem.machine[option]
    start = begin + fitted(calendars, machine, begin, changeover + problem.setup[option])
    return start, start + fitted(calendars, machine, start, problem.time[option])


@inline
def _split(timetable: Timetable, machine: int, gap: int, at: int) -> np.uint32:
    """End a gap at `at`, and return a copy of it that follows."""
    gaps = timetable.gaps
    timetable.last_gap[machine] += 1
    for later in range(timetable.last_gap[machine], gap, -1):
        for column in range(4):
            gaps[later, column] = gaps[later - 1, column]
    gaps[gap, _TO] = at
    return np.uint32(gap + 1)


@inline
def _score(problem: Problem, timetable: Timetable) -> None:
    """The objectives, in the order of `DECODED` and in the scenario's unit."""
    first_start, last_end, tardiness, flow = 0 if problem.from_zero else NEVER, 0, 0.0, 0.0
    for job in range(len(problem.due)):
        first_start = min(first_start, timetable.start[problem.first_operation[job]])
        last_end = max(last_end, timetable.job_ready[job])
        tardiness += problem.weight[job] * max(0, timetable.job_ready[job] - problem.due[job])
        flow += problem.weight[job] * (timetable.job_ready[job] - problem.job_ready[job])
    workload = total = 0
    for machine in range(len(timetable.workload)):
        workload = max(workload, timetable.workload[machine])
        total += timetable.workload[machine]
    earlier = later = later_end = 0
    for operation in range(len(problem.delay)):
        old_start = problem.old_start[operation]
        shift = timetable.start[operation] - old_start
        end_shift = timetable.end[operation] - problem.old_end[operation]
        if old_start != UNPLANNED:
            earlier += max(0, -shift)
            later += max(0, shift)
            later_end += max(0, end_shift)
    costs = problem.instability_costs
    timetable.objectives[0] = (last_end - first_start) / TICKS
    timetable.objectives[1] = tardiness / TICKS
    timetable.objectives[2] = workload / TICKS
    timetable.objectives[3] = (costs[0] * earlier + costs[1] * later + costs[2] * later_end) / TICKS
    timetable.objectives[4], timetable.objectives[5] = flow / TICKS, total / TICKS
