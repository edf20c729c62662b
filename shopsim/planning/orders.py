"""A world's jobs as one planning problem, with all of them known from the start."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from shopsim.kernels.dispatching.state import State
from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.random import new_stream
from shopsim.kernels.timing.operations import passed
from shopsim.model.errors import InputError
from shopsim.model.job_table import Floats, Ints, unpack
from shopsim.model.plan import INSTABILITY_COSTS
from shopsim.model.time import NEVER, TICKS
from shopsim.model.view import JobState, MachineState, View
from shopsim.model.world import World
from shopsim.planning.open_jobs import open_jobs
from shopsim.planning.rules.compiled import CompiledRule, seeding_rules
from shopsim.planning.rules.compiled_run import CompiledRun, side_constraints
from shopsim.planning.snapshot import SnapshotBuilder
from shopsim.search.schedules import Schedules


class Orders:
    def __init__(self, world: World, down: Mapping[int, int] | None = None) -> None:
        """`down` says when the machines that are down at time 0 will be back."""
        machines, down = world.shop.machines, down or {}
        outages = [[(0, down[index])] if index in down else [] for index in range(len(machines))]
        nothing: list[tuple[()]] = [()] * len(machines)

        self.world = replace(
            world, jobs=world.jobs._replace(actual=world.jobs.time), outages=outages, wear=nothing
        )
        """As it is planned: with no further failure, and with every time as stated."""

        states = tuple(MachineState(n, m, family=m.initial_family) for n, m in enumerate(machines))
        for index, back in down.items():
            states[index].up = back < NEVER
        view = View(world.shop, states, world.agent_seed)
        jobs = unpack(self.world.jobs, world.job_names, world.families)
        entries = _entries(self.world).tolist()
        every = [JobState(n, j, j.operations[0], ready=entries[n]) for n, (j, _) in enumerate(jobs)]
        view.jobs = dict(enumerate(every))
        self.jobs = sorted(open_jobs(view, every), key=lambda job: job.state.index)
        for state in every if NEVER in down.values() else ():
            for operation in (each for each in state.job.operations if each.shortest):
                if not any(states[machine].up for machine in operation.times):
                    name = machines[min(operation.times)].name
                    raise InputError(
                        f"{state.job.name} needs {name}, which is down for ever. Say until when."
                    )
        if not self.jobs:
            raise InputError(
                "no operation takes any time on a machine, so there is nothing to plan."
            )
        builder = SnapshotBuilder(world.shop, INSTABILITY_COSTS)
        self.snapshot = builder.snapshot(view, self.jobs, with_side=bool(side_constraints(world)))
        job, step = np.array([each[:2] for each in self.snapshot.open_steps]).T

        self.rows: Ints = world.jobs.first_operation[job] + step
        """Each open step's operation in the world's table."""

        for index, back in down.items():
            self.snapshot.problem.machine_ready[index] = back if back < NEVER else 0
        # Tardiness is a weighted mean, as a run measures it, and the makespan counts from time 0.
        total, problem = float(world.jobs.weight.sum()) or 1.0, self.snapshot.problem
        self.problem = problem._replace(weight=problem.weight / total, from_zero=True)

        planned = {job.state.index for job in self.jobs}
        others = [state for state in every if state.index not in planned]
        instant = [state.job for state in others]
        grid = world.shop.grid
        ends = [reduce(partial(passed, grid), j.operations, j.release) for j in instant]

        self.instant_ends = {state.index: end for state, end in zip(others, ends, strict=True)}
        """The completion of each job that needs no machine."""

        self._least_makespan = max(ends, default=0) / TICKS
        self._fixed_tardiness = sum(
            job.weight * max(0, end - (NEVER if job.due is None else job.due)) / TICKS / total
            for job, end in zip(instant, ends, strict=True)
        )

    def with_instant_jobs(self, names: tuple[str, ...], values: Floats) -> Floats:
        """Jobs that need no machine are not planned, but count towards the objectives."""
        values = values.copy()
        for column, name in enumerate(names):
            if name in ("makespan", "expected_makespan"):
                values[:, column] = np.maximum(values[:, column], self._least_makespan)
            elif name in ("weighted_tardiness", "expected_tardiness"):
                values[:, column] += self._fixed_tardiness
        return values

    def schedule_of(self, genes: Genes) -> Schedule:
        schedules = Schedules(self.problem, (), new_stream(0))
        return Schedule(schedules.order(genes), genes[schedules.operations :].astype(np.int64))

    def objectives_of(self, completions: Ints) -> dict[str, Floats]:
        """For each row of all jobs' completions."""
        jobs = self.world.jobs
        late = np.maximum(0, completions - jobs.due) / TICKS
        tardiness = (late * jobs.weight).sum(axis=1) / (jobs.weight.sum() or 1)
        return {"makespan": completions.max(axis=1) / TICKS, "weighted_tardiness": tardiness}

    def rules_plans(
        self, rules: Sequence[CompiledRule] = (), due: Ints | None = None
    ) -> Iterator[tuple[Ints, list[int]]]:
        """For each of a few rules, the order of the operations and their choices of machine.

        The rules take `due` for the jobs' due dates, where it is given.
        """
        jobs = self.world.jobs if due is None else self.world.jobs._replace(due=due, inherited=None)
        run, problem = CompiledRun(replace(self.world, jobs=jobs), traced=True), self.problem
        for rule in rules or seeding_rules():
            run.run(rule)
            machines, starts = (run.shop.trace[field][self.rows] for field in ("machine", "begin"))
            taken = problem.machine == np.repeat(machines, np.diff(problem.first_option))
            choices = np.flatnonzero(taken) - problem.first_option[:-1]
            yield np.argsort(starts, kind="stable"), choices.tolist()


def _entries(world: World) -> Ints:
    """When each job is taken to leave the pool: as it does under the best of a few rules."""
    if not world.shop.release:
        return world.jobs.release
    jobs, run = world.jobs, CompiledRun(world)
    states = [state for rule in seeding_rules() if (state := run.run(rule))]

    def cost(state: State) -> tuple[float, int]:
        ends = state.jobs["ready"]
        return float((np.maximum(0, ends - jobs.due) * jobs.weight).sum()), int(ends.max())

    best = min(states, key=cost, default=None)
    return best.side.jobs["entered"] if best and best.side else jobs.release
