"""When each job would be done if it had the shop to itself and knew every outage."""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.calendars import Calendars, after, ends, fitted, worked
from shopsim.kernels.jit import inline, kernel
from shopsim.model.job_table import Ints, JobTable
from shopsim.model.time import NEVER


class Outages(NamedTuple):
    """Machine m's outages, in order, are those from `first[m]` up to `first[m + 1]`."""

    first: Ints
    start: Ints
    end: Ints


class LoneJobs(NamedTuple):
    """The columns of a `JobTable` that the bound needs."""

    release: Ints
    first_operation: Ints
    not_before: Ints
    delay: Ints
    first_option: Ints
    machine: Ints
    setup: Ints
    actual: Ints


def lone_jobs(jobs: JobTable) -> LoneJobs:
    details = jobs.all_details()
    by_operation = details.not_before, jobs.pauses(), jobs.first_option
    by_option = jobs.machine, details.setup, jobs.actual
    return LoneJobs(jobs.release, jobs.first_operation, *by_operation, *by_option)


@kernel
def complete_alone(
    jobs: LoneJobs, calendars: Calendars, outages: Outages, restarts: Ints, completion: Ints
) -> None:
    """Changeovers are left out: another job might have done them."""
    for job in range(len(jobs.release)):
        ready = jobs.release[job]
        for operation in range(jobs.first_operation[job], jobs.first_operation[job + 1]):
            # A later start never ends sooner, so the earliest finish is best at every step.
            earliest, ready = NEVER, max(ready, jobs.not_before[operation])
            for option in range(jobs.first_option[operation], jobs.first_option[operation + 1]):
                machine, end = jobs.machine[option], ready
                for work in (jobs.setup[option], jobs.actual[option]):
                    if work:
                        end = _finish(calendars, outages, machine, restarts[machine] > 0, end, work)
                earliest = min(earliest, end)
            ready = after(calendars, earliest, jobs.delay[operation])
        completion[job] = ready


@inline
def _finish(
    calendars: Calendars, outages: Outages, machine: int, restarts: bool, now: int, work: int
) -> int:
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
        work = fitted(calendars, machine, clock, work)
        end = ends(calendars, machine, clock + work)
        if outage == last or end <= outages.start[outage]:
            return end
        if not restarts:
            work -= max(0, worked(calendars, machine, outages.start[outage]) - clock)
        now = outages.end[outage]
        outage += 1
    return int(np.int64(NEVER))
