"""The loop of NSGA-II and SPEA2, which differ only in who survives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from deap.base import Toolbox
from deap.tools import Logbook

from shopsim.kernels.random import Stream, generator
from shopsim.model.job_table import Floats, Ints
from shopsim.search.optimiser import Brood, Budget, Search, breed, record

_RECORD_EVERY = 1000


@dataclass(frozen=True)
class Generational:
    population: int
    survive: Callable[[Floats, int], Ints]

    def register_operators(self, toolbox: Toolbox, stream: Stream) -> None:
        toolbox.register("select", tournament, generator(stream))
        toolbox.register(
            "survive", lambda objectives, count, _=None: self.survive(objectives, count)
        )

    def search(self, toolbox: Toolbox, budget: Budget) -> Search:
        genes = toolbox.populate(budget.take(self.population))
        population, logbook = Brood(genes, toolbox.evaluate(genes)), Logbook()
        while True:
            # Only a user's selection of DEAP's kind looks at the genes.
            rows = toolbox.survive(population.objectives, self.population, population.genes)
            population = population.take(rows)
            if not (size := budget.take(self.population)):
                return Search(population.front(), logbook)
            parents = toolbox.select(population, size)
            genes = breed(toolbox, parents)
            population = population.join(Brood(genes, toolbox.evaluate(genes, parents)))
            if budget.spent % _RECORD_EVERY < size:
                record(logbook, budget, population.front().objectives)


def tournament(rng: np.random.Generator, population: Brood, size: int) -> Brood:
    """Of two, in a population that has its fittest first."""
    return population.take(rng.integers(len(population.genes), size=(2, size)).min(axis=0))
