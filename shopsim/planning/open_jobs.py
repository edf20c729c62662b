"""Which of a job's operations can be planned at this instant."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from shopsim.kernels.timing.operations import extended, goes_on, passed
from shopsim.model.job import Operation
from shopsim.model.time import NEVER, NO_GRID
from shopsim.model.view import JobState, MachineState, View

Links = tuple[tuple[int, int], ...]
"""For each planned job that is waited for: its index, and the time that must pass after it."""


class OpenStep(NamedTuple):
    """An operation to be planned, with its times on the machines that are up."""

    job: int
    step: int
    times: dict[int, int]
    delay: int

    held_until: int
    """As in `Problem`."""

    operation: Operation
    family: str
    links: Links

    def job_ready(self, end: int) -> int:
        return goes_on(NO_GRID, end, self.delay, self.held_until)


class OpenJob(NamedTuple):
    state: JobState
    ready: int
    open_steps: list[OpenStep]

    cut_short: int = 0
    """The step from which on it cannot be planned, if there is one."""

    counts_as_late: bool = True

    links: Links = ()
    """What its completion waits for after its last step on a machine."""


Ends = dict[str, tuple[int, Links]]
"""By name, what each whole job in the plan is complete after: an instant, and planned jobs."""


def open_jobs(
    view: View, states: Iterable[JobState], free: Sequence[int] = ()
) -> Iterator[OpenJob]:
    """In the given order, except that components come before the jobs that wait for them."""
    ends: Ends = {}
    found = (open_job(view, state, free, ends) for state in components_first(view, states))
    return filter(None, found)


def components_first(view: View, states: Iterable[JobState]) -> Iterator[JobState]:
    named: dict[str, JobState] = {}
    given: set[JobState] = set()
    for state in states:
        pending = [state]
        while pending:
            if names := pending[-1].job.components:
                named = named or {each.job.name: each for each in view.jobs.values()}
            if missing := [named[n] for n in names if n in named and named[n] not in given]:
                pending += missing
            elif (job := pending.pop()) not in given:
                given.add(job)
                yield job


def open_job(view: View, state: JobState, free: Sequence[int], ends: Ends) -> OpenJob | None:
    """The job's operations that can be planned now, if any can. A whole job is added to `ends`.

    They stop short of the first that waits for a job outside `ends`, or that has no machine up,
    unless `free` says when each machine is expected to be free. One of no time or at a supplier
    only keeps the job from going on.
    """
    job, ready = state.job, max(view.now, state.ready)
    if state.status == "working":
        assert state.machine is not None
        if not (free or view.machines[state.machine].up):
            return None
        ready = free[state.machine] if free else free_at(view, view.machines[state.machine])
        ready = goes_on(view.shop.grid, ready, state.operation.delay)
    steps: list[OpenStep] = []
    links: Links = ()
    for step in range(state.first_unstarted, len(job.operations)):
        operation = job.operations[step]
        times = operation.times if free else _on_machines_up(view, operation)
        missing = operation.after and tuple(n for n in operation.after if n not in view.complete)
        if (operation.shortest and not times) or (missing and not ends.keys() >= {*missing}):
            return OpenJob(state, ready, steps, cut_short=step) if steps else None
        for name in missing:
            time, theirs = ends[name]
            operation = operation._replace(not_before=max(operation.not_before, time))
            links += theirs
        if operation.shortest == 0:
            links = tuple({(other, extended(lag, 0, operation)[0]): None for other, lag in links})
            if steps:
                delay, held_until = extended(steps[-1].delay, steps[-1].held_until, operation)
                steps[-1] = steps[-1]._replace(delay=delay, held_until=held_until)
            else:
                ready = passed(view.shop.grid, ready, operation)
            continue
        if not steps:
            ready = max(ready, operation.not_before)
        elif operation.not_before > steps[-1].held_until:
            steps[-1] = steps[-1]._replace(held_until=operation.not_before)
        family = job.family_at(step)
        steps.append(
            OpenStep(state.index, step, times, operation.delay, 0, operation, family, links)
        )
        links = ()
    ends[job.name] = (0, ((state.index, 0),)) if steps else (ready, links)
    return OpenJob(state, ready, steps, links=links) if steps else None


def modified_due_date(now: int, state: JobState) -> float:
    """The weighted modified due date: small for a heavy job that is short and due soon."""
    due, weight = state.job.urgency
    work = sum(operation.least_work for operation in state.job.operations[state.step :])
    return max(work, NEVER if due >= NEVER else due - now) / (weight or 1e-9)


def free_at(view: View, machine: MachineState) -> int:
    return view.shop.staffed[machine.index].finish(view.now, machine.work_left(view.now))


def _on_machines_up(view: View, operation: Operation) -> dict[int, int]:
    return {machine: time for machine, time in operation.times.items() if view.machines[machine].up}
