"""When each job would be done if it had the shop to itself and knew every outage."""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.calendars import Calendars, ends, worked
from shopsim.kernels.jit import inline, kernel
from shopsim.model.job_table import Ints, JobTable
from shopsim.model.time import NEVER


class Outages(NamedTuple):
    """Machine m's outages, in order, are those from `first[m]` up to `first[m + 1]`."""

    first: Ints
    start: Ints
    end: Ints


@kernel
def complete_alone(
    jobs: JobTable, calendars: Calendars, outages: Outages, restarts: Ints, completion: Ints
) -> None:
    """Setups are left out: another job might have done them."""
    for job in range(len(jobs.release)):
        ready = jobs.release[job]
        for operation in range(jobs.first_operation[job], jobs.first_operation[job + 1]):
            # A later start never ends sooner, so the earliest finish is best at every step.
            earliest = NEVER
            for option in range(jobs.first_option[operation], jobs.first_option[operation + 1]):
                machine, work = jobs.machine[option], jobs.actual[option]
                end = _finish(calendars, outages, machine, restarts[machine] > 0, ready, work)
                earliest = min(earliest, end)
            ready = earliest + jobs.delay[operation]
        completion[job] = ready


@inline
def _finish(
    calendars: Calendars, outages: Outages, machine: int, restarts: bool, now: int, work: int
) -> int:
    if work == 0:
        return now
    outage, last = outages.first[machine], outages.first[machine + 1]
    high = last
    while outage < high:
        middle = (outage + high) >> 1
        if outages.end[middle] <= now:
            outage = middle + 1
        else:
            high = middle
    while now < NEVER:
        clock = worked(calendars, machine, now)
        end = ends(calendars, machine, clock + work)
        if outage == last or end <= outages.start[outage]:
            return end
        if not restarts:
            work -= max(0, worked(calendars, machine, outages.start[outage]) - clock)
        now = outages.end[outage]
        outage += 1
    return int(np.int64(NEVER))
