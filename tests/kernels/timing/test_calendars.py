import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from shopsim.kernels.jit import kernel
from shopsim.kernels.timing import calendars
from shopsim.kernels.timing.arrays import timing_of
from shopsim.model.calendar import Calendar
from shopsim.model.shop import Machine

worked, start_at = kernel(calendars.worked), kernel(calendars.start_at)


def intervals(limit, **sizes):
    edges = st.lists(st.integers(0, limit), min_size=2, max_size=2, unique=True)
    return st.lists(edges.map(sorted).map(tuple), max_size=3, **sizes)


@given(intervals(10, min_size=1), intervals(35))
def test_both_calendars_agree_with_counting_ticks(shifts, closed):
    is_open = [
        any(a <= tick % 10 < b for a, b in shifts) and not any(a <= tick < b for a, b in closed)
        for tick in range(90)
    ]
    calendar = Calendar.repeating(shifts, 10, closed)
    packed = timing_of([Machine("always open"), Machine("M", calendar)])
    for tick in range(90):
        assert calendar.worked(tick) == worked(packed, 1, tick) == sum(is_open[:tick])
    for work, tick in enumerate(np.flatnonzero(is_open)):
        assert calendar.instant(work) == start_at(packed, 1, work) == tick
    off_shift = [tick for start, end in calendar.closed(90) for tick in range(start, end)]
    assert off_shift == [tick for tick in range(90) if not is_open[tick]]
