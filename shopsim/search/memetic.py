"""Local searches in rounds, whose results seed an evolutionary optimiser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from deap.base import Toolbox

from shopsim.kernels.local_search.tabu.graph import suits_graph
from shopsim.kernels.plans.decoding import DECODED
from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.random import generator, new_stream
from shopsim.model.job_table import Floats
from shopsim.model.preferences import PLANNED_FORM
from shopsim.model.time import TICKS
from shopsim.search.local import anneal, makespan_bound, tabu_search
from shopsim.search.optimiser import Brood, Budget, Optimiser, Search
from shopsim.search.schedules import Schedules
from shopsim.search.stopping import side_by_side

_TIE_BREAK = 0.01
"""The pull of the other objectives, which gives a search a slope where its own is flat."""


def _searched_objectives(schedules: Schedules) -> list[str]:
    """Local search takes an expected objective's planned value for it."""
    return [PLANNED_FORM.get(name, name) for name in schedules.objectives]


@dataclass(frozen=True)
class Memetic:
    share: float
    """Of the budget, for local search."""

    weights: Sequence[float]
    """The preferences, which one search of each round follows."""

    searches: int = 1
    rounds: int = 1
    threads: int = 1

    as_prices: bool = False
    """Whether the weights apply to the objectives' values, and not to shares of their ranges."""

    stops_at_bound: bool = True
    """Whether the optimiser is left out once nothing can be better."""

    def search(
        self,
        schedules: Schedules,
        optimiser: Optimiser,
        toolbox: Toolbox,
        budget: Budget,
        size: int,
    ) -> Search:
        """With a budget of evaluations, the threads make no difference to the result."""
        if not self.share or not any(name in DECODED for name in _searched_objectives(schedules)):
            return optimiser.search(toolbox, budget)
        genes = toolbox.populate(budget.take(size))
        first = Brood(genes, toolbox.evaluate(genes))
        found, optimal = _Rounds(self, schedules, toolbox.evaluate, first).run(
            budget.part(self.share)
        )
        rest = budget.part(1)  # a budget of its own, whose first population is never refused
        is_solved = optimal and self.stops_at_bound
        if is_solved or self.share == 1 or not rest.evaluations or budget.stopped:
            return Search(found.join(first).front(), None)
        seeds = np.concatenate([found.front().genes, first.genes])
        toolbox.register("populate", lambda count: np.resize(seeds, (count, seeds.shape[1])))
        result = optimiser.search(toolbox, rest)
        return result._replace(front=result.front.join(found).front())


class _Rounds:
    def __init__(
        self, plan: Memetic, schedules: Schedules, evaluate: Callable[[Genes], Floats], first: Brood
    ) -> None:
        self._plan, self._schedules, self._evaluate = plan, schedules, evaluate
        self._first, self._rng = first, generator(schedules.stream)
        self._for_makespan = schedules.objectives == ("makespan",)
        self._bound = makespan_bound(schedules) if self._for_makespan else 0

    def run(self, budget: Budget) -> tuple[Brood, bool]:
        """What the searches have found, and whether nothing can be better."""
        plan, found = self._plan, self._first.take(np.arange(0))
        for round_number in range(plan.rounds):
            if budget.stopped:
                break
            share = 1 / (plan.rounds - round_number)
            slots = budget.split(share, plan.searches, ceil(plan.searches / plan.threads))
            tasks = [
                self._task(found, round_number, number, slot) for number, slot in enumerate(slots)
            ]
            threaded = plan.threads > 1
            genes = np.array(
                side_by_side(tasks, plan.threads, budget) if threaded else [t() for t in tasks]
            )
            found = found.join(Brood(genes, self._evaluate(genes)))
            if found.objectives.shape[1] == 1 and found.objectives.min() <= self._bound / TICKS:
                return found, True
        return found, False

    def _task(
        self, found: Brood, round_number: int, number: int, budget: Budget
    ) -> Callable[[], Genes]:
        ours = self._schedules
        own = Schedules(ours.problem, ours.decoded, new_stream(int(self._rng.integers(2**62))))
        direction = self._direction(round_number * self._plan.searches + number)
        pool = found if round_number else self._first
        spans = np.ptp(pool.join(self._first).front().objectives, axis=0)
        spans = np.where(spans > 0, spans, np.ptp(self._first.objectives, axis=0) / 10)
        scaled = (direction + _TIE_BREAK) / np.where(spans > 0, spans, 1)
        scaled = direction if self._plan.as_prices else scaled
        best = pool.genes[
            np.argsort(pool.objectives @ scaled, kind="stable")[: self._plan.searches]
        ]
        if len(ours.objectives) == 1:
            genes = (
                self._blend(best) if round_number and len(best) > 1 else best[number % len(best)]
            )
        else:
            genes = best[0]
        weights = np.zeros(len(DECODED))
        for name, weight in zip(_searched_objectives(ours), scaled, strict=True):
            if name in DECODED:
                weights[DECODED.index(name)] += weight
        weights[DECODED.index("flow_time")] += (
            weights[0] * _TIE_BREAK / (ours.problem.weight.sum() or 1)
        )
        seen = [name for name in _searched_objectives(ours) if name in DECODED]
        only_makespan = set(seen) == {"makespan"}
        leading = _searched_objectives(ours)[direction.argmax()]
        by_tabu = only_makespan or (leading == "makespan" and direction.max() > 0.6)
        by_tabu &= suits_graph(ours.problem)

        def improve() -> Genes:
            budget.restart()
            if budget.stopped:
                return genes
            if by_tabu and only_makespan and ours.problem.timing.plain:
                return tabu_search(own, genes, budget, self._bound)
            start = genes
            if by_tabu and (ours.problem.timing.plain or not round_number):
                start = tabu_search(
                    own, genes, budget.part(0.7 if ours.problem.timing.plain else 0.1)
                )
            return anneal(
                own,
                start,
                weights,
                budget.part(1),
                cold=round_number > 0 or by_tabu or self._plan.searches == 1,
            )

        return improve

    def _direction(self, turn: int) -> Floats:
        """The preferences, then each objective alone, then mixtures at random, and so round."""
        count = len(self._plan.weights)
        turn %= max(self._plan.searches, count + 1) * 2
        if turn == 0:
            return np.array(self._plan.weights)
        return np.eye(count)[turn - 1] if turn <= count else self._rng.dirichlet(np.ones(count))

    def _blend(self, elite: Genes) -> Genes:
        """A plan between two good ones: it keeps every order and machine on which they agree."""
        schedules, count = self._schedules, self._schedules.operations
        pair = elite[self._rng.choice(len(elite), 2, replace=False)]
        one, other = (schedules.decode(genes).start.copy() for genes in pair)
        choices = np.where(self._rng.random(count) < 0.5, pair[0, count:], pair[1, count:])
        return schedules.encode(np.argsort(one + other, kind="stable"), choices.tolist())
