"""A book of orders in the shop as it stands."""

from functools import cached_property

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.plans.problem import UNPLANNED
from shopsim.model.job_table import Floats, Ints
from shopsim.planning.execution import Executor, executor
from shopsim.planning.orders import Orders
from shopsim.scenario.drawing.world import draw_world
from shopsim.scenario.scenario import Scenario


class OrderBook:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self.shop = scenario, scenario.shop

        self.down = {
            n: each[0][1] for n, each in enumerate(scenario.outages) if each and not each[0][0]
        }
        """When each machine that is down now is said to be back."""

        self.orders = Orders(draw_world(scenario, seed), self.down)
        self.world, self.open_steps = self.orders.world, self.orders.snapshot.open_steps
        self.problem = self.orders.snapshot.problem
        self.states = [job.state for job in self.orders.jobs]

        self.centres: dict[str, range] = {}
        """The machines of each work centre."""

        for section in scenario.document["machines"]:
            first = sum(map(len, self.centres.values()))
            self.centres[str(section["name"]).strip()] = range(
                first, first + int(section.get("count", 1))
            )

    @cached_property
    def centre_of(self) -> list[str]:
        return [name for name, machines in self.centres.items() for _ in machines]

    def running(self) -> Schedule:
        side, on_machines = self.problem.side, self.problem.running
        running = side.fixed if side else on_machines[on_machines != UNPLANNED]
        return Schedule(running, np.zeros(len(self.open_steps), np.int64))

    def machines_of(self, schedule: Schedule) -> Ints:
        options = self.problem.first_option[:-1] + schedule.choices
        return np.array(self.problem.machine[options], np.int64)

    def tardiness(self, completions: Ints) -> Floats:
        """Weighted, for each row of all jobs' completions."""
        return self.orders.objectives_of(completions)["weighted_tardiness"]

    @cached_property
    def executor(self) -> Executor:
        return executor(self.orders, self.problem, self.shop)
