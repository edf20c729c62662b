"""What a resource's bookings suggest about its size and its hours."""

from itertools import groupby

import numpy as np

from shopsim.model.time import SECONDS_IN, TICKS, Clock, Interval

_COVERED = 0.9
"""A resource gets enough places for this share of the time in which it was busy."""

_IN_USE = 0.2
"""An hour or a weekday is on shift if it has this share of the busiest one's bookings."""

_FEWEST_BOOKINGS = 30
_FEWEST_WEEKS = 2
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEK = 7 * 24


def usual_places(periods: list[Interval]) -> int:
    edges = np.array(sorted(edge for a, b in periods for edge in ((a, 1), (b, -1))))
    time_with = np.bincount(edges[:-1, 1].cumsum(), np.diff(edges[:, 0]))[1:]
    return int(np.searchsorted(time_with.cumsum(), _COVERED * time_with.sum())) + 1


def usual_shifts(periods: list[Interval], clock: Clock) -> list[str]:
    """Nothing for a resource that works at all hours, or has too few bookings to tell."""
    if not (clock.start and clock.unit) or len(periods) < _FEWEST_BOOKINGS:
        return []
    into_week = clock.start.weekday() * 24 + clock.start.hour + clock.start.minute / 60
    hours = np.array(periods) / TICKS * SECONDS_IN[clock.unit] / 3600 + into_week
    if np.ptp(hours) < _FEWEST_WEEKS * _WEEK:
        return []
    # For each hour of the week, how much of it has passed by each start and each end.
    weeks, rest = np.divmod(hours, _WEEK)
    booked = np.array(
        [np.diff(weeks + np.clip(rest - hour, 0, 1)).sum() for hour in range(_WEEK)]
    ).reshape(7, 24)
    days, open_hours = (each >= _IN_USE * each.max() for each in (booked.sum(1), booked.sum(0)))
    if days.all() and open_hours.all():
        return []
    named = ",".join(
        _DAYS[first] + f"-{_DAYS[last - 1]}" * (last > first + 1) for first, last in _runs(days)
    )
    return [f"{named} {opens:02}:00-{closes:02}:00" for opens, closes in _runs(open_hours)]


def _runs(flags: np.ndarray) -> list[Interval]:
    runs = [list(run) for flag, run in groupby(range(len(flags)), flags.__getitem__) if flag]
    return [(run[0], run[-1] + 1) for run in runs]
