"""The agent: at each critical event it searches for a front of plans and picks one."""

import warnings
from functools import partial
from itertools import islice
from numbers import Integral

import numpy as np

from shopsim.agents.following import Follower
from shopsim.agents.rescheduling.options import ReschedulingOptions
from shopsim.agents.rescheduling.population import first_population
from shopsim.agents.rescheduling.snapshot import OpenJob, Photographer, Snapshot, open_job
from shopsim.kernels.problem import Genes
from shopsim.kernels.random import new_stream
from shopsim.model.agent import Agent
from shopsim.model.errors import RunError, ShopsimWarning
from shopsim.model.plan import Front, Plan, Slot
from shopsim.model.time import NEVER, to_ticks
from shopsim.model.view import JobState, View
from shopsim.readers.tables.saved_plan import read_saved_plan
from shopsim.search.decision import best_utility, least_sum
from shopsim.search.memetic import Memetic
from shopsim.search.optimiser import Budget, Search
from shopsim.search.schedules import Schedules

_DECISIONS = {"ahp": best_utility, "sum": least_sum}


class Rescheduler(Agent):
    def __init__(self, name: str, options: ReschedulingOptions) -> None:
        self.name, self.options = name, options
        self._period = to_ticks(options.period or 0)
        self._follower = options.plan and Follower(name, read_saved_plan(options.plan))
        self.read_from_file = self._follower and self._follower.read_from_file

    def begin(self, view: View) -> None:
        costs = self.options.earlier_start, self.options.later_start, self.options.later_end
        self._photographer = Photographer(view.shop, costs, self.options.blocked_weight)
        self._has_planned = view.plan is not None
        self._follows, self._beyond_horizon = bool(self._follower), False
        if self._follower:
            self._follower.begin(view)

    def wake(self, view: View) -> int | None:
        return (view.now // self._period + 1) * self._period if self._period else None

    def plan(self, view: View) -> Plan | None:
        trigger = self._trigger(view)
        if self._follower and self._follows:
            misfit = self._follower.misfit(view)
            if not (misfit or view.failed or view.repaired):
                return self._follower.plan(view)
            self._follows, self._has_planned = False, view.plan is not None
            trigger = "arrival" if misfit else "failure" if view.failed else "repair"
        if trigger is None:
            return None
        jobs = self._open_jobs(view)
        if not jobs:
            return Plan([], trigger)
        return self._new_plan(view, self._photographer.snapshot(view, jobs), trigger)

    def _new_plan(self, view: View, snapshot: Snapshot, trigger: str) -> Plan:
        schedules, search = self.search(snapshot, not self._has_planned, view, view.seed, view.now)
        self._has_planned = True
        weights = self.options.weights_for(schedules.objectives, view)
        front = Front(schedules.objectives, search.front.objectives, weights)
        choice = self._choose(front)
        slots = slots_of(schedules, snapshot, search.front.genes[choice])
        return Plan(slots, trigger, front=front, choice=choice)

    def search(
        self, snapshot: Snapshot, is_first: bool, view: View | None, *seed: int
    ) -> tuple[Schedules, Search]:
        """The first plan has no plan before it, to be stable against or to start from.

        The view gives the preferences, which steer local search.
        """
        options, stable = self.options, self.options.stability and not is_first
        objectives = [name for name in options.objectives if stable or name != "stability"]
        schedules = Schedules(snapshot.problem, objectives, new_stream(*seed))
        optimiser, toolbox = options.optimiser(), schedules.toolbox(options.rates())
        if options.heuristic and not is_first:
            toolbox.register("populate", first_population, schedules, snapshot, options)
        options.equip(optimiser, toolbox, schedules)
        weights = options.weights_for(objectives, view) if view else [1.0] * len(objectives)
        memetic = Memetic(options.local_search, weights, as_prices=options.decision == "sum")
        budget = Budget(options.evaluations)
        return schedules, memetic.search(schedules, optimiser, toolbox, budget, options.population)

    def is_urgent(self, state: JobState) -> bool:
        return state.job.weight >= self.options.urgent_weight

    def _trigger(self, view: View) -> str | None:
        options = self.options
        happened = {
            "failure": view.failed,
            "repair": view.repaired,
            "urgent": any(map(self.is_urgent, view.arrived)),
            "arrival": view.arrived,
        }
        if view.plan is None or not view.plan.binding:
            return "handover" if view.now else "start"
        for trigger, occurred in happened.items():
            if occurred and trigger in options.triggers:
                return trigger
        if self._period and view.now % self._period == 0 and view.jobs:
            return "period"
        return "backlog" if self._has_backlog(view) else None

    def _has_backlog(self, view: View) -> bool:
        """Whether all planned work is done and enough jobs wait; at the end, any is enough."""
        if not (view.all_arrived or self._beyond_horizon or "backlog" in self.options.triggers):
            return False
        if any(machine.planned or (machine.job and machine.up) for machine in view.machines):
            return False
        waiting = filter(None, (open_job(view, state) for state in view.jobs.values()))
        enough = 0 if view.all_arrived else self.options.backlog
        return next(islice(waiting, enough, None), None) is not None

    def _open_jobs(self, view: View) -> list[OpenJob]:
        """In the order of arrival, and no more than the horizon holds."""
        states, room, jobs = list(view.jobs.values()), self.options.horizon, []
        if sum(len(state.job.operations) - state.step for state in states) > room:
            states.sort(key=partial(_leisure, view.now))
        for job in filter(None, (open_job(view, state) for state in states)):
            if room <= 0:
                self._note_horizon()
                break
            jobs.append(job)
            room -= len(job.tasks)
        return sorted(jobs, key=lambda job: job.state.index)

    def _note_horizon(self) -> None:
        if not self._beyond_horizon:
            message = (
                f"More than {self.options.horizon} operations wait, so agent {self.name} plans "
                "only the most pressing jobs at a time. Its option horizon sets how many."
            )
            warnings.warn(message, ShopsimWarning, stacklevel=2)
        self._beyond_horizon = True

    def _choose(self, front: Front) -> int:
        front.values.flags.writeable = False  # the log records these very values
        choice = (self.options.choose or _DECISIONS[self.options.decision])(front)
        if not isinstance(choice, Integral) or not 0 <= int(choice) < len(front):
            raise RunError(
                f"The chooser of agent {self.name} gave {choice!r:.60}. It must give the index of "
                f"a plan on the front, here from 0 to {len(front) - 1}."
            )
        return int(choice)


def _leisure(now: int, state: JobState) -> float:
    """The weighted modified due date: small for a heavy job that is short and due soon."""
    job = state.job
    work = sum(operation.least_work for operation in job.operations[state.step :])
    return max(work, NEVER if job.due is None else job.due - now) / (job.weight or 1e-9)


def slots_of(schedules: Schedules, snapshot: Snapshot, genes: Genes) -> list[Slot]:
    timetable = schedules.decode(genes)
    machines = snapshot.problem.machine[schedules.options(genes)]
    rows = np.column_stack([machines, timetable.start, timetable.end]).tolist()
    return [Slot(task.job, task.step, *row) for task, row in zip(snapshot.tasks, rows, strict=True)]
