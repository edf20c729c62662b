"""The rescheduling optimisers, with local search, for a fixed set of orders."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from shopsim.planning.options import Share
from shopsim.planning.rescheduling.options import (
    EpsilonOptions,
    LocalShare,
    Nsga2Options,
    SearchOptions,
    Spea2Options,
)
from shopsim.planning.task import Task
from shopsim.planning.uncertainty import UncertaintyOptions
from shopsim.search.generational import Generational
from shopsim.search.memetic import Memetic
from shopsim.search.optimiser import Brood, Budget, Optimiser
from shopsim.search.schedules import Schedules
from shopsim.search.survival import by_adaptive_weights

_DEFAULT_WORK = 400_000_000  # operations timed: some seconds
_LARGE = 500  # from this many operations, one long search beats many short ones


class Evolutionary(SearchOptions, UncertaintyOptions):
    fits: ClassVar[frozenset[str] | None] = None

    # With one plan to make and no old one to stay near, more mutation finds more of the front.
    sequence_mutation: Share = Field(0.5, description="Chance that a child's sequence mutates.")
    machine_mutation: Share = Field(0.5, description="Chance that one of a child's machines does.")
    local_search: LocalShare = Field(0.7, description="Share of the budget for local search.")

    def default_evaluations(self, task: Task) -> int:
        if task.functions:
            return 20_000
        operations = len(task.orders.problem.delay)
        work = _DEFAULT_WORK // (1 if task.orders.problem.timing.plain else 4)
        if task.uncertainty.names:
            work //= 4 if task.orders.problem.timing.plain else 100
        return max(2000, min(work // operations, 2000 * operations**2, 2_000_000))

    def solve(self, task: Task, budget: Budget) -> Brood:
        schedules = task.schedules()
        optimiser, toolbox = self.optimiser(), schedules.toolbox(self.rates())
        starts = task.by_rules(schedules) if self.local_search else schedules.random(0)
        toolbox.register("populate", _first_population, schedules, starts)
        users = self.equip(optimiser, toolbox, schedules)
        alone, large = (
            len(task.objectives) == 1 and not schedules.others,
            schedules.operations >= _LARGE,
        )
        only_local = alone and self.local_search and not users.need_the_optimiser
        self.warn_of_ignored("solve", self._ignored(task, bool(only_local)))
        lanes = 2 if alone and large else 6
        memetic = Memetic(
            1 if only_local else self.local_search,
            task.weights,
            lanes if budget.seconds == np.inf else -(-lanes // task.workers) * task.workers,
            waves=3 if large or not alone else 8,
            threads=task.workers,
            stops_at_bound=not users.need_the_optimiser,
        )
        front = memetic.search(schedules, optimiser, toolbox, budget, self.population).front
        users.warn_of_unused()
        return front

    def _ignored(self, task: Task, only_local: bool) -> dict[str, tuple[str, ...]]:
        breeding, sampling = (*vars(self.rates()), "brood", "epsilon"), UncertaintyOptions
        return {
            "for one objective, unless local_search=false": breeding * only_local,
            "without an expected objective": (
                () if task.uncertainty.names else tuple(sampling.model_fields)
            ),
        }


def _first_population(schedules: Schedules, starts: np.ndarray, size: int) -> np.ndarray:
    drawn = schedules.in_turn(size - size // 2), schedules.random(size // 2)
    return np.concatenate([starts, *drawn])[:size]


class Emoea(Evolutionary, EpsilonOptions):
    pass


class Nsga2(Evolutionary, Nsga2Options):
    pass


class Spea2(Evolutionary, Spea2Options):
    pass


class AdaptiveWeights(Evolutionary):
    def optimiser(self) -> Optimiser:
        return Generational(self.population, by_adaptive_weights)
