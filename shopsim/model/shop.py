"""The shop as everyone knows it before the run: nothing here tells what will happen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from shopsim.model.calendar import Hours, attended_hours
from shopsim.model.demand import Demand
from shopsim.model.distribution import Distribution
from shopsim.model.preferences import Preferences
from shopsim.model.resources import ReleasePolicy, Tool, Worker
from shopsim.model.time import DRIFT, NO_GRID, Clock, snapped


@dataclass(frozen=True)
class Setups:
    """The time to change from one product family to another."""

    default: int = 0
    matrix: Mapping[tuple[str, str], int] = field(default_factory=dict)

    @cached_property
    def longest(self) -> int:
        return max([self.default, *self.matrix.values()])

    def time(self, before: str | None, after: str) -> int:
        """`before` is None on a machine that has run nothing and suits any family."""
        if before is None:
            return 0
        return self.matrix.get((before, after), 0 if before == after else self.default)


@dataclass(frozen=True)
class Failures:
    uptime: Distribution
    downtime: Distribution
    by_busy_time: bool = False

    since_failure: bool = False
    """Whether `uptime` runs from one failure to the next, so that outages can overlap."""

    def mean_times(self) -> tuple[float, float]:
        """Up and down. Outages that overlap count as one, exactly so for exponential uptimes."""
        up, down = self.uptime.mean(), self.downtime.mean()
        return up, up * math.expm1(min(down / up, 30)) if self.since_failure else down


@dataclass(frozen=True)
class Machine(Hours):
    setups: Setups | None = None
    initial_family: str | None = None
    failures: Failures | None = None
    restarts: bool = False
    variability: Distribution | None = None

    grid: int = NO_GRID
    """The same for all machines of a shop. `model.time.GRIDS` explains it."""

    # Which random streams it draws from.
    failure_stream: int = 0
    variability_stream: int = 0

    batch: int = 1
    """How many jobs it can hold at once."""

    @property
    def wears(self) -> bool:
        """Whether it fails by busy time, so that its outages depend on the agent."""
        return self.failures is not None and self.failures.by_busy_time

    def changeover(self, before: str | None, after: str) -> int:
        return self.setups.time(before, after) if self.setups else 0

    def finish(self, start: int, work: int) -> int:
        """When work that may begin at `start` is done, if the machine does not fail."""
        return self.exact_finish(start, self.fitted(start, work))

    def fitted(self, start: int, work: int) -> int:
        """The work, changed by the few ticks that make it end on the grid."""
        if self.grid == NO_GRID or work <= DRIFT:
            return work
        # Counted from a little short of its end, so that no tick is left for the next shift.
        end = snapped(self.grid, self.exact_finish(start, work - DRIFT) + DRIFT)
        return self.worked(end) - self.worked(start)

    def exact_finish(self, start: int, work: int) -> int:
        return self.calendar.finish(start, work) if self.calendar else start + work


@dataclass(frozen=True)
class Shop:
    machines: tuple[Machine, ...]
    clock: Clock = field(default_factory=Clock)
    demand: Demand | None = None
    preferences: Preferences = field(default_factory=Preferences)
    workers: tuple[Worker, ...] = ()
    tools: tuple[Tool, ...] = ()
    release: ReleasePolicy | None = None

    @property
    def grid(self) -> int:
        return self.machines[0].grid

    @cached_property
    def shares_resources(self) -> bool:
        """Whether an operation may need more than its machine, or share that with others."""
        return bool(self.workers or self.tools) or any(each.batch > 1 for each in self.machines)

    def workers_for(self, machine: int, setup: bool) -> tuple[int, ...]:
        """Those of whom a machine needs one for a setup, or else for processing."""
        return self._skills[setup][machine]

    @cached_property
    def _skills(self) -> list[list[tuple[int, ...]]]:
        skills: list[list[tuple[int, ...]]] = [[()] * len(self.machines) for _ in range(2)]
        for index, worker in enumerate(self.workers):
            for setup in range(worker.setup_only, 2):
                for machine in worker.machines:
                    skills[setup][machine] += (index,)
        return skills

    @cached_property
    def staffed(self) -> tuple[Machine, ...]:
        """The machines, off shift while nobody is there to run them."""
        return tuple(
            replace(each, calendar=attended_hours(each, [self.workers[w] for w in listed]))
            if self.workers_for(index, False)
            else each
            for index, (each, listed) in enumerate(
                zip(self.machines, self._skills[True], strict=True)
            )
        )
