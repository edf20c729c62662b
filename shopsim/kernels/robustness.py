"""How plans hold up: their slack, and their ends over many scenarios at once.

When an operation takes longer, each machine keeps its order and later operations shift right.
"""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.calendars import ends, fitted, worked
from shopsim.kernels.decoding import Timetable, decode
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.problem import Genes, Problem, goes_on, option_of
from shopsim.kernels.setups import setup_time
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER, NO_GRID

SLACK_FEATURES = 6


class Walk(NamedTuple):
    """Working space for going through a plan in the order of its starts."""

    order: Ints
    spare: Ints
    job: Ints
    setup: Ints
    family: Ints

    # A row for each job and for each machine, and a column for each scenario.
    job_ready: Floats
    machine_free: Floats


def new_walk(problem: Problem, scenarios: int) -> Walk:
    order, spare, setup = np.empty((3, len(problem.delay)), np.int64)
    jobs, machines = len(problem.due), len(problem.machine_ready)
    job = np.repeat(np.arange(jobs), np.diff(problem.first_operation))
    ready, free = np.empty((jobs, scenarios)), np.empty((machines, scenarios))
    return Walk(order, spare, job, setup, np.empty(machines, np.int64), ready, free)


@kernel
def line_up(problem: Problem, timetable: Timetable, walk: Walk, genes: Genes) -> None:
    """Decode a plan, sort its operations by start, and find each one's setup."""
    decode(problem, timetable, genes)
    count, start, width = len(walk.order), timetable.start, 1
    source, target = walk.order, walk.spare
    for operation in range(count):
        source[operation] = operation
    while width < count:  # a merge sort, since numba's own allocates
        for low in range(0, count, 2 * width):
            middle, high = min(low + width, count), min(low + 2 * width, count)
            left, right = low, middle
            for place in range(low, high):
                takes_left = right == high or (
                    left < middle and start[source[left]] <= start[source[right]]
                )
                target[place] = source[left] if takes_left else source[right]
                left, right = left + takes_left, right + 1 - takes_left
        source, target, width = target, source, 2 * width
    for machine in range(len(walk.family)):
        walk.family[machine] = problem.machine_family[machine]
    for place in range(count):
        walk.order[place] = operation = source[place]
        option = option_of(problem, genes[len(problem.delay) :], operation)
        machine, family = problem.machine[option], problem.family[operation]
        changeover = setup_time(problem.setups, machine, walk.family[machine], family)
        is_set_up = problem.running[machine] == operation
        walk.setup[operation] = 0 if is_set_up else problem.setup[option] + changeover
        walk.family[machine] = family


@kernel
def simulate(
    problem: Problem,
    timetable: Timetable,
    walk: Walk,
    times: Floats,
    genes: Genes,
    results: tuple[Floats, Floats, Floats],
) -> None:
    """`times` has a row for each option, in ticks. The results have one for each plan: its planned
    makespan in the scenario's unit, and its makespans and its tardiness in ticks.
    """
    (planned, makespans, tardiness), calendars = results, problem.calendars
    for row in range(len(genes)):
        line_up(problem, timetable, walk, genes[row])
        planned[row, 0] = timetable.objectives[0]
        for job in range(len(problem.due)):
            _fill(walk.job_ready[job], float(problem.job_ready[job]))
        for machine in range(len(walk.family)):
            _fill(walk.machine_free[machine], float(problem.machine_ready[machine]))
        for operation in walk.order:
            option = option_of(problem, genes[row, len(problem.delay) :], operation)
            machine, setup, delay = (
                problem.machine[option],
                walk.setup[operation],
                problem.delay[operation],
            )
            ready, free, time = (
                walk.job_ready[walk.job[operation]],
                walk.machine_free[machine],
                times[option],
            )
            if len(calendars.windows) or calendars.grid != NO_GRID:
                for scenario in range(len(time)):
                    begin = worked(calendars, machine, int(max(ready[scenario], free[scenario])))
                    work = fitted(calendars, machine, begin, setup + int(time[scenario]))
                    free[scenario] = end = ends(calendars, machine, begin + work)
                    ready[scenario] = goes_on(problem, operation, end)
            else:
                held_until = float(problem.held_until[operation])
                for scenario in range(len(time)):
                    free[scenario] = max(ready[scenario], free[scenario]) + time[scenario] + setup
                for scenario in range(len(time)):
                    ready[scenario] = max(free[scenario] + delay, held_until)
        last, late = makespans[row], tardiness[row]
        _fill(last, 0.0)
        _fill(late, 0.0)
        for job in range(len(problem.due)):
            ready, due, weight = walk.job_ready[job], float(problem.due[job]), problem.weight[job]
            for scenario in range(len(ready)):
                last[scenario] = max(last[scenario], ready[scenario])
                late[scenario] += weight * max(0.0, ready[scenario] - due)


@inline
def _fill(values: Floats, value: float) -> None:
    for place in range(len(values)):
        values[place] = value


@kernel
def slack(
    problem: Problem, timetable: Timetable, walk: Walk, genes: Genes, features: Floats
) -> None:
    """For each plan, in ticks: the summed times of the operations with slack and without, their
    mean free and mean total slack, and of all operations the mean total and summed free slack.
    """
    next_start, latest_start = walk.machine_free[:, 0], walk.machine_free[:, 1]
    job_start, job_latest = walk.job_ready[:, 0], walk.job_ready[:, 1]
    for row in range(len(genes)):
        line_up(problem, timetable, walk, genes[row])
        makespan = 0.0
        for job in range(len(problem.due)):
            makespan = max(makespan, float(timetable.job_ready[job]))
        for job in range(len(problem.due)):
            job_start[job] = job_latest[job] = makespan
        for machine in range(len(walk.family)):
            next_start[machine] = latest_start[machine] = NEVER
        loose = tight = free_sum = total_sum = count = 0.0
        for place in range(len(walk.order) - 1, -1, -1):
            operation = walk.order[place]
            option, job = (
                option_of(problem, genes[row, len(problem.delay) :], operation),
                walk.job[operation],
            )
            machine, delay, end = (
                problem.machine[option],
                problem.delay[operation],
                timetable.end[operation],
            )
            begin = timetable.start[operation] - walk.setup[operation]
            free = min(job_start[job] - delay, next_start[machine]) - end
            total = min(job_latest[job] - delay, latest_start[machine]) - end
            job_start[job] = next_start[machine] = begin
            job_latest[job] = latest_start[machine] = begin + total
            free_sum, total_sum, count = free_sum + free, total_sum + total, count + (total > 0)
            loose += problem.time[option] * (total > 0)
            tight += problem.time[option] * (total <= 0)
        found = features[row]
        found[0], found[1] = loose, tight
        found[2], found[3] = free_sum / max(count, 1.0), total_sum / max(count, 1.0)
        found[4], found[5] = total_sum / len(walk.order), free_sum
