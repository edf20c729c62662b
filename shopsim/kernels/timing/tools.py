"""The sets of tools that operations need, and when a plan has them free."""

from collections.abc import Iterable

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.kernels.records import NONE
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER


class ToolSets:
    """Numbers each set of tools. The empty one is 0."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[int, ...], int] = {(): 0}

    def number(self, sets: Iterable[tuple[int, ...]]) -> Ints:
        known = self._numbers
        return np.array([known.setdefault(each, len(known)) for each in sets], np.int64)

    def table(self) -> Ints:
        """A row for each set, filled up with `NONE`."""
        width = max(map(len, self._numbers))
        return np.array(
            [[*each, *[NONE] * (width - len(each))] for each in self._numbers], np.int64
        )


@inline
def needed(tools: Ints, place: int) -> int:
    """How many of the tool at this place a row of `ToolSets.table` has, up to there."""
    count = 1
    while count <= place and tools[place - count] == tools[place]:
        count += 1
    return count


@inline
def tools_free_at(first_unit: Ints, free: Ints, tools: Ints) -> int:
    """`free` says when the bookings of each unit of each tool end."""
    latest = 0
    for place in range(len(tools)):
        if tools[place] == NONE:
            break
        units, time, count = free[first_unit[tools[place]] : first_unit[tools[place] + 1]], NONE, 0
        while count < needed(tools, place) and time < NEVER:
            before, time, count = time, NEVER, 0
            for unit in units:
                time = min(time, unit) if unit > before else time
            for unit in units:
                count += unit <= time
        latest = max(latest, time)
    return latest


@inline
def book_tools(first_unit: Ints, free: Ints, tools: Ints, since: int, until: int) -> None:
    """Of the units that are free by `since`, take those that have waited least."""
    for tool in tools:
        chosen = NONE
        for unit in range(first_unit[tool], first_unit[tool + 1] if tool != NONE else 0):
            if free[unit] <= since and (chosen == NONE or free[unit] > free[chosen]):
                chosen = unit
        if chosen != NONE:
            free[chosen] = until
