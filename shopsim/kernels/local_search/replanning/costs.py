"""A plan's cost as a sum over its operations, with a price on machine time.

After Branke and Mattfeld (2005): time now is free, since it is lost if unused, and later time
costs, since jobs that are yet to come will want it.
"""

from typing import NamedTuple

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.decoding import Timetable, decode
from shopsim.kernels.plans.problem import Genes, Problem, option_of, ready_after, work_of
from shopsim.kernels.records import Index, Records, record
from shopsim.kernels.timing.calendars import worked
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import TICKS

OPERATION_COST = record(
    "due",  # `NEVER` for all but a job's last
    "lateness"  # for each tick past that
    " flow_price"  # for each tick from now until the job can go on
    " movement",  # a factor on its part of the stability objective
)
MACHINE_COST = record(
    "now",  # in its working time
    "price"  # of a tick of work at the horizon or beyond
    " per_horizon",  # 1 ÷ the working time until then
)


class Costs(NamedTuple):
    operations: Records
    machines: Records

    options: Floats
    """A fixed charge for each."""

    now: int

    # For each tick of these two, which are no sums over operations.
    makespan: float = 0.0
    max_workload: float = 0.0


@inline
def operation_cost(
    problem: Problem,
    timetable: Timetable,
    costs: Costs,
    operation: Index,
    option: Index,
    done: int,
) -> float:
    """Of an operation in the timetable, which ends when its machine's working time is `done`."""
    own, machine = costs.operations[operation], costs.machines[problem.machine[option]]
    start, end = timetable.start[operation], timetable.end[operation]
    work = work_of(problem, option)
    ahead = min(1.0, (done - machine.now - 0.5 * work) * machine.per_horizon)
    ready = ready_after(problem, operation, end)
    cost: float = costs.options[option] + machine.price * work * ahead * (2 - ahead)
    cost += own.flow_price * (ready - costs.now) + own.lateness * max(0, ready - own.due)
    earlier, later, later_end = problem.instability_costs
    shift, end_shift = start - problem.old_start[operation], end - problem.old_end[operation]
    moved = max(later * shift, -earlier * shift) + later_end * max(0, end_shift)
    return float(cost + own.movement * moved)


@kernel
def evaluate(
    problem: Problem,
    timetable: Timetable,
    costs: Costs,
    priced: int,
    columns: Ints,
    genes: Genes,
    objectives: Floats,
) -> None:
    """Fill in the decoder's objectives that `columns` picks, with the cost in place of one."""
    for row in range(len(genes)):
        decode(problem, timetable, genes[row])
        total, choices = 0.0, genes[row, len(problem.delay) :]
        for operation in range(len(problem.delay)):
            option = option_of(problem, choices, operation)
            machine = problem.machine[option]
            done = worked(problem.timing, machine, timetable.end[operation])
            total += operation_cost(problem, timetable, costs, operation, option, done)
        timetable.objectives[priced] = total / TICKS
        for column in range(len(columns)):
            objectives[row, column] = timetable.objectives[columns[column]]
