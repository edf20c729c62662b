"""From genes to a timetable and its objectives (Shen and Yao, 2015)."""

from typing import Any, NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem, is_plain, ready_after
from shopsim.kernels.plans.side_decoding import SideTimetable, new_side_timetable, time_sequence
from shopsim.kernels.records import Index, Indices
from shopsim.kernels.timing import gaps
from shopsim.kernels.timing.operations import plain_ready
from shopsim.model.job_table import Floats, Ints
from shopsim.model.preferences import OBJECTIVES
from shopsim.model.time import NEVER, TICKS

DECODED = (*OBJECTIVES, "flow_time", "total_workload")
MAKESPAN, TARDINESS, MAX_WORKLOAD, STABILITY, FLOW_TIME, TOTAL_WORKLOAD = range(len(DECODED))


class Timetable(NamedTuple):
    """The decoder's result, and its working space."""

    start: Ints
    end: Ints
    workload: Ints
    objectives: Floats

    next_operation: Indices
    job_ready: Ints
    gaps: gaps.Gaps
    side: SideTimetable | None


def new_timetable(problem: Problem) -> Timetable:
    jobs, operations, machines = len(problem.due), len(problem.delay), len(problem.machine_ready)
    return Timetable(
        start=np.empty(operations, np.int64),
        end=np.empty(operations, np.int64),
        workload=np.empty(machines, np.int64),
        objectives=np.empty(len(DECODED)),
        next_operation=np.empty(jobs, np.uint32),
        job_ready=np.empty(jobs, np.int64),
        gaps=gaps.new_gaps(np.bincount(problem.machine, minlength=machines)),
        side=problem.side and new_side_timetable(problem, problem.side),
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
        parent = _equal_parent(genes, parents, row)
        if parent >= 0:
            for column in range(len(columns)):
                objectives[row, column] = parent_objectives[parent, column]
            continue
        decode(problem, timetable, genes[row])
        for column in range(len(columns)):
            objectives[row, column] = timetable.objectives[columns[column]]


@kernel
def decode(problem: Problem, timetable: Timetable, genes: Genes) -> None:
    _time(problem, problem.side, timetable, genes)
    _score(problem, timetable)


@inline
def _time(problem: Problem, side: Any, timetable: Any, genes: Genes) -> None:
    if side is not None:
        own, count = timetable.side, len(problem.delay)
        for job in range(len(problem.due)):
            timetable.next_operation[job] = problem.first_operation[job]
        for position in range(count):
            operation = timetable.next_operation[genes[position]]
            timetable.next_operation[genes[position]] = operation + 1
            own.sequence[len(side.fixed) + position] = operation
            own.operations[operation].option = (
                problem.first_option[operation] + genes[count + operation]
            )
        time_with_side(problem, side, timetable)
    elif is_plain(problem):  # Speed trick: a constant flag gives a copy without setups and shifts.
        _decode(problem, timetable, genes, True)
    else:
        _decode(problem, timetable, genes, False)


@inline
def time_with_side(problem: Problem, side: Any, timetable: Any) -> None:
    """By the sequence and the options in `timetable.side`."""
    _clear(problem, timetable, False)
    time_sequence(problem, side, timetable, timetable.side)


@inline
def _equal_parent(genes: Genes, parents: Genes, row: int) -> int:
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
    timing, machine, time = problem.timing, problem.machine[option], problem.time[option]
    ready, family, setup = (
        timetable.job_ready[job],
        problem.family[operation],
        problem.setup[option],
    )
    if not plain and problem.running[machine] == operation:
        start, end, done = gaps.times_if_running(timing, machine, ready, time)
    else:
        start, end, done = gaps.place(
            timing, timetable.gaps, machine, ready, family, setup, time, plain
        )
    timetable.start[operation], timetable.end[operation] = start, end
    timetable.job_ready[job] = (
        plain_ready(end, problem.delay[operation])
        if plain
        else ready_after(problem, operation, end)
    )
    return done


@inline
def _clear(problem: Problem, timetable: Timetable, plain: bool) -> None:
    for job in range(len(problem.due)):
        timetable.next_operation[job] = problem.first_operation[job]
        timetable.job_ready[job] = problem.job_ready[job]
    for machine in range(len(problem.machine_ready)):
        timetable.workload[machine] = 0
        ready, family = problem.machine_ready[machine], problem.machine_family[machine]
        gaps.reset(problem.timing, timetable.gaps, machine, ready, family, plain)


@inline
def clear(problem: Problem, timetable: Timetable, plain: bool) -> None:
    """Leave only the running operations, on their machines."""
    _clear(problem, timetable, plain)
    for machine in range(0 if plain else len(problem.machine_ready)):
        running, ready = problem.running[machine], problem.machine_ready[machine]
        if running != UNPLANNED:
            time = problem.time[problem.first_option[running]]
            done = gaps.times_if_running(problem.timing, machine, ready, time).done
            gaps.close_until(timetable.gaps, machine, done, problem.family[running])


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
    for_earlier, for_later, for_end = problem.instability_costs
    values = timetable.objectives
    values[MAKESPAN] = (last_end - first_start) / TICKS
    values[TARDINESS], values[FLOW_TIME] = tardiness / TICKS, flow / TICKS
    values[MAX_WORKLOAD], values[TOTAL_WORKLOAD] = workload / TICKS, total / TICKS
    values[STABILITY] = (for_earlier * earlier + for_later * later + for_end * later_end) / TICKS
