"""A job as it is known on arrival."""

from collections.abc import Mapping
from typing import NamedTuple

from shopsim.model.time import NEVER

NO_MACHINE = -1
"""Stands for the machine of a step at a supplier, in events and tables."""

_NO_SETUPS: Mapping[int, int] = {}


class Operation(NamedTuple):
    times: dict[int, int]
    """The planned time on each eligible machine, by index in rising order. Empty at a supplier."""

    delay: int = 0
    """The move or cooling time that follows. It holds the job but no machine."""

    setups: Mapping[int, int] = _NO_SETUPS
    """Its own setup on each machine where it has one. Its time there is above 0."""

    not_before: int = 0

    running: bool = False
    """Whether it is on its one machine at time 0, and set up."""

    lead_time: int = 0
    supplier: str = ""

    family: str = ""
    """If it is empty, the job's family holds."""

    label: str = ""

    tools: tuple[int, ...] = ()
    """In rising order. A tool stands twice if it needs two of them."""

    after: tuple[str, ...] = ()
    """The jobs that must be complete before it can begin."""

    @property
    def shortest(self) -> int:
        """0 if it never occupies a machine."""
        return min(self.times.values()) if self.times else 0

    @property
    def mean(self) -> float:
        return sum(self.times.values()) / len(self.times) if self.times else 0.0

    @property
    def least_work(self) -> int:
        if self.setups:
            return min(map(self.work, self.times))
        return min(self.times.values()) if self.times else 0

    @property
    def has_details(self) -> bool:
        """Whether there is more to it than its times and its delay."""
        return self[2:] != _NO_DETAILS or not self.times

    def work(self, machine: int) -> int:
        """Its time on a machine, with its own setup."""
        return self.times[machine] + self.setups.get(machine, 0)


_NO_DETAILS = Operation({})[2:]


class Urgency(NamedTuple):
    due: int
    """`NEVER` if there is none."""

    weight: float


class Job(NamedTuple):
    name: str
    release: int
    due: int | None
    weight: float
    family: str
    operations: tuple[Operation, ...]

    inherited: Urgency | None = None
    """For a component with no due date: what the jobs that wait for it need."""

    @property
    def urgency(self) -> Urgency:
        """What rules, plans and the release policy go by."""
        return self.inherited or Urgency(NEVER if self.due is None else self.due, self.weight)

    @property
    def components(self) -> list[str]:
        return [name for operation in self.operations for name in operation.after]

    def family_at(self, step: int) -> str:
        return self.operations[step].family or self.family


ActualTimes = tuple[dict[int, int], ...]
"""What each operation of a job really takes on each machine. No agent sees this."""
