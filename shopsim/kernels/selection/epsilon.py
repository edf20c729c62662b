"""Selection and survival in ε-MOEA (Deb, Mohan and Mishra, 2005).

Speed trick: a pool keeps each objective in one row, so that comparing a child with every member
is a few vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.problem import copy_genes
from shopsim.kernels.random import Stream, below, chance
from shopsim.model.job_table import Floats, Ints

# How a child stands to a member: better somewhere, worse somewhere, both (3) or neither (0).
_EQUAL, _DOMINATES, _DOMINATED = 0, 1, 2

_ROUNDING = 1e-9  # in boxes; without it, the unit of time would decide at a box's edge


class Pool(NamedTuple):
    """The population or the archive: the first `size[0]` members count."""

    genes: NDArray[Any]

    objectives: Floats
    """A row for each objective, a column for each member."""

    boxes: Floats
    """Like `objectives`, in whole steps of ε. Only the archive uses it."""

    size: Ints
    standing: Ints


@kernel
def select(
    stream: Stream, population: Pool, archive: Pool, genes: NDArray[Any], objectives: Floats
) -> None:
    """Fill even rows with winners of a tournament of two, and odd ones from the archive."""
    for row in range(len(genes)):
        if row % 2:
            _copy_out(archive, below(stream, archive.size[0]), genes[row], objectives[row])
        else:
            _copy_out(population, _tournament(stream, population), genes[row], objectives[row])


@kernel
def offer_population(
    stream: Stream, population: Pool, genes: NDArray[Any], objectives: Floats
) -> None:
    """A child replaces a random member that it dominates; else any one, unless it is dominated.

    One with a member's very values is dropped: copies would crowd out the variety.
    """
    size = population.size[0]
    for row in range(len(genes)):
        beaten, beaten_by, equal = _compare(population, population.objectives, objectives[row])
        if equal:
            continue
        if beaten:
            member = _find(population, _DOMINATES, below(stream, beaten))
        elif beaten_by:
            continue
        else:
            member = below(stream, size)
        _copy_in(population, member, genes[row], objectives[row])


@kernel
def offer_archive(
    archive: Pool, epsilon: Floats, box: Floats, genes: NDArray[Any], objectives: Floats
) -> None:
    """Keep one solution in each box that no other box dominates. There must be room for all."""
    for row in range(len(genes)):
        child = objectives[row]
        for objective in range(len(box)):
            box[objective] = np.floor(child[objective] / epsilon[objective] + _ROUNDING)
        beaten, beaten_by, same_box = _compare(archive, archive.boxes, box)
        if beaten_by:
            continue
        if same_box:
            member = _find(archive, _EQUAL, 0)
            if not _nearer_corner(archive, member, epsilon, child):
                continue
        else:
            if beaten:
                _evict(archive)
            member = archive.size[0]
            archive.size[0] += 1
        _copy_in(archive, member, genes[row], child)
        for objective in range(len(box)):
            archive.boxes[objective, member] = box[objective]


@inline
def _tournament(stream: Stream, pool: Pool) -> int:
    first, second = below(stream, pool.size[0]), below(stream, pool.size[0])
    better = worse = False
    for objective in range(len(pool.objectives)):
        better |= pool.objectives[objective, first] < pool.objectives[objective, second]
        worse |= pool.objectives[objective, first] > pool.objectives[objective, second]
    if better == worse:
        better = chance(stream, 0.5)
    return first if better else second


@inline
def _compare(pool: Pool, members: Floats, child: Floats) -> tuple[int, int, int]:
    """Set each member's standing; count those that the child dominates, loses to and equals."""
    standing = pool.standing[: pool.size[0]]
    for member in range(len(standing)):
        standing[member] = _EQUAL
    for objective in range(len(child)):
        value, values = child[objective], members[objective]
        for member in range(len(standing)):
            other = values[member]
            standing[member] |= _DOMINATES * (value < other) + _DOMINATED * (value > other)
    beaten = beaten_by = equal = 0
    for member in range(len(standing)):
        beaten += standing[member] == _DOMINATES
        beaten_by += standing[member] == _DOMINATED
        equal += standing[member] == _EQUAL
    return beaten, beaten_by, equal


@inline
def _find(pool: Pool, standing: int, skip: int) -> int:
    member = -1
    while skip >= 0:
        member += 1
        skip -= pool.standing[member] == standing
    return member


@inline
def _nearer_corner(archive: Pool, member: int, epsilon: Floats, child: Floats) -> bool:
    """Within a box, a solution that dominates another is also nearer the best corner."""
    gain = 0.0
    for objective in range(len(child)):
        corner = archive.boxes[objective, member]
        gain += (archive.objectives[objective, member] / epsilon[objective] - corner) ** 2 - (
            child[objective] / epsilon[objective] - corner
        ) ** 2
    return gain > _ROUNDING


@inline
def _evict(archive: Pool) -> None:
    for member in range(archive.size[0] - 1, -1, -1):
        if archive.standing[member] == _DOMINATES:
            archive.size[0] -= 1
            last = archive.size[0]
            copy_genes(archive.genes[last], archive.genes[member])
            for objective in range(len(archive.boxes)):
                archive.objectives[objective, member] = archive.objectives[objective, last]
                archive.boxes[objective, member] = archive.boxes[objective, last]


@inline
def _copy_in(pool: Pool, member: int, genes: NDArray[Any], objectives: Floats) -> None:
    copy_genes(genes, pool.genes[member])
    for objective in range(len(objectives)):
        pool.objectives[objective, member] = objectives[objective]


@inline
def _copy_out(pool: Pool, member: int, genes: NDArray[Any], objectives: Floats) -> None:
    copy_genes(pool.genes[member], genes)
    for objective in range(len(objectives)):
        objectives[objective] = pool.objectives[objective, member]
