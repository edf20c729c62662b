"""When a machine or a worker is on shift."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count

from shopsim.model.time import Interval, merge, subtract

_MOST_WEEKS_DRAWN = 2000
_MOST_WEEKS_COMBINED = 5200


@dataclass(frozen=True)
class Calendar:
    """Open windows, listed up to the last closure and for one period after it, which repeats.

    The calendar maps instants onto working time, an axis that stands still off shift. On that
    axis an operation is one unbroken stretch, however many breaks it spans.
    """

    opens: tuple[int, ...]
    closes: tuple[int, ...]
    worked_before: tuple[int, ...]
    repeat_from: int
    period: int
    period_work: int

    @classmethod
    def repeating(cls, shifts: list[Interval], period: int, closed: list[Interval]) -> "Calendar":
        """`shifts` lie within the first period and repeat for ever, less the `closed` times."""
        periods = -(-max((end for _, end in closed), default=0) // period)
        windows = [
            window
            for part in (range(periods), [periods])  # kept apart, so none spans the repeat
            for window in subtract(
                [(start + n * period, end + n * period) for n in part for start, end in shifts],
                closed,
            )
        ]
        opens, closes = zip(*windows, strict=True)
        worked = tuple(accumulate((end - start for start, end in windows), initial=0))
        period_work = worked[-1] - worked[bisect_right(closes, periods * period)]
        return cls(opens, closes, worked, periods * period, period, period_work)

    def worked(self, instant: int) -> int:
        """The working time that lies before an instant."""
        periods = max(0, (instant - self.repeat_from) // self.period)
        instant -= periods * self.period
        window = bisect_right(self.opens, instant) - 1
        work = periods * self.period_work
        if window >= 0:
            work += self.worked_before[window]
            work += min(instant, self.closes[window]) - self.opens[window]
        return work

    def instant(self, work: int) -> int:
        """When the machine goes on, once this much working time has passed."""
        periods = max(0, (work - self.worked_before[-1]) // self.period_work + 1)
        work -= periods * self.period_work
        window = bisect_right(self.worked_before, work) - 1
        return self.opens[window] + work - self.worked_before[window] + periods * self.period

    def next_open(self, instant: int) -> int:
        """The first instant on shift, from this one on."""
        return self.instant(self.worked(instant))

    def finish(self, start: int, work: int) -> int:
        """When work that may begin at `start` is done."""
        return self.instant(self.worked(start) + work - 1) + 1 if work else start

    def open_until(self, instant: int, limit: int) -> int:
        """The first instant off shift from this one on, or else the limit."""
        while instant < limit and self.next_open(instant) == instant:
            shift = max(0, (instant - self.repeat_from) // self.period) * self.period
            instant = self.closes[bisect_right(self.opens, instant - shift) - 1] + shift
        return min(instant, limit)

    def closed(self, until: int) -> list[Interval]:
        """The times off shift between 0 and `until`."""
        return subtract([(0, until)], list(self._windows(until)))

    def _windows(self, until: int) -> Iterator[Interval]:
        first = 0
        for shift in count(0, self.period):
            for start, end in zip(self.opens[first:], self.closes[first:], strict=True):
                if start + shift >= until:
                    return
                yield start + shift, end + shift
            first = bisect_right(self.closes, self.repeat_from)


@dataclass(frozen=True)
class Hours:
    """A machine or a worker. Without a calendar it is always on shift."""

    name: str
    calendar: Calendar | None = None

    @property
    def share_on_shift(self) -> float:
        return self.calendar.period_work / self.calendar.period if self.calendar else 1.0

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

    def open_until(self, instant: int, limit: int) -> int:
        return self.calendar.open_until(instant, limit) if self.calendar else limit


def ever_meet(machine: Hours, worker: Hours) -> bool:
    """Whether both are on shift at some time of every week."""
    one, other = machine.calendar, worker.calendar
    if not (one and other) or one.period != other.period:  # one of them has no weekly hours
        return True
    return bool(subtract(_pattern(one), subtract([(0, one.period)], _pattern(other))))


def _pattern(calendar: Calendar) -> list[Interval]:
    windows, first = zip(calendar.opens, calendar.closes, strict=True), calendar.repeat_from
    return [(start - first, end - first) for start, end in windows if start >= first]


def attended_hours(machine: Hours, workers: Sequence[Hours]) -> Calendar | None:
    """When the machine and at least one of the workers are on shift."""
    theirs = list(dict.fromkeys(each.calendar for each in workers if each.calendar))
    if not theirs or not all(each.calendar for each in workers):
        return machine.calendar
    calendars = [*theirs, *filter(None, [machine.calendar])]
    period = min(each.period for each in calendars)
    ends = (c.repeat_from if c.period == period else c.opens[-2:][0] for c in calendars)
    if (periods := -(-max(ends) // period)) > _MOST_WEEKS_COMBINED:
        return machine.calendar
    first, until = periods * period, (periods + 1) * period
    windows = merge([each for c in theirs for each in subtract([(0, until)], c.closed(until))])
    windows = subtract(windows, machine.calendar.closed(until) if machine.calendar else [])
    shifts = [(max(start - first, 0), end - first) for start, end in windows if end > first]
    return Calendar.repeating(shifts, period, subtract([(0, first)], windows))
