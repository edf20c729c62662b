"""The toolbox operators of a plan with prices: evaluation, and local search."""

from collections.abc import Mapping, Sequence

import numpy as np

from shopsim.kernels.local_search.replanning import annealing, costs, trials
from shopsim.kernels.local_search.replanning.costs import Costs
from shopsim.kernels.plans.decoding import DECODED
from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem
from shopsim.kernels.random import Stream
from shopsim.model.job_table import Floats
from shopsim.search.optimiser import Brood, Budget
from shopsim.search.schedules import Schedules

_MOST_INSERTED = 50
_WORK_BETWEEN_CLOCKS = 200_000  # operations timed: a few milliseconds


class PricedSchedules(Schedules):
    """The first objective is the aim, and its value includes all the prices."""

    def __init__(
        self, problem: Problem, objectives: Sequence[str], stream: Stream, priced: Costs, aim: str
    ) -> None:
        super().__init__(problem, objectives, stream)
        self._costs, self._aim = priced, aim

    def evaluate(self, genes: Genes, parents: Brood | None = None) -> Floats:
        values, aim = np.empty((len(genes), len(self._columns))), DECODED.index(self._aim)
        costs.evaluate(
            self.problem, self._timetable, self._costs, aim, self._columns, genes, values
        )
        return values

    def improve(
        self,
        mean_time: float,
        temperature: float,
        genes: Genes,
        rates: Mapping[str, float],
        budget: Budget,
    ) -> Genes:
        """A better plan by the sum of the objectives, each at its rate.

        Timing as many operations as the plan has counts as one evaluation.
        """
        problem, best = self.problem, genes.copy()
        search = problem, self._timetable, self._at(rates), trials.new_working_plan(problem)
        trials.load(*search, np.ascontiguousarray(genes))
        new = np.flatnonzero(problem.old_start[problem.first_operation[:-1]] == UNPLANNED)
        annealing.insert(*search, new[: min(_MOST_INSERTED, budget.evaluations // 16)], mean_time)
        while budget.take(1 + _WORK_BETWEEN_CLOCKS // self.operations):
            until = budget.spent * self.operations
            work = round(until / max(budget.share_spent(), 1e-9))
            annealing.anneal(self.stream, *search, mean_time, temperature, work, until, best)
        return best

    def _at(self, rates: Mapping[str, float]) -> Costs:
        problem, own, rate = self.problem, self._costs, rates.get(self._aim, 0.0)
        others = dict.fromkeys(DECODED, 0.0) | dict(rates) | {self._aim: 0.0}
        operations, machines = own.operations.copy(), own.machines.copy()
        for field in ("lateness", "flow_price", "movement"):
            operations[field] *= rate
        machines["price"] *= rate
        lasts = problem.first_operation[1:] - 1
        operations["flow_price"][lasts] += others["flow_time"] * problem.weight
        operations["movement"] += others["stability"] * (problem.old_start != UNPLANNED)
        options = own.options * rate + others["total_workload"] * problem.time
        return Costs(
            operations, machines, options, own.now, others["makespan"], others["max_workload"]
        )
