"""What the readers of benchmark instances share."""

import math
from typing import NamedTuple

Route = list[dict[int, float]]
"""For each operation of a job, its time on each machine."""


class Line(NamedTuple):
    number: int
    values: list[float]


class LayoutError(Exception):
    """The lines do not fit a layout."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def add_time(
    times: dict[int, float], machine: float, time: float, machines: int, line: int
) -> dict[int, float]:
    if not (0 <= machine <= machines and machine.is_integer()):
        raise LayoutError(
            line, f"unknown machine {machine:g}: the header has {machines}. Mend one."
        )
    if not 0 <= time < math.inf:
        raise LayoutError(line, f"the time {time:g} is negative or not a number. Give 0 or more.")
    if times.setdefault(int(machine), time) != time:
        raise LayoutError(line, f"an operation has two times on machine {machine:g}. Keep one.")
    times[int(machine)] = int(time) if time.is_integer() else time
    return times
