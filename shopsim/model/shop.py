"""The shop as everyone knows it before the run: nothing here tells what will happen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from shopsim.model.calendar import Calendar
from shopsim.model.demand import Demand
from shopsim.model.distribution import Distribution
from shopsim.model.preferences import Preferences
from shopsim.model.time import DRIFT, NO_GRID, Clock, Interval, snapped

_MOST_WEEKS_DRAWN = 2000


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
class Machine:
    name: str
    calendar: Calendar | None = None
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

    @property
    def wears(self) -> bool:
        """Whether it fails by busy time, so that its outages depend on the agent."""
        return self.failures is not None and self.failures.by_busy_time

    @property
    def share_on_shift(self) -> float:
        return self.calendar.period_work / self.calendar.period if self.calendar else 1.0

    def changeover(self, before: str | None, after: str) -> int:
        return self.setups.time(before, after) if self.setups else 0

    def worked(self, instant: int) -> int:
        """The time on shift before an instant."""
        return self.calendar.worked(instant) if self.calendar else instant

    def next_open(self, instant: int) -> int:
        """The first instant on shift, from this one on."""
        return self.calendar.next_open(instant) if self.calendar else instant

    def closed(self, until: int) -> list[Interval]:
        """The times off shift, for a chart; none if they are too many to draw."""
        calendar = self.calendar
        drawable = calendar and until // calendar.period < _MOST_WEEKS_DRAWN
        return calendar.closed(until) if calendar and drawable else []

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

    @property
    def grid(self) -> int:
        return self.machines[0].grid
