"""Dominance for the generational optimisers. `values` has a row for each objective."""

import math

from shopsim.kernels.jit import inline, kernel
from shopsim.model.job_table import Floats, Ints

_BETTER, _WORSE = 1, 2


@inline
def _compare(values: Floats, member: int, standing: Ints) -> None:
    """Set how a member stands to each of the first few: `_BETTER` alone if it dominates."""
    for other in range(len(standing)):
        standing[other] = 0
    for objective in range(len(values)):
        row, own = values[objective], values[objective, member]
        for other in range(len(standing)):
            standing[other] |= _BETTER * (own < row[other]) + _WORSE * (own > row[other])


@kernel
def rank(values: Floats, standing: Ints, ranks: Ints) -> None:
    """Number the fronts from 0. Members are in lexical order, so only earlier ones dominate."""
    for member in range(len(ranks)):
        _compare(values, member, standing[:member])
        deepest = 0
        for other in range(member):
            deepest = max(deepest, (ranks[other] + 1) * (standing[other] == _WORSE))
        ranks[member] = deepest


@kernel
def strengths(values: Floats, standing: Ints, beats: Ints, beaten: Ints, raw: Ints) -> None:
    """How many each dominates and is dominated by, and the sum of the first over its betters.

    All three start at 0.
    """
    for member in range(len(beats)):
        _compare(values, member, standing)
        count = 0
        for other in range(len(beats)):
            count += standing[other] == _BETTER
        beats[member] = count
        for other in range(len(beats)):
            beaten[other] += standing[other] == _BETTER
            raw[other] += count * (standing[other] == _BETTER)


@kernel
def squared_distances(values: Floats, distances: Floats) -> None:
    """A member is infinitely far from itself."""
    for member in range(len(distances)):
        line = distances[member]
        for other in range(len(line)):
            line[other] = 0
        for objective in range(len(values)):
            row, own = values[objective], values[objective, member]
            for other in range(len(line)):
                line[other] += (own - row[other]) ** 2
        line[member] = math.inf


@kernel
def truncate(distances: Floats, nearest: Floats, removals: int) -> None:
    """Remove the most crowded member again and again (Zitzler, Laumanns and Thiele, 2001).

    `nearest` has each member's least distance, and becomes -1 for those removed.
    """
    for _ in range(removals):
        worst = -1
        for member in range(len(nearest)):
            if nearest[member] >= 0 and (
                worst < 0
                or nearest[member] < nearest[worst]
                or (nearest[member] == nearest[worst] and _more_crowded(distances, member, worst))
            ):
                worst = member
        nearest[worst] = -1
        for member in range(len(nearest)):
            was_nearest = distances[member, worst] == nearest[member]
            distances[member, worst] = math.inf
            if was_nearest:
                nearest[member] = _next_distance(distances[member], -1.0)[0]


@inline
def _more_crowded(distances: Floats, one: int, other: int) -> bool:
    """Compare their distances from the nearest on, sorting only up to the first difference."""
    passed = -1.0 if distances[one, other] else math.inf
    while passed < math.inf:
        mine, my_count = _next_distance(distances[one], passed)
        yours, your_count = _next_distance(distances[other], passed)
        if mine != yours or my_count != your_count:
            return mine < yours or (mine == yours and my_count > your_count)
        passed = mine
    return False


@inline
def _next_distance(line: Floats, passed: float) -> tuple[float, int]:
    least, count = math.inf, 0
    for other in range(len(line)):
        least = line[other] if passed < line[other] < least else least
    for other in range(len(line)):
        count += line[other] == least
    return least, count
