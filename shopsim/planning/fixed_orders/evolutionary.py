"""The rescheduling optimisers, with local search, for a fixed set of orders."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from shopsim.kernels.local_search.tabu.graph import suits_graph
from shopsim.planning.fixed_orders.request import SolveRequest
from shopsim.planning.fixed_orders.uncertainty import UncertaintyOptions
from shopsim.planning.options import Share
from shopsim.planning.rescheduling.options import (
    EpsilonOptions,
    LocalShare,
    Nsga2Options,
    SearchOptions,
    Spea2Options,
)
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

    def default_evaluations(self, request: SolveRequest) -> int:
        if request.functions:
            return 20_000
        operations = len(request.orders.problem.delay)
        is_plain = request.orders.problem.timing.plain and suits_graph(request.orders.problem)
        work = _DEFAULT_WORK // (1 if is_plain else 4)
        if request.uncertainty.names:
            if request.orders.problem.side:  # each sample is then a simulation
                return 2000
            work //= 4 if is_plain else 100
        return max(2000, min(work // operations, 2000 * operations**2, 2_000_000))

    def solve(self, request: SolveRequest, budget: Budget) -> Brood:
        schedules = request.schedules()
        optimiser, toolbox = self.optimiser(), schedules.toolbox(self.rates())
        starts = request.by_rules(schedules) if self.local_search else schedules.random(0)
        toolbox.register("populate", _first_population, schedules, starts)
        users = self.register_operators(optimiser, toolbox, schedules)
        alone, large = (
            len(request.objectives) == 1 and not schedules.others,
            schedules.operations >= _LARGE,
        )
        only_local = alone and self.local_search and not users.need_the_optimiser
        self.warn_of_ignored("solve", self._ignored(request, bool(only_local)))
        searches = 2 if alone and large else 6
        memetic = Memetic(
            1 if only_local else self.local_search,
            request.weights,
            searches
            if budget.seconds == np.inf
            else -(-searches // request.workers) * request.workers,
            rounds=3 if large or not alone else 8,
            threads=request.workers,
            stops_at_bound=not users.need_the_optimiser,
        )
        front = memetic.search(schedules, optimiser, toolbox, budget, self.population).front
        users.warn_of_unused()
        return front

    def _ignored(self, request: SolveRequest, only_local: bool) -> dict[str, tuple[str, ...]]:
        breeding, sampling = (*vars(self.rates()), "brood", "epsilon"), UncertaintyOptions
        return {
            "for one objective, unless local_search=false": breeding * only_local,
            "without an expected objective": (
                () if request.uncertainty.names else tuple(sampling.model_fields)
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
