"""ε-MOEA (Deb, Mohan and Mishra, 2005): a steady-state search with an ε-dominance archive."""

from dataclasses import dataclass

import numpy as np
from deap.base import Toolbox
from deap.tools import Logbook

from shopsim.kernels.random import Stream
from shopsim.kernels.selection import epsilon as kernels
from shopsim.kernels.selection.epsilon import Pool
from shopsim.model.job_table import Floats
from shopsim.model.time import TICKS
from shopsim.search.optimiser import Brood, Budget, Search, breed, record

_RESCALE_EVERY = 1000


@dataclass(frozen=True)
class EpsilonMoea:
    population: int
    brood: int

    epsilon: float
    """The side of a box, as a share of each objective's range in the population."""

    def register_operators(self, toolbox: Toolbox, stream: Stream) -> None:
        toolbox.register("select", _select, stream)
        toolbox.register("replace", _replace, stream)
        toolbox.register("epsilon", _share_of_range, self.epsilon)

    def search(self, toolbox: Toolbox, budget: Budget) -> Search:
        genes = toolbox.populate(budget.take(self.population))
        population = _new_pool(Brood(genes, toolbox.evaluate(genes)))
        archive = Archive(members_of(population), toolbox.epsilon(members_of(population)))
        logbook = Logbook()
        while size := budget.take(self.brood):
            parents = toolbox.select(population, archive.pool, size)
            genes = breed(toolbox, parents)
            children = Brood(genes, toolbox.evaluate(genes, parents))
            toolbox.replace(population, children)
            archive.offer(children)
            if budget.spent % _RESCALE_EVERY < size:
                archive = Archive(members_of(archive.pool), toolbox.epsilon(members_of(population)))
                record(logbook, budget, members_of(archive.pool).objectives)
        return Search(members_of(archive.pool).front(), logbook)


class Archive:
    def __init__(self, first: Brood, epsilon: Floats) -> None:
        self._epsilon, self._box = epsilon, np.empty(len(epsilon))
        self.pool = _new_pool(first.take(np.arange(0)), room=len(first.genes) + 128)
        self.offer(first)

    def offer(self, children: Brood) -> None:
        if self.pool.size[0] + len(children.genes) > len(self.pool.genes):
            self._grow(len(children.genes))
        kernels.offer_archive(self.pool, self._epsilon, self._box, *children)

    def _grow(self, room: int) -> None:
        old, size = self.pool, self.pool.size[0]
        self.pool = _new_pool(members_of(old), room=size + room)
        self.pool.boxes[:, :size] = old.boxes[:, :size]


def _new_pool(members: Brood, room: int = 0) -> Pool:
    size, capacity = len(members.genes), len(members.genes) + room
    genes = np.empty((capacity, members.genes.shape[1]), members.genes.dtype)
    objectives = np.empty((members.objectives.shape[1], capacity))
    genes[:size], objectives[:, :size] = members.genes, members.objectives.T
    standing = np.empty(capacity, np.int64)
    return Pool(genes, objectives, np.empty_like(objectives), np.array([size]), standing)


def members_of(pool: Pool) -> Brood:
    return Brood(pool.genes[: pool.size[0]], pool.objectives[:, : pool.size[0]].T.copy())


def _select(stream: Stream, population: Pool, archive: Pool, size: int) -> Brood:
    genes = np.empty((size, population.genes.shape[1]), population.genes.dtype)
    parents = Brood(genes, np.empty((size, len(population.objectives))))
    kernels.select(stream, population, archive, *parents)
    return parents


def _replace(stream: Stream, population: Pool, children: Brood) -> None:
    kernels.offer_population(stream, population, *children)


def _share_of_range(share: float, population: Brood) -> Floats:
    """Following the population keeps the boxes useful as it converges, in any unit of time."""
    epsilon: Floats = np.maximum(share * np.ptp(population.objectives, axis=0), 0.5 / TICKS)
    return epsilon
