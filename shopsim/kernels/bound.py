"""When each job would be done if it had the shop to itself and knew every outage.

Its components have the shop to themselves as well.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import kernel
from shopsim.kernels.records import Records
from shopsim.kernels.timing.arrays import Timing
from shopsim.kernels.timing.failures import OUTAGE, finish_despite, packed
from shopsim.kernels.timing.operations import goes_on
from shopsim.model.assembly import Links, components_first
from shopsim.model.job_table import Ints, JobTable, offsets
from shopsim.model.time import NEVER, Interval


class _Jobs(NamedTuple):
    """The columns of a `JobTable` that the bound needs."""

    release: Ints
    first_operation: Ints
    not_before: Ints
    delay: Ints
    first_option: Ints
    machine: Ints
    setup: Ints
    actual: Ints

    order: Ints
    first_link: Ints
    component: Ints


def completions_alone(
    jobs: JobTable, links: Links, timing: Timing, outages: Sequence[Sequence[Interval]]
) -> Ints:
    details, completions = jobs.all_details(), np.empty(len(jobs.release), np.int64)
    by_operation = details.not_before, jobs.pauses(), jobs.first_option
    by_option = jobs.machine, details.setup, jobs.actual
    first_link = offsets(np.bincount(links.operation, minlength=len(jobs.delay)))
    assembly = components_first(links, len(completions)), first_link, links.component
    columns = _Jobs(jobs.release, jobs.first_operation, *by_operation, *by_option, *assembly)
    first_outage = offsets(np.array([len(each) for each in outages]))
    _complete(columns, timing, first_outage, packed(outages, OUTAGE), completions)
    return completions


@kernel
def _complete(
    jobs: _Jobs, timing: Timing, first_outage: Ints, outages: Records, completions: Ints
) -> None:
    """Changeovers are left out: another job might have done them."""
    for job in jobs.order:
        earliest, delay = jobs.release[job], 0
        for operation in range(jobs.first_operation[job], jobs.first_operation[job + 1]):
            ready = goes_on(timing.grid, earliest, delay, jobs.not_before[operation])
            for link in range(jobs.first_link[operation], jobs.first_link[operation + 1]):
                ready = max(ready, completions[jobs.component[link]])
            # A later start never ends sooner, so the earliest finish is best at every step.
            earliest, delay = NEVER, jobs.delay[operation]
            for option in range(jobs.first_option[operation], jobs.first_option[operation + 1]):
                machine, end = jobs.machine[option], ready
                for work in (jobs.setup[option], jobs.actual[option]):
                    if work:
                        own = outages[first_outage[machine] : first_outage[machine + 1]]
                        end = finish_despite(timing, machine, own, end, work)
                earliest = min(earliest, end)
        completions[job] = goes_on(timing.grid, earliest, delay)
