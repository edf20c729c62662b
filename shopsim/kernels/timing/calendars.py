"""Between instants and a machine's working time, which `model.calendar` explains."""

from shopsim.kernels.jit import inline
from shopsim.kernels.records import Index, Record
from shopsim.kernels.timing.arrays import Timing
from shopsim.model.job_table import Ints
from shopsim.model.time import DRIFT, NO_GRID, after, in_steps, snapped

for _shared in (snapped, after, in_steps):
    inline(_shared)


@inline
def worked(timing: Timing, machine: Index, instant: int) -> int:
    """The machine's working time before an instant."""
    own = timing.machines[machine]
    if own.period == 0:
        return instant
    periods = max(0, (instant - own.repeat_from) // own.period)
    instant -= periods * own.period
    window = timing.windows[_last_reached(timing.windows["opens"], own, instant)]
    within = max(0, min(instant, window.closes) - window.opens)
    return int(periods * own.period_work + window.worked_before + within)


@inline
def start_at(timing: Timing, machine: Index, work: int) -> int:
    """When the machine goes on, once this much working time has passed."""
    own = timing.machines[machine]
    if own.period == 0:
        return work
    periods = max(0, (work - own.listed_work) // own.period_work + 1)
    work -= periods * own.period_work
    window = timing.windows[_last_reached(timing.windows["worked_before"], own, work)]
    return int(periods * own.period + window.opens + work - window.worked_before)


@inline
def end_at(timing: Timing, machine: Index, work: int) -> int:
    """The first instant by which this much working time has passed."""
    return start_at(timing, machine, work - 1) + 1


@inline
def next_open(timing: Timing, machine: Index, instant: int) -> int:
    """The first instant on shift, from this one on."""
    return start_at(timing, machine, worked(timing, machine, instant))


@inline
def open_until(timing: Timing, machine: Index, instant: int, limit: int) -> int:
    """The first instant off shift from this one on, or else the limit."""
    own = timing.machines[machine]
    if own.period == 0:
        return limit
    while instant < limit and next_open(timing, machine, instant) == instant:
        shift = max(0, (instant - own.repeat_from) // own.period) * own.period
        window = _last_reached(timing.windows["opens"], own, instant - shift)
        instant = timing.windows[window].closes + shift
    return min(instant, limit)


@inline
def fitted(timing: Timing, machine: Index, since: int, work: int) -> int:
    """Work that begins at a working time, changed by the few ticks that make it end on the grid."""
    if timing.grid == NO_GRID or work <= DRIFT:
        return work
    end = snapped(timing.grid, end_at(timing, machine, since + work - DRIFT) + DRIFT)
    return worked(timing, machine, end) - since


@inline
def _last_reached(values: Ints, machine: Record, value: int) -> int:
    """The machine's last window whose value is at most this one, or else its first."""
    low, high = machine.first_window, machine.last_window
    while high - low > 1:
        middle = (low + high) >> 1
        if values[middle] <= value:
            low = middle
        else:
            high = middle
    return int(low)
