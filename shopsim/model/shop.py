"""The shop as everyone knows it before the run: nothing here tells what will happen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from shopsim.model.calendar import Calendar
from shopsim.model.demand import Demand
from shopsim.model.distribution import Distribution
from shopsim.model.preferences import Preferences
from shopsim.model.time import Clock, Interval

_MOST_WEEKS_DRAWN = 2000


@dataclass(frozen=True)
class Setups:
    """The time to change from one product family to another."""

    default: int = 0
    matrix: Mapping[tuple[str, str], int] = field(default_factory=dict)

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

    @property
    def wears(self) -> bool:
        """Whether it fails by busy time, so that its outages depend on the agent."""
        return self.failures is not None and self.failures.by_busy_time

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
        return self.calendar.finish(start, work) if self.calendar else start + work


@dataclass(frozen=True)
class Shop:
    machines: tuple[Machine, ...]
    clock: Clock = field(default_factory=Clock)
    demand: Demand | None = None
    preferences: Preferences = field(default_factory=Preferences)
