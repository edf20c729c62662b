"""A job as it is known on arrival."""

from typing import NamedTuple


class Operation(NamedTuple):
    times: dict[int, int]
    """The planned time on each eligible machine, by machine index in rising order."""

    delay: int = 0
    """The move or cooling time that follows. It holds the job but no machine."""

    @property
    def shortest(self) -> int:
        return min(self.times.values())

    @property
    def mean(self) -> float:
        return sum(self.times.values()) / len(self.times)


class Job(NamedTuple):
    name: str
    release: int
    due: int | None
    weight: float
    family: str
    operations: tuple[Operation, ...]


ActualTimes = tuple[dict[int, int], ...]
"""What each operation of a job really takes on each machine. No agent sees this."""
