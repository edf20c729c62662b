"""The agent that follows a plan made ahead, and shifts it right when it is disturbed."""

from pathlib import Path

from pydantic import Field

from shopsim.model.agent import Agent
from shopsim.model.errors import RunError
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
        last: dict[str, tuple[str, int]] = {}
        for rank, (job, step, machine) in enumerate(saved):
            self._places[job, step] = rank, machine, last.get(machine)
            last[machine] = job, step

    def begin(self, view: View) -> None:
        self._machines = {each.machine.name: each.index for each in view.machines}
        self._seen: dict[str, JobState] = {job.job.name: job for job in view.jobs.values()}
        self._took_over = view.now > 0

    def misfit(self, view: View) -> str | None:
        """What the plan has no place for, among the jobs that have just arrived."""
        for job in view.arrived if view.plan and view.plan.binding else view.jobs.values():
            for step, operation in enumerate(job.job.operations):
                if operation.running:
                    continue
                _, machine, _ = self._places.get((job.job.name, step), (0, "", None))
                if operation.shortest and self._machines.get(machine) not in operation.times:
                    fault = f"cannot run on {machine}" if machine else "has no place in the plan"
                    return f"operation {step + 1} of job {job.job.name} {fault}"
        return None

    def plan(self, view: View) -> Plan | None:
        self._seen |= {job.job.name: job for job in view.arrived}
        if view.plan and view.plan.binding and not view.arrived:
            return None
        if misfit := self.misfit(view):
            raise RunError(f"Agent {self.name}: {misfit}. Make the plan for these very orders.")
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
        ready: dict[int, int] = {}
        slots: dict[tuple[str, int], Slot] = {}
        held: set[int] = set()
        for (_, name, ahead), job, step in sorted(steps, key=lambda each: each[0][0]):
            if job.index in held or not (ahead is None or ahead in slots or self._is_past(ahead)):
                held.add(job.index)
                continue
            index, operation = self._machines[name], job.job.operations[step]
            machine, family = view.shop.machines[index], job.job.family_at(step)
            goes_on = ready.get(job.index) or _ready(job, free, grid)
            begin = max(_earliest(job, step, goes_on, grid), free[index])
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
