"""When a machine is on shift."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count

from shopsim.model.time import Interval, subtract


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
