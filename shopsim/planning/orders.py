"""A world's jobs as one planning problem, with all of them known from the start."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.random import new_stream
from shopsim.kernels.timing.operations import passed
from shopsim.model.errors import InputError
from shopsim.model.job_table import Floats, Ints, unpack
from shopsim.model.plan import INSTABILITY_COSTS, SavedPlan
from shopsim.model.time import NEVER, TICKS
from shopsim.model.view import JobState, MachineState, View
from shopsim.model.world import World
from shopsim.planning.rules.compiled import CompiledRule, seeding_rules
from shopsim.planning.rules.compiled_run import CompiledRun
from shopsim.planning.snapshot import SnapshotBuilder, open_job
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
        every = [JobState(n, j, j.operations[0], ready=j.release) for n, (j, _) in enumerate(jobs)]
        self.jobs = [job for state in every if (job := open_job(view, state))]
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
        self.snapshot = SnapshotBuilder(world.shop, INSTABILITY_COSTS).snapshot(view, self.jobs)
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

    def saved_plan(self, genes: Genes) -> SavedPlan:
        schedules = Schedules(self.problem, (), new_stream(0))
        order = np.argsort(schedules.decode(genes).start, kind="stable").tolist()
        machines = self.problem.machine[schedules.options(genes)].tolist()
        open_steps, names, shop = self.snapshot.open_steps, self.world.job_names, self.world.shop
        return [
            (names[open_steps[n].job], open_steps[n].step, shop.machines[machines[n]].name)
            for n in order
        ]

    def rules_plans(
        self, rules: Sequence[CompiledRule] = (), due: Ints | None = None
    ) -> Iterator[tuple[Ints, list[int]]]:
        """For each of a few rules, the order of the operations and their choices of machine.

        The rules take `due` for the jobs' due dates, where it is given.
        """
        jobs = self.world.jobs if due is None else self.world.jobs._replace(due=due)
        compiled_run, problem = (
            CompiledRun(replace(self.world, jobs=jobs), traced=True),
            self.problem,
        )
        rows = np.array(
            [self.world.jobs.first_operation[t.job] + t.step for t in self.snapshot.open_steps]
        )
        for rule in rules or seeding_rules():
            compiled_run.run(rule)
            machines, starts = (
                compiled_run.shop.trace["machine"][rows],
                compiled_run.shop.trace["start"][rows],
            )
            taken = problem.machine == np.repeat(machines, np.diff(problem.first_option))
            choices = np.flatnonzero(taken) - problem.first_option[:-1]
            yield np.argsort(starts, kind="stable"), choices.tolist()
