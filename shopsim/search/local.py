"""Improving one plan: by tabu search for the makespan, and by annealing for anything else."""

import numpy as np

from shopsim.kernels.local_search import annealing
from shopsim.kernels.local_search.tabu.graph import load, new_graph
from shopsim.kernels.local_search.tabu.search import search
from shopsim.kernels.plans.problem import Genes
from shopsim.model.job_table import Floats, offsets
from shopsim.model.time import NEVER
from shopsim.search.optimiser import Budget
from shopsim.search.schedules import Schedules

_WORK_BETWEEN_CLOCKS = 200_000  # operations timed: a few milliseconds
_COOLING_STEPS = 20
_HOT, _WARM, _COLD = 0.1, 0.03, 0.001
_TENURE = 5


def makespan_bound(schedules: Schedules) -> int:
    """No plan ends sooner: not its longest job, its busiest machine or all its work shared out."""
    problem = schedules.problem
    if problem.side and problem.side.staff.machines["batch"].max() > 1:
        return 0
    firsts, machines = problem.first_option[:-1].astype(np.int64), len(problem.machine_ready)
    shortest = np.minimum.reduceat(problem.time + problem.setup, firsts)
    passed, counts = offsets(shortest + problem.delay), np.diff(problem.first_operation)
    heads = passed[:-1] + np.repeat(
        problem.job_ready - passed[problem.first_operation[:-1]], counts
    )
    tails = np.repeat(passed[problem.first_operation[1:]], counts) - passed[:-1] - shortest
    bound = max(int((heads + shortest + tails).max()), int(shortest.sum()) // machines)
    bound = max(bound, int((problem.held_until + tails - problem.delay).max()))
    only = np.where(np.diff(problem.first_option) == 1, problem.machine[firsts].astype(int), -1)
    for own in (only == machine for machine in np.unique(only[only >= 0])):
        bound = max(bound, int(heads[own].min() + shortest[own].sum() + tails[own].min()))
    return bound


def tabu_search(schedules: Schedules, genes: Genes, budget: Budget, bound: int = 0) -> Genes:
    """One move counts as one evaluation. It stops early at `bound`."""
    problem, best, graph = schedules.problem, genes.copy(), new_graph(schedules.problem)
    order = schedules.order(genes)
    load(problem, graph, order, genes[schedules.operations :].copy())
    graph.progress["best"] = NEVER
    chunk = 1 + _WORK_BETWEEN_CLOCKS // schedules.operations
    while graph.progress["best"][0] > bound and (steps := budget.take(chunk)):
        if not search(schedules.stream, problem, graph, steps, _TENURE, best):
            break
    return best


def anneal(
    schedules: Schedules, genes: Genes, weights: Floats, budget: Budget, cold: bool
) -> Genes:
    """A `cold` start keeps more."""
    timetable, highest = schedules.decode(genes), _WARM if cold else _HOT
    rows, progress = np.tile(genes, (3, 1)), np.array([(np.inf, np.inf, 0)], annealing.PROGRESS)
    chunk = min(_WORK_BETWEEN_CLOCKS // schedules.operations, budget.evaluations // _COOLING_STEPS)
    while True:
        temperature = highest * (_COLD / highest) ** budget.share_spent()
        if not (steps := budget.take(1 + chunk)):
            return np.asarray(rows[annealing.BEST])
        annealing.anneal(
            schedules.stream,
            schedules.problem,
            timetable,
            weights,
            temperature,
            steps,
            rows,
            progress,
        )
