"""Other papers' chromosomes, turned into our genes. These ignore changeovers and shifts."""

import numpy as np

from shopsim.kernels.jit import kernel
from shopsim.kernels.problem import UNPLANNED, Genes, Problem, option_of, work_of
from shopsim.kernels.random import Stream, bits
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER


@kernel
def from_preferences(problem: Problem, lists: Genes, room: Ints, genes: Genes) -> None:
    """Fill in the sequences from each machine's preference list of jobs (Wu, Yu and Li, 2019).

    A machine takes the first job of its list that still needs it, once that job is ready for it.
    When no machine can, the ready job that stands highest in its list goes ahead.
    `room` has a row for each machine and two more, and a column for each job and one more.
    """
    count, jobs, machines = len(problem.delay), len(problem.due), len(problem.machine_ready)
    current, wanted, heads = room[machines], room[machines + 1], room[:, jobs]
    for row in range(len(genes)):
        choices, preferred = genes[row, count:], lists[row]
        for job in range(jobs):
            for machine in range(machines):
                room[machine, job] = heads[machine] = 0
            current[job] = problem.first_operation[job]
            wanted[job] = problem.machine[option_of(problem, choices, current[job])]
            for operation in range(current[job], np.int64(problem.first_operation[job + 1])):
                room[problem.machine[option_of(problem, choices, operation)], job] += 1
        placed = depth = 0
        while placed < count:
            before = placed
            for machine in range(machines):
                while (
                    heads[machine] < jobs and not room[machine, preferred[machine, heads[machine]]]
                ):
                    heads[machine] += 1
                if heads[machine] + depth < jobs and not (depth and placed > before):
                    job = int(np.int64(preferred[machine, heads[machine] + depth]))
                    if wanted[job] == machine:
                        genes[row, placed], placed = job, placed + 1
                        room[machine, job] -= 1
                        current[job] += 1
                        more = current[job] < problem.first_operation[job + 1]
                        wanted[job] = (
                            np.int64(problem.machine[option_of(problem, choices, current[job])])
                            if more
                            else -1
                        )
            depth = 0 if placed > before else depth + 1


@kernel
def giffler_thompson(problem: Problem, places: Ints, room: Ints, free: Ints, genes: Genes) -> None:
    """Rewrite each sequence as the active schedule that it gives as a list of priorities.

    `places` has room for each operation, `free` for each machine, and `room` two rows for the jobs.
    """
    count, jobs = len(problem.delay), len(problem.due)
    current, ready = room[0], room[1]
    for row in range(len(genes)):
        choices = genes[row, count:]
        for job in range(jobs):
            current[job] = problem.first_operation[job]
        for place in range(count):
            places[current[genes[row, place]]] = place
            current[genes[row, place]] += 1
        for job in range(jobs):
            current[job], ready[job] = problem.first_operation[job], problem.job_ready[job]
        for machine in range(len(free)):
            free[machine] = problem.machine_ready[machine]
        for place in range(count):
            soonest, chosen = NEVER, 0
            for job in range(jobs):
                if ready[job] < NEVER:
                    option = option_of(problem, choices, current[job])
                    end = max(ready[job], free[problem.machine[option]]) + work_of(problem, option)
                    soonest, chosen = (end, job) if end < soonest else (soonest, chosen)
            contested = problem.machine[option_of(problem, choices, current[chosen])]
            for job in range(jobs):
                ahead = ready[job] < soonest and places[current[job]] < places[current[chosen]]
                if (
                    ahead
                    and problem.machine[option_of(problem, choices, current[job])] == contested
                ):
                    chosen = job
            running = problem.running[contested]
            for job in range(jobs if running != UNPLANNED else 0):
                chosen = job if current[job] == running and ready[job] < NEVER else chosen
            time = work_of(problem, option_of(problem, choices, current[chosen]))
            free[contested] = max(ready[chosen], free[contested]) + time
            ready[chosen] = free[contested] + problem.delay[current[chosen]]
            ready[chosen] = max(ready[chosen], problem.held_until[current[chosen]])
            genes[row, place] = chosen
            current[chosen] += 1
            if current[chosen] == problem.first_operation[chosen + 1]:
                ready[chosen] = NEVER


@kernel
def sample_sequences(
    stream: Stream,
    lengths: Ints,
    early: Floats,
    after: Floats,
    beta: float,
    left: Ints,
    genes: Genes,
) -> None:
    """Draw each position's job from the models of Hao, Gen, Lin and Suer (2015).

    `early` is by position and job, and `after` by position, the job before, and job.
    """
    for row in range(len(genes)):
        for job in range(len(left)):
            left[job] = lengths[job]
        before = 0
        for place in range(len(early)):
            total = 0.0
            for job in range(len(left)):
                total += (left[job] > 0) * (
                    beta * early[place, job] + (1 - beta) * after[place, before, job]
                )
            spot, chosen = total * float(bits(stream) >> np.uint64(11)) / 2.0**53, 0
            for job in range(len(left)):
                if left[job] > 0 and spot >= 0:
                    spot, chosen = (
                        spot - beta * early[place, job] - (1 - beta) * after[place, before, job],
                        job,
                    )
            genes[row, place], before = chosen, chosen
            left[chosen] -= 1
