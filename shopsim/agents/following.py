"""The agent that follows a plan made ahead, and shifts it right when it is disturbed."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import Field

from shopsim.kernels.plans.following import Schedule
from shopsim.model.agent import Agent
from shopsim.model.errors import RunError
from shopsim.model.job import Job
from shopsim.model.plan import INSTABILITY_COSTS, Plan, SavedPlan, SavedStep, Slot
from shopsim.model.view import JobState, View
from shopsim.planning.following import planned
from shopsim.planning.open_jobs import free_at, open_jobs
from shopsim.planning.options import Options
from shopsim.planning.snapshot import SnapshotBuilder

_Step = tuple[str, int]  # a job's name, and the index of an operation


class _Place(NamedTuple):
    rank: int
    machine: str

    ahead: _Step | None
    """What comes before it on that machine."""


class FollowOptions(Options):
    plan: Path = Field(description="A schedule.csv, or its folder.")


class Follower(Agent):
    """The floor takes plans only for jobs that are there, so each arrival extends the plan."""

    def __init__(self, name: str, saved: SavedPlan) -> None:
        self.name, self.read_from_file = name, [each[:3] for each in saved]
        self._saved = sorted(saved, key=lambda each: each.begin)
        self._places: dict[_Step, _Place] = {}
        self._lengths: dict[str, int] = {}
        last: dict[str, _Step] = {}
        for rank, (job, step, machine) in enumerate(self.read_from_file):
            self._places[job, step] = _Place(rank, machine, last.get(machine))
            last[machine] = job, step
            self._lengths[job] = max(step + 1, self._lengths.get(job, 0))

    def begin(self, view: View) -> None:
        self._machines = {each.machine.name: each.index for each in view.machines}
        self._seen: dict[str, JobState] = {}
        self._snapshots = SnapshotBuilder(view.shop, INSTABILITY_COSTS)
        self._took_over = view.now > 0
        self._has_side = view.shop.shares_resources or bool(view.shop.release)

    def check(self, view: View, may_add_jobs: bool = False) -> bool:
        """Refuse a plan of other orders. Says whether a job that it lacks has just arrived.

        With `may_add_jobs` such a job is allowed, once there has been something to follow.
        """
        arrived = view.arrived if self._seen else list(view.jobs.values())
        may_add_jobs &= bool(self._seen)
        self._seen |= {job.job.name: job for job in arrived}
        self._has_side |= any(job.job.components for job in arrived)
        added = [job for job in arrived if may_add_jobs and job.job.name not in self._lengths]
        mismatches = [self._mismatch(job.job) for job in arrived if job not in added]
        if arrived and view.all_arrived and not self._took_over:
            mismatches += [
                f"the plan waits for job {ahead[0]}, which the shop does not have"
                for (name, _), (_, _, ahead) in self._places.items()
                if ahead and name in self._seen and ahead[0] not in self._seen
            ]
        if mismatch := next(filter(None, mismatches), None):
            raise RunError(f"Agent {self.name}: {mismatch}. Make the plan for these very orders.")
        return bool(added)

    def _mismatch(self, job: Job) -> str | None:
        for step, operation in enumerate(job.operations):
            machine = self._places.get((job.name, step), _Place(0, "", None)).machine
            fits = operation.running or self._machines.get(machine) in operation.times
            if operation.shortest and not fits:
                reason = f"cannot run on {machine}" if machine else "has no place in the plan"
                return f"operation {step + 1} of job {job.name} {reason}"
        if (length := self._lengths.get(job.name, 0)) > len(job.operations):
            return f"job {job.name} has no operation {length}, which is in the plan"
        return None

    def plan(self, view: View) -> Plan | None:
        self.check(view)
        return self.extend(view)

    def extend(self, view: View) -> Plan | None:
        if view.plan and view.plan.binding and not view.arrived:
            return None
        trigger = "arrival" if view.plan else "start"
        if not self._has_side:
            return Plan(self._slots(view), trigger)
        steps = self._as_saved(view)
        late = max([0, *(view.now - each.start for each in steps)])
        keys = [(self._seen[each.job].index, each.step) for each in steps]
        slots = [
            Slot(*key, self._machines[each.machine], each.start + late, each.end + late)
            for key, each in zip(keys, steps, strict=True)
        ]
        return Plan(slots, trigger, begins={k: s.begin for k, s in zip(keys, steps, strict=True)})

    def _as_saved(self, view: View) -> list[SavedStep]:
        """With side constraints, the saved times say who goes first and what is one batch.

        Work waits for a job that is still to come if it follows that job on its machine, or needs
        a worker or tool. Nothing waits for the pool.
        """
        waits = not (view.shop.release or self._took_over)
        steps: list[SavedStep] = []
        held_jobs, held_machines, any_absent = set[str](), set[str](), False
        for _, together in groupby(self._saved, key=lambda each: each.begin):
            batches: dict[str, list[SavedStep]] = {}
            for each in together:
                if each.job not in self._seen and waits:
                    held_machines.add(each.machine)
                    any_absent = True
                elif each.job in self._seen and self._is_open(each):
                    batches.setdefault(each.machine, []).append(each)
            for machine, batch in batches.items():
                operations = [self._seen[each.job].job.operations[each.step] for each in batch]
                shares = view.shop.workers_for(self._machines[machine], setup=True) or any(
                    operation.tools for operation in operations
                )
                jobs = {each.job for each in batch}
                if machine in held_machines or jobs & held_jobs or (shares and any_absent):
                    held_machines.add(machine)
                    held_jobs |= jobs
                else:
                    steps += batch
        return steps

    def _is_open(self, saved: SavedStep) -> bool:
        job = self._seen[saved.job]
        return saved.step >= job.first_unstarted and job.job.operations[saved.step].shortest > 0

    def _slots(self, view: View) -> list[Slot]:
        """In the saved order, as far as no operation waits for a job that is still to come."""
        free = [free_at(view, each) for each in view.machines]
        if not (jobs := list(open_jobs(view, view.jobs.values(), free))):
            return []
        snapshot = self._snapshots.snapshot(view, jobs, free)
        open_steps = snapshot.open_steps
        keys = [(view.jobs[open_step.job].job.name, open_step.step) for open_step in open_steps]
        machines = [self._machines[self._places[key].machine] for key in keys]
        order: dict[_Step, int] = {}
        held: set[int] = set()
        for n in sorted(range(len(keys)), key=lambda n: self._places[keys[n]].rank):
            ahead = self._places[keys[n]].ahead
            if open_steps[n].job in held or not (
                ahead is None or ahead in order or self._is_past(ahead)
            ):
                held.add(open_steps[n].job)
            else:
                order[keys[n]] = n
        choices = [
            list(open_step.times).index(m)
            for open_step, m in zip(open_steps, machines, strict=True)
        ]
        _, times = planned(
            snapshot.problem, Schedule(np.array([*order.values()]), np.array(choices))
        )
        spans = times[["start", "end"]].tolist()
        return [
            Slot(open_steps[n].job, open_steps[n].step, machines[n], *spans[n])
            for n in order.values()
        ]

    def _is_past(self, key: _Step) -> bool:
        job = self._seen.get(key[0])
        return key[1] < job.first_unstarted if job else self._took_over
