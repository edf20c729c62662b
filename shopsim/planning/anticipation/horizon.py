"""Which operations go into a plan, so that its size is bounded however full the shop is."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from shopsim.model.view import View
from shopsim.planning.open_jobs import Ends, OpenJob, components_first, modified_due_date, open_job

_FILLERS = 4  # for each machine


def jobs_to_plan(view: View, free: Sequence[int], room: int) -> tuple[list[OpenJob], bool]:
    """The most pressing jobs in the order of arrival, and whether any others are left.

    Of those, a few give each machine their next operation, so that none idles for want of a plan.
    """
    states = list(view.jobs.values())
    if sum(len(state.job.operations) - state.step for state in states) > room:
        states.sort(key=partial(modified_due_date, view.now))
    jobs, waiting, is_cut = [], Counter[int](), False
    ends: Ends = {}
    for state in components_first(view, states):
        if room > 0:
            if job := open_job(view, state, free, ends):
                jobs.append(job)
                room -= len(job.open_steps)
            continue
        is_cut, machines = True, state.operation.times
        wanted = state.status == "waiting" and any(waiting[m] < _FILLERS for m in machines)
        if wanted and (job := open_job(view, state, free, {})):
            waiting.update(machines.keys())
            jobs.append(job._replace(counts_as_late=False, open_steps=job.open_steps[:1]))
    return sorted(jobs, key=lambda job: job.state.index), is_cut
