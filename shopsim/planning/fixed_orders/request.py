"""What a method for job shops is given, and how the plans that it finds are valued."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.random import new_stream
from shopsim.model.job_table import Floats
from shopsim.model.plan import SavedPlan
from shopsim.planning.execution import Execution, Executor, executor
from shopsim.planning.fixed_orders.objectives import Candidate, users_objective
from shopsim.planning.fixed_orders.uncertainty import MonteCarlo, Uncertainty
from shopsim.planning.orders import Orders
from shopsim.search.optimiser import Brood, Budget
from shopsim.search.schedules import Schedules
from shopsim.search.stopping import until_stopped
from shopsim.search.survival import nondominated


class FinalFront(NamedTuple):
    front: Brood

    errors: dict[str, Floats]
    """The standard errors of each expected objective."""


def on_samples(found: Brood, objectives: tuple[str, ...], samples: dict[str, Floats]) -> FinalFront:
    """Plans picked on some samples look too good on those, so they are valued on others."""
    values, errors = found.objectives.copy(), {}
    for name, sample in samples.items():
        values[:, objectives.index(name)] = sample.mean(axis=1)
        errors[name] = sample.std(axis=1, ddof=1) / np.sqrt(sample.shape[1])
    kept = nondominated(values)
    return FinalFront(
        Brood(found.genes, values).take(kept), {k: each[kept] for k, each in errors.items()}
    )


@dataclass
class SolveRequest:
    orders: Orders
    objectives: tuple[str, ...]
    functions: dict[str, Callable[[Candidate], float]]
    weights: tuple[float, ...]
    uncertainty: Uncertainty
    seed: int
    workers: int

    budget: Budget = field(default_factory=Budget)
    """The whole search's, for long steps that must end when it is stopped."""

    @cached_property
    def monte_carlo(self) -> MonteCarlo:
        return self.uncertainty.for_search()

    def schedules(self) -> Schedules:
        schedules = Schedules(self.orders.problem, self.objectives, new_stream(self.seed))
        schedules.others = {
            name: users_objective(name, function, self.orders, schedules)
            for name, function in self.functions.items()
        }
        if self.uncertainty.names:
            schedules.others |= self.monte_carlo.objectives(self.uncertainty.names, self.budget)
        return schedules

    @cached_property
    def _executor(self) -> Executor:
        return executor(self.orders, self.orders.problem, self.orders.world.shop)

    def execute(self, genes: Genes) -> Execution:
        return self._executor.planned(self.orders.schedule_of(genes))

    def saved_plan(self, genes: Genes) -> SavedPlan:
        return self._executor.saved(self.execute(genes))

    def _as_executed(self, found: Brood) -> Brood:
        """With side constraints the floor can differ from the decoder, and has the last word."""
        if self.orders.world.shop.release:
            schedules = self.schedules()
            ruled = self.by_rules(schedules)
            found = found.join(Brood(ruled, schedules.evaluate(ruled)))
        ends = np.array([self.execute(genes).completions for genes in found.genes])
        values = found.objectives.copy()
        for name, column in self.orders.objectives_of(ends).items():
            if name in self.objectives:
                values[:, self.objectives.index(name)] = column
        return Brood(found.genes, values)

    def final_front(self, found: Brood) -> FinalFront:
        has_side = self.orders.problem.side is not None
        found = self._as_executed(found) if has_side else found
        names = self.uncertainty.names
        samples = self.uncertainty.fresh().samples(found.genes) if names else {}
        front, errors = on_samples(found, self.objectives, {name: samples[name] for name in names})
        if has_side:
            return FinalFront(front, errors)
        values = self.orders.with_instant_jobs(self.objectives, front.objectives)
        front = front._replace(objectives=values)
        if self.orders.world.jobs.details:  # a job at a supplier may level the plans' makespans
            kept = nondominated(values)
            return FinalFront(front.take(kept), {name: each[kept] for name, each in errors.items()})
        return FinalFront(front, errors)

    def by_rules(self, schedules: Schedules) -> Genes:
        """What each built-in rule would do: a far better start than chance, in a large shop."""
        plans = until_stopped(self.orders.rules_plans(), self.budget)
        return np.array([schedules.encode(*plan) for plan in plans])
