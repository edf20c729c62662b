"""What the optimisers share: broods, budgets, results and their logbook.

An optimiser is a short loop over a DEAP toolbox whose operators each take a whole brood:

    populate(size) -> genes              mate(genes), mutate(genes): in place
    evaluate(genes, parents=None) -> a row of objective values for each row of genes
"""

from dataclasses import dataclass
from time import perf_counter
from typing import Any, NamedTuple, Protocol

import numpy as np
from deap.base import Toolbox
from deap.tools import Logbook
from numpy.typing import NDArray

from shopsim.kernels.random import Stream
from shopsim.model.job_table import Floats


class Brood(NamedTuple):
    """Some solutions, one in each row."""

    genes: NDArray[Any]
    objectives: Floats

    def take(self, rows: NDArray[Any]) -> "Brood":
        return Brood(self.genes[rows], self.objectives[rows])

    def sorted(self) -> "Brood":
        """In the order of the first objective, then the second, and so on."""
        return self.take(np.lexsort(self.objectives.T[::-1]))


class Search(NamedTuple):
    front: Brood
    logbook: Logbook


@dataclass
class Budget:
    """A number of evaluations, a time on the wall clock, or whichever of the two ends first."""

    evaluations: int = 2**62
    seconds: float = float("inf")

    def __post_init__(self) -> None:
        self.spent = 0
        self._deadline = perf_counter() + self.seconds

    def take(self, wanted: int) -> int:
        """Spend up to this many evaluations; 0 once the budget is gone."""
        late = self.spent and perf_counter() > self._deadline
        granted = 0 if late else min(wanted, self.evaluations - self.spent)
        self.spent += granted
        return granted


class Optimiser(Protocol):
    def equip(self, toolbox: Toolbox, stream: Stream) -> None:
        """Register the optimiser's own operators, for selection and survival."""

    def search(self, toolbox: Toolbox, budget: Budget) -> Search: ...


def record(logbook: Logbook, budget: Budget, objectives: Floats) -> None:
    best = objectives.min(axis=0).tolist()
    logbook.record(evaluations=budget.spent, front=len(objectives), best=best)
