"""What is to be planned at this instant, as a problem for the optimisers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem
from shopsim.kernels.timing.arrays import Families, timing_of
from shopsim.kernels.timing.operations import extended, goes_on, passed
from shopsim.model.job import Operation
from shopsim.model.job_table import offsets
from shopsim.model.plan import Slot
from shopsim.model.shop import Shop
from shopsim.model.time import NEVER, NO_GRID
from shopsim.model.view import JobState, MachineState, View
from shopsim.search.schedules import Schedules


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

    def job_ready(self, end: int) -> int:
        return goes_on(NO_GRID, end, self.delay, self.held_until)


class OpenJob(NamedTuple):
    state: JobState
    ready: int
    due: int
    open_steps: list[OpenStep]
    cut_short: bool = False


@dataclass(frozen=True)
class Snapshot:
    problem: Problem
    jobs: list[OpenJob]
    open_steps: list[OpenStep]

    old_slots: list[Slot | None]
    """For each open step, its place in the plan before."""

    repaired: list[int]


class SnapshotBuilder:
    """Takes snapshots of one shop."""

    def __init__(
        self, shop: Shop, instability_costs: tuple[float, float, float], blocked_weight: float = 1
    ) -> None:
        self._timing = timing_of(shop.machines)
        self._families = Families(shop.machines)
        self._costs, self._blocked_weight = instability_costs, blocked_weight

    def snapshot(self, view: View, jobs: list[OpenJob], free: Sequence[int] = ()) -> Snapshot:
        open_steps = [open_step for job in jobs for open_step in job.open_steps]
        old = {(slot.job, slot.step): slot for slot in view.plan.slots} if view.plan else {}
        old_slots = [old.get((open_step.job, open_step.step)) for open_step in open_steps]
        factors = [self._blocked_weight if job.cut_short else 1 for job in jobs]
        held_until = np.array([open_step.held_until for open_step in open_steps])
        setup = np.array(
            [
                open_step.operation.setups.get(m, 0)
                for open_step in open_steps
                for m in open_step.times
            ]
        )
        running = np.full(len(view.machines), UNPLANNED)
        for number, open_step in enumerate(open_steps):
            if open_step.operation.running:  # only in `solve`: on the floor it has begun
                running[min(open_step.times)] = number
        has_details = setup.any() or held_until.any() or (running != UNPLANNED).any()
        problem = Problem(
            job_ready=np.array([job.ready for job in jobs]),
            due=np.array([job.due for job in jobs]),
            weight=np.array([job.state.job.weight for job in jobs], float) * factors,
            first_operation=offsets(np.array([len(job.open_steps) for job in jobs])).astype(
                np.uint32
            ),
            delay=np.array([open_step.delay for open_step in open_steps]),
            held_until=held_until,
            family=self._families.number(open_step.family for open_step in open_steps),
            old_start=np.array([slot.start if slot else UNPLANNED for slot in old_slots]),
            old_end=np.array([slot.end if slot else UNPLANNED for slot in old_slots]),
            first_option=offsets(
                np.array([len(open_step.times) for open_step in open_steps])
            ).astype(np.uint32),
            machine=np.array(
                [machine for open_step in open_steps for machine in open_step.times], np.uint32
            ),
            time=np.array([time for open_step in open_steps for time in open_step.times.values()]),
            setup=setup,
            machine_ready=np.array(free or [free_at(each, view.now) for each in view.machines]),
            machine_family=self._families.number(machine.family for machine in view.machines),
            running=running,
            timing=self._timing,
            instability_costs=self._costs,
            detailed=bool(has_details or view.shop.grid != NO_GRID),
        )
        return Snapshot(problem, jobs, open_steps, old_slots, list(view.repaired))


def open_job(view: View, state: JobState, free: Sequence[int] = ()) -> OpenJob | None:
    """The job's operations that can be planned now, if any can.

    They stop short of the first that has no machine up, unless `free` says when each machine is
    expected to be free. One of no time or at a supplier only keeps the job from going on.
    """
    job, ready = state.job, max(view.now, state.ready)
    if state.status == "working":
        assert state.machine is not None
        if not (free or view.machines[state.machine].up):
            return None
        ready = free[state.machine] if free else free_at(view.machines[state.machine], view.now)
        ready = goes_on(view.shop.grid, ready, state.operation.delay)
    open_steps: list[OpenStep] = []
    due = NEVER if job.due is None else job.due
    for step in range(state.first_unstarted, len(job.operations)):
        operation = job.operations[step]
        if operation.shortest == 0:
            if open_steps:
                delay, held_until = extended(
                    open_steps[-1].delay, open_steps[-1].held_until, operation
                )
                open_steps[-1] = open_steps[-1]._replace(delay=delay, held_until=held_until)
            else:
                ready = passed(view.shop.grid, ready, operation)
        elif times := operation.times if free else _on_machines_up(view, operation):
            if not open_steps:
                ready = max(ready, operation.not_before)
            elif operation.not_before > open_steps[-1].held_until:
                open_steps[-1] = open_steps[-1]._replace(held_until=operation.not_before)
            family = job.family_at(step)
            open_steps.append(
                OpenStep(state.index, step, times, operation.delay, 0, operation, family)
            )
        else:
            if job.due is not None:  # it shrinks with the share of the work that is planned
                means = [each.mean for each in job.operations]
                due = job.release + round((due - job.release) * sum(means[:step]) / sum(means))
            return OpenJob(state, ready, due, open_steps, True) if open_steps else None
    return OpenJob(state, ready, due, open_steps) if open_steps else None


def modified_due_date(now: int, state: JobState) -> float:
    """The weighted modified due date: small for a heavy job that is short and due soon."""
    job = state.job
    work = sum(operation.least_work for operation in job.operations[state.step :])
    return max(work, NEVER if job.due is None else job.due - now) / (job.weight or 1e-9)


def slots_of(schedules: Schedules, snapshot: Snapshot, genes: Genes) -> list[Slot]:
    timetable = schedules.decode(genes)
    machines = snapshot.problem.machine[schedules.options(genes)]
    rows = np.column_stack([machines, timetable.start, timetable.end]).tolist()
    return [
        Slot(open_step.job, open_step.step, *row)
        for open_step, row in zip(snapshot.open_steps, rows, strict=True)
    ]


def _on_machines_up(view: View, operation: Operation) -> dict[int, int]:
    return {machine: time for machine, time in operation.times.items() if view.machines[machine].up}


def free_at(machine: MachineState, now: int) -> int:
    return machine.machine.finish(now, machine.work_left(now))
