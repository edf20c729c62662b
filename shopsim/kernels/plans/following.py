"""What happens when the floor follows a plan, with failures and actual times drawn on the way."""

from typing import NamedTuple

from shopsim.kernels.jit import kernel
from shopsim.kernels.plans.problem import Problem, ready_after
from shopsim.kernels.records import Records, record
from shopsim.kernels.timing.operations import setup_time
from shopsim.kernels.timing.random_failures import TOO_LATE, Draws, begin_sample, run_operation
from shopsim.model.job_table import Ints

TIMES = record("ready begin start end")  # the setup begins, and processing starts


class Schedule(NamedTuple):
    """Operations in an order that keeps each job's and each machine's, and each one's machine."""

    order: Ints

    choices: Ints
    """By operation: the rank of its machine among its eligible ones."""

    times: Records | None = None
    """With side constraints, the floor also goes by each operation's planned `TIMES`."""


@kernel
def follow(
    problem: Problem,
    schedule: Schedule,
    jobs: Ints,
    draws: Draws,
    completions: Ints,
    times: Records,
) -> None:
    """Fill in a row of `completions` for each sample, and the last one's `times` by operation.

    `jobs` has each operation's job.
    """
    timing = problem.timing
    for sample in range(len(completions)):
        ready = completions[sample]
        for job in range(len(ready)):
            ready[job] = problem.job_ready[job]
        for index in range(len(draws.machines)):
            machine = draws.machines[index]
            machine.free = problem.machine_ready[index]
            machine.family = problem.machine_family[index]
            begin_sample(draws, machine, sample)
        for operation in schedule.order:
            option = problem.first_option[operation] + schedule.choices[operation]
            machine, family = draws.machines[problem.machine[option]], problem.family[operation]
            own, setup = times[operation], problem.setup[option]
            if problem.running[machine.index] != operation:
                setup = setup_time(timing, machine.index, machine.family, family, setup)
            own.ready, machine.family = ready[jobs[operation]], family
            own.begin, own.start, own.end = run_operation(
                timing, draws, machine, operation, own.ready, setup, problem.time[option]
            )
            ready[jobs[operation]] = min(ready_after(problem, operation, own.end), TOO_LATE)
