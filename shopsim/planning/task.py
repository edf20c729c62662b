"""What every planning method is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from shopsim.kernels.problem import Genes
from shopsim.kernels.random import new_stream
from shopsim.model.job_table import Floats
from shopsim.planning.objectives import Candidate, users_objective
from shopsim.planning.orders import Orders
from shopsim.search.optimiser import Brood, Budget
from shopsim.search.schedules import Schedules


@dataclass
class Task:
    orders: Orders
    objectives: tuple[str, ...]
    functions: dict[str, Callable[[Candidate], float]]
    weights: tuple[float, ...]
    seed: int
    workers: int
    notes: list[str] = field(default_factory=list)

    def schedules(self, **others: Callable[[Genes], Floats]) -> Schedules:
        schedules = Schedules(self.orders.problem, self.objectives, new_stream(self.seed))
        schedules.others = others | {
            name: users_objective(name, function, self.orders, schedules)
            for name, function in self.functions.items()
        }
        return schedules


class Method(Protocol):
    def default_evaluations(self, task: Any) -> int: ...

    def solve(self, task: Any, budget: Budget) -> Brood: ...
