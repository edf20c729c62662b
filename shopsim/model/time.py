"""Time is counted in ticks, whole millionths of the scenario's unit, so that sums are exact."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

TICKS = 1_000_000
"""Ticks in one unit of time."""

NEVER = 2**61
"""Later than any instant, with room to add to it within 64 bits."""

LONGEST = 1e9
"""The largest time in units that an input may state: a float still holds its every tick."""

LATEST = 5e11
"""The last instant in units that a run may reach, so that sums of ticks fit in 64 bits."""

TIE = 4e-15
"""Priorities within this share of each other are equal: rounding must not break a tie."""

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

GRIDS = {"minutes": 60, "hours": 3600, "days": 1440}
"""Steps in a unit that are no whole number of ticks: its seconds or, in a day, its minutes.

Three times 2:40 in hours is a tick over 8. So a shop that states such times has a grid of these
steps, and a sum that comes within `DRIFT` of a step is that step. Other shops have `NO_GRID`.
"""

NO_GRID = TICKS
DRIFT = 16

Interval = tuple[int, int]


def to_ticks(units: float) -> int:
    return NEVER if units == float("inf") else round(units * TICKS)


def to_units(ticks: int) -> float:
    """The time in units; a whole one is an int, so that it prints without a fraction."""
    return ticks / TICKS if ticks % TICKS else ticks // TICKS


# The next three are also compiled into the kernels.


def snapped(grid: int, ticks: int) -> int:
    """The step of the grid that is within `DRIFT`, or else the time as it is."""
    part = ticks % TICKS
    step = (part * grid + TICKS // 2) // TICKS
    change = (step * TICKS + grid // 2) // grid - part
    return ticks + change if abs(change) <= DRIFT else ticks


def in_steps(grid: int, ticks: int) -> float:
    """A time in steps of the grid, and whole if it is within `DRIFT` of that."""
    if grid == NO_GRID:
        return float(ticks)
    steps = ticks * (grid / TICKS)
    whole = float(math.floor(steps + 0.5))
    return whole if abs(steps - whole) * TICKS <= DRIFT * grid else steps


def after(grid: int, instant: int, pause: int) -> int:
    """When a delay or a lead time that begins at the instant is over."""
    return instant + pause if grid == NO_GRID or pause <= DRIFT else snapped(grid, instant + pause)


@dataclass(frozen=True)
class Clock:
    """Ties ticks to a unit and to calendar dates, where the scenario states them."""

    unit: str | None = None
    start: datetime | None = None

    def ticks_in(self, span: timedelta) -> int:
        assert self.unit is not None
        return round(span / timedelta(microseconds=1) / SECONDS_IN[self.unit])

    def date_at(self, ticks: int) -> datetime | None:
        """The date of an instant, to the second; None beyond the calendar's last year."""
        assert self.unit is not None and self.start is not None
        try:
            return self.start + timedelta(seconds=round(ticks * SECONDS_IN[self.unit] / TICKS))
        except OverflowError:
            return None


def merge(intervals: list[Interval]) -> list[Interval]:
    """The same instants as sorted intervals that neither overlap nor touch."""
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def subtract(intervals: list[Interval], holes: list[Interval]) -> list[Interval]:
    """The instants of `intervals` that lie in no hole."""
    holes, left, first = merge(holes), [], 0
    for start, end in merge(intervals):
        while first < len(holes) and holes[first][1] <= start:
            first += 1
        for index in range(first, len(holes)):
            hole_start, hole_end = holes[index]
            if hole_start >= end:
                break
            if hole_start > start:
                left.append((start, hole_start))
            start = hole_end
        if start < end:
            left.append((start, end))
    return left
