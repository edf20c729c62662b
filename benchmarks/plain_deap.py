"""The baseline: NSGA-II as a researcher would write it in plain DEAP.

It has the same operators, rates, gap-filling decoder and objectives as shopsim. It copies
individuals by hand, not with deepcopy, and does not decode a child that no operator touched.
"""

import random
from bisect import bisect_right
from itertools import pairwise

from deap import base, tools

from shopsim.kernels.plans.problem import UNPLANNED, Problem
from shopsim.model.time import TICKS


class Fitness(base.Fitness):
    weights = (-1.0,) * 4


class Individual:
    def __init__(self, sequence: list[int], choices: list[int]) -> None:
        self.sequence, self.choices, self.fitness = sequence, choices, Fitness()


class PlainDecoder:
    """For a shop without setups or shifts."""

    def __init__(self, problem: Problem) -> None:
        options = list(zip(problem.machine.tolist(), problem.time.tolist(), strict=True))
        self.options = [options[a:b] for a, b in pairwise(problem.first_option.tolist())]
        self.first_operation = problem.first_operation.tolist()
        self.job_ready, self.machine_ready = (
            problem.job_ready.tolist(),
            problem.machine_ready.tolist(),
        )
        self.due, self.weight = problem.due.tolist(), problem.weight.tolist()
        self.old = list(zip(problem.old_start.tolist(), problem.old_end.tolist(), strict=True))

    def __call__(self, sequence: list[int], choices: list[int]) -> tuple[float, ...]:
        next_operation, ready = self.first_operation[:], self.job_ready[:]
        starts = [[] for _ in self.machine_ready]
        ends = [[] for _ in self.machine_ready]
        workload, instability = [0] * len(starts), 0.0
        for job in sequence:
            operation = next_operation[job]
            next_operation[job] += 1
            machine, time = self.options[operation][choices[operation]]
            start = max(ready[job], self.machine_ready[machine])
            busy_from, busy_to = starts[machine], ends[machine]
            place = bisect_right(busy_to, start)
            while place < len(busy_from) and start + time > busy_from[place]:
                start = busy_to[place]
                place += 1
            ready[job] = end = start + time
            busy_from.insert(place, start)
            busy_to.insert(place, end)
            workload[machine] += time
            old_start, old_end = self.old[operation]
            if old_start != UNPLANNED:
                instability += 1.5 * (old_start - start) if start < old_start else start - old_start
                if end > old_end:
                    instability += end - old_end
        makespan = max(ready) - min(each[0] for each in starts if each)
        jobs = zip(self.weight, ready, self.due, strict=True)
        tardiness = sum(weight * (end - due) for weight, end, due in jobs if end > due)
        return makespan / TICKS, tardiness / TICKS, max(workload) / TICKS, instability / TICKS


def nsga2(
    problem: Problem, first: list[list[int]], evaluations: int, seed: int
) -> list[tuple[float, ...]]:
    """The objective values of the last population, starting from the genes in `first`."""
    random.seed(seed)  # DEAP's tournament draws from the global generator
    decode, half = PlainDecoder(problem), len(first[0]) // 2
    population = [Individual(genes[:half], genes[half:]) for genes in first]
    for each in population:
        each.fitness.values = decode(each.sequence, each.choices)
    population = tools.selNSGA2(population, len(first))
    for _ in range(evaluations // len(first) - 1):
        children = []
        for parent in tools.selTournamentDCD(population, len(first)):
            children.append(Individual(parent.sequence[:], parent.choices[:]))
            children[-1].fitness.values = parent.fitness.values
        for one, other in zip(children[::2], children[1::2], strict=True):
            _mate(one, other, len(decode.due))
        for child in children:
            _mutate(child, decode)
            if not child.fitness.valid:
                child.fitness.values = decode(child.sequence, child.choices)
        population = tools.selNSGA2(population + children, len(first))
    return [each.fitness.values for each in population]


def _mate(one: Individual, other: Individual, jobs: int) -> None:
    if random.random() < 0.45:
        group = [random.random() < 0.5 for _ in range(jobs)]
        children = [], []
        for mine, yours in zip(one.sequence, other.sequence, strict=True):
            if random.random() < 0.5:
                children[group[mine]].append(mine)
                children[not group[yours]].append(yours)
            else:
                children[not group[yours]].append(yours)
                children[group[mine]].append(mine)
        one.sequence, other.sequence = children
        one.fitness, other.fitness = Fitness(), Fitness()
    if random.random() < 0.45:
        tools.cxOnePoint(one.choices, other.choices)
        one.fitness, other.fitness = Fitness(), Fitness()


def _mutate(child: Individual, decode: PlainDecoder) -> None:
    if random.random() < 0.1:
        sequence = child.sequence
        source, target = random.sample(range(len(sequence)), 2)
        if random.random() < 0.5:
            sequence[source], sequence[target] = sequence[target], sequence[source]
        else:
            sequence.insert(target, sequence.pop(source))
        del child.fitness.values
    if random.random() < 0.1:
        operation = random.choice([n for n, each in enumerate(decode.options) if len(each) > 1])
        count = len(decode.options[operation])
        child.choices[operation] = (child.choices[operation] + random.randrange(1, count)) % count
        del child.fitness.values
