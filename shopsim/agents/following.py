"""The agent that follows a plan made ahead, and shifts it right when it is disturbed."""

from pathlib import Path

from pydantic import Field

from shopsim.model.agent import Agent
from shopsim.model.errors import RunError
from shopsim.model.job import Job
from shopsim.model.plan import Plan, SavedPlan, Slot
from shopsim.model.time import after
from shopsim.model.view import JobState, View
from shopsim.planning.options import Options


class FollowOptions(Options):
    plan: Path = Field(description="A schedule.csv, or its folder.")


class Follower(Agent):
    """The floor takes plans only for jobs that are there, so each arrival extends the plan."""

    def __init__(self, name: str, saved: SavedPlan) -> None:
        self.name, self.read_from_file = name, saved
        self._places: dict[tuple[str, int], tuple[int, str, tuple[str, int] | None]] = {}
        self._lengths: dict[str, int] = {}
        last: dict[str, tuple[str, int]] = {}
        for rank, (job, step, machine) in enumerate(saved):
            self._places[job, step] = rank, machine, last.get(machine)
            last[machine] = job, step
            self._lengths[job] = max(step + 1, self._lengths.get(job, 0))

    def begin(self, view: View) -> None:
        self._machines = {each.machine.name: each.index for each in view.machines}
        self._seen: dict[str, JobState] = {}
        self._took_over = view.now > 0

    def check(self, view: View, may_add_jobs: bool = False) -> bool:
        """Refuse a plan of other orders. Says whether a job that it lacks has just arrived.

        With `may_add_jobs` such a job is allowed, once there has been something to follow.
        """
        arrived = view.arrived if self._seen else list(view.jobs.values())
        may_add_jobs &= bool(self._seen)
        self._seen |= {job.job.name: job for job in arrived}
        added = [job for job in arrived if may_add_jobs and job.job.name not in self._lengths]
        misfits = [self._misfit(job.job) for job in arrived if job not in added]
        if arrived and view.all_arrived and not self._took_over:
            misfits += [
                f"the plan waits for job {ahead[0]}, which the shop does not have"
                for (name, _), (_, _, ahead) in self._places.items()
                if ahead and name in self._seen and ahead[0] not in self._seen
            ]
        if misfit := next(filter(None, misfits), None):
            raise RunError(f"Agent {self.name}: {misfit}. Make the plan for these very orders.")
        return bool(added)

    def _misfit(self, job: Job) -> str | None:
        for step, operation in enumerate(job.operations):
            _, machine, _ = self._places.get((job.name, step), (0, "", None))
            fits = operation.running or self._machines.get(machine) in operation.times
            if operation.shortest and not fits:
                fault = f"cannot run on {machine}" if machine else "has no place in the plan"
                return f"operation {step + 1} of job {job.name} {fault}"
        if (planned := self._lengths.get(job.name, 0)) > len(job.operations):
            return f"job {job.name} has no operation {planned}, which is in the plan"
        return None

    def plan(self, view: View) -> Plan | None:
        self.check(view)
        return self.extend(view)

    def extend(self, view: View) -> Plan | None:
        if view.plan and view.plan.binding and not view.arrived:
            return None
        open_steps = [
            (self._places[job.job.name, step], job, step)
            for job in view.jobs.values()
            for step in range(job.first_unstarted, len(job.job.operations))
            if job.job.operations[step].shortest
        ]
        return Plan(self._timed(view, open_steps), "arrival" if view.plan else "start")

    def _timed(
        self, view: View, steps: list[tuple[tuple[int, str, tuple[str, int] | None], JobState, int]]
    ) -> list[Slot]:
        """In the saved order, as far as no operation waits for a job that is still to come."""
        free = [each.machine.finish(view.now, each.work_left(view.now)) for each in view.machines]
        families, grid = [each.family for each in view.machines], view.shop.grid
        ready = {job.index: _ready(job, free, grid) for job in view.jobs.values()}
        slots: dict[tuple[str, int], Slot] = {}
        held: set[int] = set()
        for (_, name, ahead), job, step in sorted(steps, key=lambda each: each[0][0]):
            if job.index in held or not (ahead is None or ahead in slots or self._is_past(ahead)):
                held.add(job.index)
                continue
            index, operation = self._machines[name], job.job.operations[step]
            machine, family = view.shop.machines[index], job.job.family_at(step)
            begin = max(_earliest(job, step, ready[job.index], grid), free[index])
            setup = operation.setups.get(index, 0) + machine.changeover(families[index], family)
            start = machine.next_open(machine.finish(begin, setup))
            free[index], families[index] = machine.finish(start, operation.times[index]), family
            ready[job.index] = after(grid, free[index], operation.delay)
            slots[job.job.name, step] = Slot(job.index, step, index, start, free[index])
        return list(slots.values())

    def _is_past(self, key: tuple[str, int]) -> bool:
        job = self._seen.get(key[0])
        return key[1] < job.first_unstarted if job else self._took_over


def _earliest(job: JobState, step: int, ready: int, grid: int) -> int:
    """When a step may begin, if the job's last stay on a machine lets it go on at `ready`."""
    operations, first = job.job.operations, step
    while first > job.first_unstarted and not operations[first - 1].shortest:
        first -= 1
    for operation in operations[first:step]:
        ready = operation.passed(ready, grid)
    return max(ready, operations[step].not_before)


def _ready(job: JobState, free: list[int], grid: int) -> int:
    working = job.status == "working" and job.machine is not None
    return after(grid, free[job.machine or 0], job.operation.delay) if working else job.ready
