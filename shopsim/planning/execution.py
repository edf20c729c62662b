"""What the floor makes of a plan for fixed orders: as stated, and under failures and variability.

With side constraints the decoder's times are only the plan's intent, since the floor settles who
gets a worker and when a job leaves the pool. So there the compiled engine follows the plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from threading import Lock
from typing import NamedTuple

import numpy as np

from shopsim.kernels.dispatching.side_state import PLANNED
from shopsim.kernels.plans.following import TIMES, Schedule
from shopsim.kernels.plans.problem import Genes, Problem
from shopsim.kernels.random import new_stream
from shopsim.kernels.records import NONE, Records
from shopsim.kernels.timing.random_failures import TOO_LATE
from shopsim.model.job_table import Floats, Ints, JobTable, offsets
from shopsim.model.plan import SavedPlan, SavedStep
from shopsim.model.shop import Shop
from shopsim.planning import following
from shopsim.planning.orders import Orders
from shopsim.planning.rules.compiled import built_in_rule
from shopsim.planning.rules.compiled_run import CompiledRun, Planned
from shopsim.scenario.drawing.jobs import Streams
from shopsim.scenario.drawing.world import with_surprises
from shopsim.search.schedules import Schedules

_MOST_ROUNDS = 6
_MOST_KEPT = 200_000  # operations of sampled worlds
_SAMPLES = 13  # the key of their streams


class Execution(NamedTuple):
    schedule: Schedule

    completions: Ints
    """Of all jobs, also those that need no machine."""

    times: Records
    """A record of `TIMES` for each open step."""


def executor(orders: Orders, problem: Problem, shop: Shop) -> "Executor":
    """The problem is that of the orders, or one with more capacity in this shop."""
    return (SideExecutor if problem.side else Executor)(orders, problem, shop)


class Executor:
    def __init__(self, orders: Orders, problem: Problem, shop: Shop) -> None:
        self._orders, self._problem, self._shop = orders, problem, shop

    def planned(self, schedule: Schedule) -> Execution:
        ends, times = following.planned(self._problem, schedule)
        return Execution(schedule, self._of_all_jobs(ends[np.newaxis])[0], times)

    def sampled(self, schedule: Schedule, samples: int, seed: int) -> Ints:
        """A row of completions for each sample; just one where nothing is random."""
        ends = following.sampled(self._shop, self._problem, schedule, samples, seed)
        return self._of_all_jobs(ends)

    def repeated(self, schedule: Schedule, times: Records) -> Execution | None:
        """An earlier plan with its times, if it can still be followed."""
        return self.planned(schedule)

    def saved(self, execution: Execution) -> SavedPlan:
        schedule, steps = execution.schedule, self._orders.snapshot.open_steps
        times = execution.times if schedule.times is None else schedule.times
        machines = self._problem.machine[self._options(schedule)].tolist()
        names, spans = self._orders.world.job_names, times[["begin", "start", "end"]].tolist()
        return [
            SavedStep(
                names[steps[n].job], steps[n].step, self._shop.machines[machines[n]].name, *spans[n]
            )
            for n in schedule.order.tolist()
        ]

    def _options(self, schedule: Schedule) -> Ints:
        return np.asarray(self._problem.first_option[:-1] + schedule.choices, np.int64)

    def _of_all_jobs(self, completions: Ints) -> Ints:
        every = np.empty((len(completions), len(self._orders.world.job_names)), np.int64)
        every[:, [job.state.index for job in self._orders.jobs]] = completions
        for job, end in self._orders.instant_ends.items():
            every[:, job] = end
        return every


class SideExecutor(Executor):
    def __init__(self, orders: Orders, problem: Problem, shop: Shop) -> None:
        super().__init__(orders, problem, shop)
        world, self._rows = orders.world, orders.rows
        self._down = [*map(list, world.outages), *[[]] * (len(shop.machines) - len(world.outages))]
        jobs = _with_options(world.jobs, self._rows, problem)
        nothing: list[tuple[()]] = [()] * len(shop.machines)
        self._world = replace(world, shop=shop, jobs=jobs, outages=self._down, wear=nothing)
        self._run = CompiledRun(self._world, traced=True)
        self._schedules, self._lock = Schedules(problem, (), new_stream(0)), Lock()
        self._kept: dict[tuple[int, int], list[CompiledRun]] = {}

    def planned(self, schedule: Schedule) -> Execution:
        """The times that it gives become the plan, until following them changes nothing."""
        with self._lock:
            if schedule.times is None:
                schedule = self._decoded(schedule)
            for _ in range(_MOST_ROUNDS):
                execution = self._follow(schedule)
                assert execution and schedule.times is not None
                if (execution.times["begin"] == schedule.times["begin"]).all():
                    return execution._replace(schedule=schedule._replace(times=execution.times))
                schedule = _in_order(schedule, execution.times)
        assert execution
        return execution

    def repeated(self, schedule: Schedule, times: Records) -> Execution | None:
        problem, schedule = self._problem, _in_order(schedule, times)
        machines = problem.machine[self._options(schedule)].tolist()
        batches: dict[tuple[int, int], list[int]] = {}
        for n, key in enumerate(zip(machines, times["begin"].tolist(), strict=True)):
            if not self._orders.snapshot.open_steps[n].operation.running:
                batches.setdefault(key, []).append(int(problem.family[n]))
        for (machine, _), families in batches.items():
            if len(families) > self._shop.machines[machine].batch or len({*families}) > 1:
                return None
        return self._follow(schedule)

    def sampled(self, schedule: Schedule, samples: int, seed: int) -> Ints:
        execution = self.planned(schedule)
        if not following.is_random(self._shop):
            return execution.completions[np.newaxis]
        plan = self._plan(execution.schedule)
        with self._lock:
            return np.array([_completions(run, plan) for run in self._runs(samples, seed)])

    def with_times(self, execution: Execution, times: Floats) -> Ints:
        """A row of completions for each column of `times`, which has a row for each option."""
        plan, actual = self._plan(execution.schedule), self._run.shop.routes.actual
        ours, theirs = plan.operations["option"][self._rows], self._options(execution.schedule)
        with self._lock:
            stated, found = actual.copy(), []
            for column in times[theirs].T:
                actual[ours] = column
                found.append(_completions(self._run, plan))
            actual[:] = stated
        return np.array(found)

    def _runs(self, samples: int, seed: int) -> Iterator[CompiledRun]:
        streams = (Streams(seed).child(_SAMPLES, sample) for sample in range(samples))
        runs = (CompiledRun(with_surprises(self._world, self._down, each)) for each in streams)
        if samples * len(self._rows) > _MOST_KEPT:
            return runs
        if (samples, seed) not in self._kept:
            self._kept[samples, seed] = list(runs)
        return iter(self._kept[samples, seed])

    def _decoded(self, schedule: Schedule) -> Schedule:
        genes = self._schedules.encode(schedule.order, schedule.choices.tolist())
        return Schedule(
            self._schedules.order(genes), schedule.choices, times_of(self._schedules, genes)
        )

    def _follow(self, schedule: Schedule) -> Execution | None:
        if (state := self._run.run(built_in_rule("fifo"), self._plan(schedule))) is None:
            return None
        trace, times = self._run.shop.trace[self._rows], np.empty(len(self._rows), TIMES)
        for field in TIMES.names or ():
            times[field] = trace[field]
        assert self._problem.side
        running = self._problem.side.fixed[: self._problem.side.running]
        times["begin"][running] = times["start"][running]
        return Execution(schedule, state.jobs["ready"].copy(), times)

    def _plan(self, schedule: Schedule) -> Planned:
        jobs, side = self._world.jobs, self._problem.side
        assert side and schedule.times is not None
        order = schedule.order[~np.isin(schedule.order, side.fixed[: side.running])]
        rows, begins = self._rows[order], schedule.times["begin"][order]
        options = jobs.first_option[rows] + schedule.choices[order]
        machines, planned = jobs.machine[options], np.zeros(len(jobs.delay), PLANNED)
        planned["row"] = np.repeat(np.arange(len(jobs.due)), np.diff(jobs.first_operation))
        planned["option"] = jobs.first_option[:-1]
        planned["option"][rows], planned["begin"][rows] = options, begins
        if not self._shop.release:
            arrived = np.maximum.accumulate(jobs.release[planned["row"][rows]])
            skills = side.staff.machines[machines]
            shares = (side.tool_set[order] > 0) | (skills["last_skill"] > skills["first_skill"])
            planned["held_until"][rows] = (
                shares * arrived[np.searchsorted(begins, begins, "right") - 1]
            )
        firsts = np.full(len(self._shop.machines), NONE)
        by_machine = np.argsort(machines, kind="stable")
        rows, machines = rows[by_machine], machines[by_machine]
        planned["next"][rows] = np.where(
            np.diff(machines, append=NONE) == 0, np.roll(rows, -1), NONE
        )
        used, places = np.unique(machines, return_index=True)
        firsts[used] = rows[places]
        return Planned(planned, firsts)


def times_of(schedules: Schedules, genes: Genes) -> Records:
    """For `Schedule.times`."""
    timetable, times = schedules.decode(genes), np.zeros(schedules.operations, TIMES)
    assert timetable.side
    times["begin"] = timetable.side.operations["begin"]
    times["start"], times["end"] = timetable.start, timetable.end
    return times


def _in_order(schedule: Schedule, times: Records) -> Schedule:
    order = schedule.order[np.argsort(times["begin"][schedule.order], kind="stable")]
    return Schedule(order, schedule.choices, times)


def _completions(run: CompiledRun, plan: Planned) -> Ints:
    state = run.run(built_in_rule("fifo"), plan)
    return np.full(len(run.jobs), TOO_LATE) if state is None else state.jobs["ready"].copy()


def _with_options(jobs: JobTable, rows: Ints, problem: Problem) -> JobTable:
    """The operations in these rows get the problem's options."""
    counts, starts, details = (
        np.diff(jobs.first_option),
        jobs.first_option[:-1].copy(),
        jobs.all_details(),
    )
    counts[rows], starts[rows] = np.diff(problem.first_option), problem.first_option[:-1]
    starts[rows] += len(jobs.time)
    firsts = offsets(counts)
    picked = np.repeat(starts - firsts[:-1], counts) + np.arange(firsts[-1])
    pairs = (
        (jobs.machine, problem.machine),
        (jobs.time, problem.time),
        (details.setup, problem.setup),
    )
    machine, time, setup = (np.concatenate(pair)[picked] for pair in pairs)
    details = details._replace(setup=setup)
    return jobs._replace(
        first_option=firsts, machine=machine, time=time, actual=time.copy(), details=details
    )
