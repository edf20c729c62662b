"""The machines' calendars for kernels. `model.calendar` explains working time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.model import time
from shopsim.model.job_table import Ints
from shopsim.model.shop import Machine
from shopsim.model.time import DRIFT, NO_GRID

_FIRST, _LAST, _REPEAT_FROM, _PERIOD, _PERIOD_WORK, _LISTED_WORK = range(6)
_OPENS, _CLOSES, _WORKED_BEFORE = range(3)

_snapped, in_steps = inline(time.snapped), inline(time.in_steps)


class Calendars(NamedTuple):
    cycles: Ints
    """A row for each machine, with the columns named above; all 0 for one that never closes."""

    windows: Ints
    grid: int


def pack_calendars(machines: Sequence[Machine]) -> Calendars:
    cycles = np.zeros((len(machines), 6), np.int64)
    windows: list[tuple[int, int, int]] = []
    for index, machine in enumerate(machines):
        if calendar := machine.calendar:
            first = len(windows)
            windows += zip(calendar.opens, calendar.closes, calendar.worked_before, strict=False)
            repeat = calendar.repeat_from, calendar.period, calendar.period_work
            cycles[index] = first, len(windows), *repeat, calendar.worked_before[-1]
    return Calendars(cycles, np.array(windows, np.int64).reshape(-1, 3), machines[0].grid)


@inline
def worked(calendars: Calendars, machine: int, instant: int) -> int:
    """The machine's working time before an instant."""
    cycle, windows = calendars.cycles[machine], calendars.windows
    if cycle[_PERIOD] == 0:
        return instant
    periods = max(0, (instant - cycle[_REPEAT_FROM]) // cycle[_PERIOD])
    instant -= periods * cycle[_PERIOD]
    window = _last_reached(windows, _OPENS, cycle, instant)
    within = max(0, min(instant, windows[window, _CLOSES]) - windows[window, _OPENS])
    return int(periods * cycle[_PERIOD_WORK] + windows[window, _WORKED_BEFORE] + within)


@inline
def begins(calendars: Calendars, machine: int, work: int) -> int:
    """When the machine goes on, once this much working time has passed."""
    cycle, windows = calendars.cycles[machine], calendars.windows
    if cycle[_PERIOD] == 0:
        return work
    periods = max(0, (work - cycle[_LISTED_WORK]) // cycle[_PERIOD_WORK] + 1)
    work -= periods * cycle[_PERIOD_WORK]
    window = _last_reached(windows, _WORKED_BEFORE, cycle, work)
    within = work - windows[window, _WORKED_BEFORE]
    return int(periods * cycle[_PERIOD] + windows[window, _OPENS] + within)


@inline
def ends(calendars: Calendars, machine: int, work: int) -> int:
    """The first instant by which this much working time has passed."""
    return begins(calendars, machine, work - 1) + 1


@inline
def fitted(calendars: Calendars, machine: int, since: int, work: int) -> int:
    """Work that begins at a working time, changed by the few ticks that make it end on the grid."""
    if calendars.grid == NO_GRID or work <= DRIFT:
        return work
    end = _snapped(calendars.grid, ends(calendars, machine, since + work - DRIFT) + DRIFT)
    return worked(calendars, machine, end) - since


@inline
def after(calendars: Calendars, instant: int, pause: int) -> int:
    """When a delay or a lead time that begins at the instant is over."""
    if calendars.grid == NO_GRID or pause <= DRIFT:
        return instant + pause
    return _snapped(calendars.grid, instant + pause)


@inline
def _last_reached(windows: Ints, column: int, cycle: Ints, value: int) -> int:
    """The machine's last window whose column is at most `value`, or else its first."""
    low, high = cycle[_FIRST], cycle[_LAST]
    while high - low > 1:
        middle = (low + high) >> 1
        if windows[middle, column] <= value:
            low = middle
        else:
            high = middle
    return int(low)
