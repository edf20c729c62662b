"""A book of orders in the shop as it stands."""

from functools import cached_property

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.plans.problem import UNPLANNED
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import TICKS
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
        running = self.problem.running
        return Schedule(running[running != UNPLANNED], np.zeros(len(self.open_steps), np.int64))

    def machines_of(self, schedule: Schedule) -> Ints:
        options = self.problem.first_option[:-1] + schedule.choices
        return np.array(self.problem.machine[options], np.int64)

    def of_all_jobs(self, completions: Ints) -> Ints:
        """Rows of the planned jobs' completions, with those of the jobs that need no machine."""
        every = np.empty((len(completions), len(self.world.job_names)), np.int64)
        every[:, [state.index for state in self.states]] = completions
        for job, end in self.orders.instant_ends.items():
            every[:, job] = end
        return every

    def tardiness(self, completions: Ints) -> Floats:
        """Weighted, for each row of all jobs' completions."""
        jobs = self.world.jobs
        late = np.maximum(0, completions - jobs.due) / TICKS
        return np.asarray((late * jobs.weight).sum(axis=1) / (jobs.weight.sum() or 1))
