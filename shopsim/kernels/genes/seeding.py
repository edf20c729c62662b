"""Random plans, and the two localisation rules of Kacem, Hammadi and Borne (2002).

Under both rules a choice costs its time plus the load given to that machine so far.
"""

import numpy as np

from shopsim.kernels.jit import kernel
from shopsim.kernels.plans.problem import Genes, Problem, work_of
from shopsim.kernels.random import Stream, below, shuffle
from shopsim.kernels.records import Indices
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER


@kernel
def randomise(
    stream: Stream, first_operation: Indices, first_option: Indices, genes: Genes
) -> None:
    """Give each row a random sequence and random machines."""
    operations = genes.shape[1] // 2
    for row in range(len(genes)):
        for job in range(len(first_operation) - 1):
            for operation in range(first_operation[job], first_operation[job + 1]):
                genes[row, operation] = job
        shuffle(stream, genes[row, :operations])
        for operation in range(operations):
            options = first_option[operation + 1] - first_option[operation]
            genes[row, operations + operation] = below(stream, options)


@kernel
def localise_globally(problem: Problem, load: Ints, open_operations: Ints, choices: Genes) -> None:
    """Fix the cheapest pair of operation and machine in the whole table, and repeat.

    `load` starts at 0 for each machine, and `open_operations` lists every operation.
    """
    for left in range(len(choices), 0, -1):
        least, best_place, best_option = NEVER, 0, 0
        for place in range(left):
            operation = open_operations[place]
            for option in range(
                problem.first_option[operation], problem.first_option[operation + 1]
            ):
                cost = work_of(problem, option) + load[problem.machine[option]]
                if cost < least:
                    least, best_place, best_option = cost, place, int(np.int64(option))
        operation = open_operations[best_place]
        choices[operation] = best_option - problem.first_option[operation]
        load[problem.machine[best_option]] = least
        open_operations[best_place] = open_operations[left - 1]


@kernel
def localise_in_turn(
    stream: Stream, problem: Problem, load: Ints, jobs: Ints, genes: Genes
) -> None:
    """For each row, take `jobs` in random order and give each operation its cheapest machine."""
    operations = genes.shape[1] // 2
    for row in range(len(genes)):
        shuffle(stream, jobs)
        for machine in range(len(load)):
            load[machine] = 0
        for job in jobs:
            for operation in range(problem.first_operation[job], problem.first_operation[job + 1]):
                first = problem.first_option[operation]
                least, best, ties = NEVER, 0, 0
                for option in range(first, problem.first_option[operation + 1]):
                    cost = work_of(problem, option) + load[problem.machine[option]]
                    ties = 1 if cost < least else ties + (cost == least)
                    # A random order of machines matters only in a tie.
                    if cost <= least and below(stream, ties) == 0:
                        least, best = cost, int(np.int64(option))
                genes[row, operations + operation] = best - first
                load[problem.machine[best]] = least
