"""Simulated annealing of a weighted sum of objectives, through the decoder and so for any shop."""

import math
from typing import NamedTuple

import numpy as np

from shopsim.kernels.decoding import Timetable, decode
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.problem import Genes, Problem, copy_genes, option_of
from shopsim.kernels.random import Stream, below, chance
from shopsim.model.job_table import Floats
from shopsim.model.time import TICKS

CURRENT, TRIAL, BEST = range(3)
_RISE = 1  # in place of the trial's cost: the usual size of a step uphill
_JOB_MOVES = 0.15


class Tariff(NamedTuple):
    """What a plan costs. Unless `per_end` is empty, each operation is charged for too."""

    weights: Floats
    """One for each of the decoder's objectives."""

    per_time: Floats = np.empty(0)
    """For each option, the price of its processing time."""

    per_end: Floats = np.empty(0)
    """For each operation, the price of the time from `now` to its end."""

    now: int = 0

    # A further price of processing time, which rises from 0 to `crowding` within `fills_in` ticks.
    crowding: float = 0.0
    fills_in: float = 1.0


@kernel
def anneal(
    stream: Stream,
    problem: Problem,
    timetable: Timetable,
    tariff: Tariff,
    heat: float,
    steps: int,
    genes: Genes,
    costs: Floats,
) -> None:
    """`genes` and `costs` have the rows named above, and at first all costs are infinite.

    The temperature is `heat` times the usual step uphill, so it needs no unit.
    """
    for _ in range(steps):
        copy_genes(genes[CURRENT], genes[TRIAL])
        if costs[CURRENT] < math.inf:
            if chance(stream, _JOB_MOVES):
                _move_job(stream, genes[TRIAL, : len(problem.delay)])
            else:
                _move(stream, problem, genes[TRIAL])
        decode(problem, timetable, genes[TRIAL])
        cost = _cost(problem, timetable, tariff, genes[TRIAL])
        rise = cost - costs[CURRENT]
        if rise > 0:
            costs[_RISE] += (rise - costs[_RISE]) * 0.01 if costs[_RISE] else rise
        if rise <= 0 or chance(stream, math.exp(-rise / (heat * costs[_RISE]))):
            copy_genes(genes[TRIAL], genes[CURRENT])
            costs[CURRENT] = cost
            if cost < costs[BEST]:
                copy_genes(genes[TRIAL], genes[BEST])
                costs[BEST] = cost


@inline
def _cost(problem: Problem, timetable: Timetable, tariff: Tariff, genes: Genes) -> float:
    cost, choices = 0.0, genes[len(problem.delay) :]
    for operation in range(len(tariff.per_end)):
        option = option_of(problem, choices, operation)
        start, end = timetable.start[operation] - tariff.now, timetable.end[operation] - tariff.now
        crowding = tariff.crowding * min(1.0, (start + end) * 0.5 / tariff.fills_in)
        cost += (tariff.per_time[option] + crowding) * problem.time[option]
        cost += tariff.per_end[operation] * end
    cost /= TICKS
    for objective in range(len(tariff.weights)):
        cost += tariff.weights[objective] * timetable.objectives[objective]
    return cost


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
