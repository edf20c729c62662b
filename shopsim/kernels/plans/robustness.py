"""How plans hold up: their slack, and their ends over many samples at once.

When an operation takes longer, each machine keeps its order and later operations shift right.
"""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.decoding import MAKESPAN, Timetable, decode
from shopsim.kernels.plans.problem import Genes, Problem, option_of
from shopsim.kernels.records import Records, record
from shopsim.kernels.timing.operations import finish_samples, setup_time
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER

SLACK = record(
    "",
    "time_with_slack critical_time"  # the summed times of the operations with slack, and without
    " free_slack_each total_slack_each"  # means over those with slack
    " mean_total_slack free_slack",  # of all operations
)


class Results(NamedTuple):
    """A row for each plan. The planned makespan is in the scenario's unit, the rest in ticks."""

    planned: Floats
    makespans: Floats
    tardiness: Floats


class StartOrder(NamedTuple):
    """Working space for going through a plan in the order of its starts."""

    order: Ints
    spare: Ints
    job: Ints
    setup: Ints
    family: Ints

    # A row for each job and for each machine, and a column for each sample.
    job_ready: Floats
    machine_free: Floats


def new_start_order(problem: Problem, samples: int) -> StartOrder:
    order, spare, setup = np.empty((3, len(problem.delay)), np.int64)
    jobs, machines = len(problem.due), len(problem.machine_ready)
    job = np.repeat(np.arange(jobs), np.diff(problem.first_operation))
    ready, free = np.empty((jobs, samples)), np.empty((machines, samples))
    return StartOrder(order, spare, job, setup, np.empty(machines, np.int64), ready, free)


@kernel
def sort_by_start(
    problem: Problem, timetable: Timetable, ordered: StartOrder, genes: Genes
) -> None:
    """Decode a plan, sort its operations by start, and find each one's setup."""
    decode(problem, timetable, genes)
    count, start, width = len(ordered.order), timetable.start, 1
    source, target = ordered.order, ordered.spare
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
    for machine in range(len(ordered.family)):
        ordered.family[machine] = problem.machine_family[machine]
    for place in range(count):
        ordered.order[place] = operation = source[place]
        option = option_of(problem, genes[len(problem.delay) :], operation)
        machine, family = problem.machine[option], problem.family[operation]
        setup = problem.setup[option]
        setup = setup_time(problem.timing, machine, ordered.family[machine], family, setup)
        ordered.setup[operation] = 0 if problem.running[machine] == operation else setup
        ordered.family[machine] = family


@kernel
def simulate(
    problem: Problem,
    timetable: Timetable,
    ordered: StartOrder,
    times: Floats,
    genes: Genes,
    results: Results,
) -> None:
    """`times` has a row for each option, in ticks."""
    for row in range(len(genes)):
        sort_by_start(problem, timetable, ordered, genes[row])
        results.planned[row, 0] = timetable.objectives[MAKESPAN]
        for job in range(len(problem.due)):
            _fill(ordered.job_ready[job], float(problem.job_ready[job]))
        for machine in range(len(ordered.family)):
            _fill(ordered.machine_free[machine], float(problem.machine_ready[machine]))
        for operation in ordered.order:
            option = option_of(problem, genes[row, len(problem.delay) :], operation)
            machine, setup = problem.machine[option], ordered.setup[operation]
            delay, held_until = problem.delay[operation], problem.held_until[operation]
            ready, free = ordered.job_ready[ordered.job[operation]], ordered.machine_free[machine]
            finish_samples(
                problem.timing, machine, setup, times[option], delay, held_until, ready, free
            )
        last, late = results.makespans[row], results.tardiness[row]
        _fill(last, 0.0)
        _fill(late, 0.0)
        for job in range(len(problem.due)):
            ready, due, weight = (
                ordered.job_ready[job],
                float(problem.due[job]),
                problem.weight[job],
            )
            for sample in range(len(ready)):
                last[sample] = max(last[sample], ready[sample])
                late[sample] += weight * max(0.0, ready[sample] - due)


@inline
def _fill(values: Floats, value: float) -> None:
    for place in range(len(values)):
        values[place] = value


@kernel
def slack(
    problem: Problem, timetable: Timetable, ordered: StartOrder, genes: Genes, features: Records
) -> None:
    """Fill in a record of `SLACK` for each plan, in ticks."""
    next_start, latest_start = ordered.machine_free[:, 0], ordered.machine_free[:, 1]
    job_start, job_latest = ordered.job_ready[:, 0], ordered.job_ready[:, 1]
    for row in range(len(genes)):
        sort_by_start(problem, timetable, ordered, genes[row])
        makespan = 0.0
        for job in range(len(problem.due)):
            makespan = max(makespan, float(timetable.job_ready[job]))
        for job in range(len(problem.due)):
            job_start[job] = job_latest[job] = makespan
        for machine in range(len(ordered.family)):
            next_start[machine] = latest_start[machine] = NEVER
        loose = tight = free_sum = total_sum = count = 0.0
        for place in range(len(ordered.order) - 1, -1, -1):
            operation = ordered.order[place]
            option = option_of(problem, genes[row, len(problem.delay) :], operation)
            job, machine = ordered.job[operation], problem.machine[option]
            delay, end = problem.delay[operation], timetable.end[operation]
            begin = timetable.start[operation] - ordered.setup[operation]
            free = min(job_start[job] - delay, next_start[machine]) - end
            total = min(job_latest[job] - delay, latest_start[machine]) - end
            job_start[job] = next_start[machine] = begin
            job_latest[job] = latest_start[machine] = begin + total
            free_sum, total_sum, count = free_sum + free, total_sum + total, count + (total > 0)
            loose += problem.time[option] * (total > 0)
            tight += problem.time[option] * (total <= 0)
        found = features[row]
        found.time_with_slack, found.critical_time = loose, tight
        found.free_slack_each = free_sum / max(count, 1.0)
        found.total_slack_each = total_sum / max(count, 1.0)
        found.mean_total_slack, found.free_slack = total_sum / len(ordered.order), free_sum
