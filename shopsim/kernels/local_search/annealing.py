"""Simulated annealing of a weighted sum of objectives, through the decoder and so for any shop."""

import math

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.decoding import Timetable, decode
from shopsim.kernels.plans.problem import Genes, Problem, copy_genes
from shopsim.kernels.random import Stream, below, chance
from shopsim.kernels.records import Records, record
from shopsim.model.job_table import Floats

CURRENT, TRIAL, BEST = range(3)
PROGRESS = record("", "cost best_cost usual_rise")

_JOB_MOVES = 0.15


@kernel
def anneal(
    stream: Stream,
    problem: Problem,
    timetable: Timetable,
    weights: Floats,
    temperature: float,
    steps: int,
    genes: Genes,
    progress: Records,
) -> None:
    """`genes` has the rows named above, and at first both costs in `progress` are infinite.

    `weights` has one for each of the decoder's objectives.
    The temperature counts in usual steps uphill, so it needs no unit.
    """
    own = progress[0]
    for _ in range(steps):
        copy_genes(genes[CURRENT], genes[TRIAL])
        if own.cost < math.inf:
            if chance(stream, _JOB_MOVES):
                _move_job(stream, genes[TRIAL, : len(problem.delay)])
            else:
                _move(stream, problem, genes[TRIAL])
        decode(problem, timetable, genes[TRIAL])
        cost = 0.0
        for objective in range(len(weights)):
            cost += weights[objective] * timetable.objectives[objective]
        rise = cost - own.cost
        if rise > 0:
            own.usual_rise += (rise - own.usual_rise) * 0.01 if own.usual_rise else rise
        if rise <= 0 or chance(stream, math.exp(-rise / (temperature * own.usual_rise))):
            copy_genes(genes[TRIAL], genes[CURRENT])
            own.cost = cost
            if cost < own.best_cost:
                copy_genes(genes[TRIAL], genes[BEST])
                own.best_cost = cost


@inline
def _move_job(stream: Stream, sequence: Genes) -> None:
    """Gather at one place all of a job's operations that come after it, or all before it."""
    job, target = sequence[below(stream, len(sequence))], below(stream, len(sequence))
    first, step = (len(sequence) - 1, -1) if chance(stream, 0.5) else (0, 1)
    kept = first
    for place in range(first, target + step, step):
        sequence[kept] = sequence[place]
        kept += step * (sequence[place] != job)
    for place in range(kept, target + step, step):
        sequence[place] = job


@inline
def _move(stream: Stream, problem: Problem, genes: Genes) -> None:
    """Give an operation another machine, or another place, or both."""
    count = len(problem.delay)
    place = below(stream, count)
    job = genes[place]
    operation, low, high = np.int64(problem.first_operation[job]), 0, place
    for earlier in range(place):
        if genes[earlier] == job:
            operation, low = operation + 1, earlier + 1
    while high + 1 < count and genes[high + 1] != job:
        high += 1
    first = np.int64(problem.first_option[operation])
    options = int(np.int64(problem.first_option[operation + 1]) - first)
    if options > 1 and chance(stream, 0.5):
        old = np.int64(genes[count + operation])
        one, other = (old + 1 + below(stream, options - 1)) % options, below(stream, options)
        faster = other != old and problem.time[first + other] < problem.time[first + one]
        genes[count + operation] = other if faster else one
        if chance(stream, 0.5):
            return
    # Within its job's neighbours it moves alone. Beyond them, it pulls their operations along.
    target = low + below(stream, high - low + 1) if chance(stream, 0.7) else below(stream, count)
    step = 1 if target > place else -1
    for at in range(place, target, step):
        genes[at] = genes[at + step]
    genes[target] = job
