"""The planner of `anticipate`, on a book of orders and on several cores."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import ceil, inf

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem
from shopsim.kernels.random import new_stream
from shopsim.model.plan import Front
from shopsim.model.shop import Shop
from shopsim.model.view import JobState, MachineState, View
from shopsim.planning.anticipation import steps
from shopsim.planning.anticipation.estimates import Estimates
from shopsim.planning.anticipation.options import AnticipateOptions
from shopsim.planning.anticipation.prices import Prices
from shopsim.planning.anticipation.schedules import PricedSchedules
from shopsim.planning.daily.free_operations import FreeOperations, PinnedOperations
from shopsim.search.optimiser import Brood, Budget
from shopsim.search.stopping import side_by_side

_OPTIONS = AnticipateOptions.model_validate({})
_NEAR_YESTERDAY = (0.0, 0.95, 0.0, 0.05)
_SEARCHES = 4  # for a budget of evaluations, so that the cores make no difference
_LAST_EVALUATIONS = 64

# In mean weights × mean operation times, for searches in turn. A short search must be colder.
_TEMPERATURES, _TEMPERATURES_FROM_A_PLAN = (0.6, 0.3), (0.03, 0.2)
_ENOUGH = 400  # evaluations for each operation
_WORK_A_SECOND = 30_000_000  # operations timed, roughly; it only sets the temperature


class PlanSearch:
    def __init__(
        self, shop: Shop, whole: Problem, fixed: Schedule, jobs: Sequence[JobState]
    ) -> None:
        self._fixed, self._rest = (
            fixed,
            (PinnedOperations if whole.side else FreeOperations)(whole, fixed),
        )
        self._problem = problem = self._rest.problem
        machines = tuple(MachineState(n, machine) for n, machine in enumerate(shop.machines))
        view = View(replace(shop, demand=None), machines, 0, all_arrived=True)
        self._prices = prices = Prices(view)
        prices.observe(0, jobs)
        if len(problem.delay):
            prices.learn(0, problem, problem.job_ready, np.ones(len(problem.due), bool))
            self._costs = prices.costs(view, problem, Estimates(view), share=0)
        self._has_old_plan = bool((problem.old_start != UNPLANNED).any())
        default = _NEAR_YESTERDAY if self._has_old_plan else steps.TARDINESS_FIRST
        self._weights = steps.weigh(_OPTIONS, view, prices.aim, self._has_old_plan, default)
        self._directions = steps.directions(
            _OPTIONS, self._weights, prices.mean_weight, len(problem.due)
        )

    def best(self, starts: Sequence[Schedule], budget: Budget, workers: int, seed: int) -> Schedule:
        """The decision maker's choice from the front."""
        if not len(self._problem.delay):
            return self._fixed
        schedules = self._schedules(seed)
        optimiser, toolbox = _OPTIONS.optimiser(), schedules.toolbox(_OPTIONS.rates())
        _OPTIONS.register_operators(optimiser, toolbox, schedules)
        first = self._as_brood(schedules, starts)
        searches = _SEARCHES if budget.seconds == inf else max(2, workers)
        temperatures = _TEMPERATURES_FROM_A_PLAN if self._has_old_plan else _TEMPERATURES
        tasks = [
            partial(self._improve, first, number, temperatures[number % 2], part, seed, number)
            for number, part in enumerate(budget.split(1, searches, ceil(searches / workers)))
        ]
        genes = np.array(side_by_side(tasks, workers, budget))
        found = first.join(Brood(genes, toolbox.evaluate(genes)))
        if budget.stopped:
            found = found.front()
        else:
            found = steps.evolve(optimiser, toolbox, first, found, _LAST_EVALUATIONS)
        front = Front(schedules.objectives, found.objectives, tuple(self._weights.values()))
        return self._rest.whole(
            schedules, found.genes[_OPTIONS.choose_from(front, steps.LEAST_SCORE)]
        )

    def refined(self, starts: Sequence[Schedule], budget: Budget, *seed: int) -> Schedule:
        """By one short search from the best of some good plans."""
        if not len(self._problem.delay):
            return self._fixed
        schedules = self._schedules(*seed)
        genes = self._improve(
            self._as_brood(schedules, starts), 0, _TEMPERATURES_FROM_A_PLAN[0], budget, *seed
        )
        return self._rest.whole(schedules, genes)

    def _schedules(self, *seed: int) -> PricedSchedules:
        objectives = list(self._weights)
        return PricedSchedules(
            self._problem, objectives, new_stream(*seed), self._costs, objectives[0]
        )

    def _as_brood(self, schedules: PricedSchedules, starts: Sequence[Schedule]) -> Brood:
        genes = np.array([self._rest.genes(schedules, start) for start in starts])
        return Brood(genes, schedules.evaluate(genes))

    def _improve(
        self, first: Brood, number: int, temperature: float, budget: Budget, *seed: int
    ) -> Genes:
        budget.restart()
        schedules, prices = self._schedules(*seed), self._prices
        rates, count = self._directions[number % len(self._directions)], schedules.operations
        evaluations = min(budget.evaluations, budget.seconds * _WORK_A_SECOND / count)
        temperature *= (
            prices.mean_weight * prices.mean_span * min(1, max(0, evaluations) / count / _ENOUGH)
        )
        start = steps.best_by(first, schedules.objectives, rates)
        if budget.stopped:
            return start
        return schedules.improve(prices.mean_span, temperature, start, rates, budget)
