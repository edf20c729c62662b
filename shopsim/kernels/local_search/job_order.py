"""Annealing the order of jobs in a relaxed shop, where no work centre ever waits for a job.

Every centre works through the jobs in the one order, so a move is judged without a schedule.
"""

import math
from typing import NamedTuple

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.random import Stream, below, fraction
from shopsim.model.job_table import Floats, Ints

FURTHEST = 100  # places that a job may move


class Relaxed(NamedTuple):
    """All times are times on shift."""

    # By job and work centre.
    work: Floats
    deadlines: Floats

    # By job.
    weight: Floats
    tardiness_alone: Floats


@kernel
def anneal_order(
    stream: Stream, shop: Relaxed, order: Ints, loads: Floats, temperature: float, moves: int
) -> None:
    """A move puts a job at its best other place in one direction, unless that costs too much.

    `loads` gets each centre's work before each place in the order, and after the last.
    """
    _sum_loads(shop, order, loads, 0, len(order))
    for move in range(moves):
        least = -temperature * (1 - move / moves) * math.log(fraction(stream))
        origin, step = below(stream, len(order)), 2 * below(stream, 2) - 1
        job, best = order[origin], origin
        end = min(len(order), max(-1, origin + step * (2 + below(stream, FURTHEST))))
        rise = -_cost(shop, loads, job, origin + 1, job, 0)
        for place in range(origin + step, end, step):
            rise += _cost(shop, loads, order[place], place + 1, job, -step)
            rise -= _cost(shop, loads, order[place], place + 1, job, 0)
            total = rise + _cost(shop, loads, job, place + (step > 0), job, int(step < 0))
            if total < least:
                least, best = total, place
        for place in range(origin, best, step):
            order[place], order[place + step] = order[place + step], order[place]
        _sum_loads(shop, order, loads, min(origin, best), max(origin, best))


@inline
def _cost(shop: Relaxed, loads: Floats, job: int, place: int, moved: int, sign: int) -> float:
    """If the job ends with the work before `place`, plus or minus that of the moved job."""
    tardiness = shop.tardiness_alone[job]
    for centre in range(loads.shape[1]):
        end = loads[place, centre] + sign * shop.work[moved, centre]
        tardiness = max(tardiness, end - shop.deadlines[job, centre])
    return float(tardiness * shop.weight[job])


@inline
def _sum_loads(shop: Relaxed, order: Ints, loads: Floats, first: int, last: int) -> None:
    for place in range(first, last):
        for centre in range(loads.shape[1]):
            loads[place + 1, centre] = loads[place, centre] + shop.work[order[place], centre]
