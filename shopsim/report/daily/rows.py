"""What a planner asks of today's plan, as a row for each step, order and machine."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopsim.log.history import History
from shopsim.log.lateness import Lateness
from shopsim.log.measures import earliest_completions
from shopsim.model.time import NEVER
from shopsim.planning.daily.planner import PlanWithOdds
from shopsim.planning.following import is_random

AT_RISK = 0.95
WAITS_FOR = {"worker": "a worker", "tool": "a tool", "components": "parts", "pool": "release"}


class StepRow(NamedTuple):
    machine: str
    position: int
    job: str
    operation: int
    label: str
    begin: int
    start: int
    end: int
    running: bool
    moved: bool
    order: int


class StintRow(NamedTuple):
    machine: str
    job: str
    label: str
    start: int
    end: int


class OrderRow(NamedTuple):
    job: str
    due: int | None
    completion: int
    on_time: float
    promise: int
    weight: float

    alone: int
    """Its completion if it had the shop to itself."""

    waits_at: str
    waiting: int

    @property
    def lateness(self) -> int:
        return 0 if self.due is None else max(0, self.completion - self.due)


class MachineRow(NamedTuple):
    machine: str
    work_centre: str
    operations: int

    load: int
    """Its setups and processing."""

    utilisation: float
    waiting: int
    busy_until: int


class PlanRows:
    def __init__(self, today: PlanWithOdds, history: History) -> None:
        self.today, self.history, self.book = today, history, today.book
        self.clock, self.has_odds = today.book.shop.clock, is_random(today.book.shop)

    @cached_property
    def steps(self) -> dict[str, list[StepRow]]:
        """By machine, in the order of the work."""
        today, machines, names = self.today, self.book.shop.machines, self.book.world.job_names
        steps: dict[str, list[StepRow]] = {machine.name: [] for machine in machines}
        moved = set(today.changes.moved if today.changes else ())
        for n in np.argsort(today.starts, kind="stable").tolist():
            open_step, name = self.book.open_steps[n], machines[today.machines[n]].name
            what = (
                names[open_step.job],
                open_step.step + 1,
                open_step.operation.label or str(open_step.step + 1),
            )
            times = int(today.begins[n]), int(today.starts[n]), int(today.ends[n])
            position, running = len(steps[name]) + 1, open_step.operation.running
            steps[name].append(
                StepRow(name, position, *what, *times, running, n in moved, open_step.job)
            )
        return steps

    @cached_property
    def orders(self) -> list[OrderRow]:
        today, world = self.today, self.book.world
        outages = [
            [(0, self.book.down[n])] if n in self.book.down else []
            for n in range(len(world.outages))
        ]
        alone = earliest_completions(world.shop, world.jobs, self.history.links, outages)
        waits: dict[int, Counter[str]] = defaultdict(Counter)
        for open_step, machine, wait in zip(
            self.book.open_steps, today.machines.tolist(), today.waits.tolist(), strict=True
        ):
            waits[open_step.job][self.book.centre_of[machine]] += wait
        if self.book.problem.side:
            self._add_other_waits(waits)
        return [
            OrderRow(
                name,
                None if world.jobs.due[job] >= NEVER else int(world.jobs.due[job]),
                int(today.completions[job]),
                float(today.on_time[job]),
                int(today.promises[job]),
                float(world.jobs.weight[job]),
                int(alone[job]),
                *((+waits[job]).most_common(1) or [("", 0)])[0],
            )
            for job, name in enumerate(world.job_names)
        ]

    def _add_other_waits(self, waits: dict[int, Counter[str]]) -> None:
        """Where an order waits longer for something else than in queues, name that."""
        jobs = range(len(self.history.job_names))
        for job, parts in enumerate(map(Lateness(self.history, jobs).parts, jobs)):
            cause = max(WAITS_FOR, key=parts.__getitem__)
            if parts[cause] > parts["queueing"]:
                waits[job] = Counter({WAITS_FOR[cause]: parts[cause]})

    @cached_property
    def stints(self) -> dict[str, list[StintRow]]:
        """By worker, in the order of the work."""
        history, shop = self.history, self.book.shop
        steps = dict(zip(self.book.orders.rows.tolist(), self.book.open_steps, strict=True))
        rows: dict[str, list[StintRow]] = {worker.name: [] for worker in shop.workers}
        for *stint, attended in zip(
            *(each.tolist() for each in history.stints), history.attended, strict=True
        ):
            worker, machine, start, end = stint
            for step in (steps[each] for each in attended):
                what = history.job_names[step.job], step.operation.label or str(step.step + 1)
                rows[shop.workers[worker].name].append(
                    StintRow(shop.machines[machine].name, *what, start, end)
                )
        return rows

    @cached_property
    def at_risk(self) -> list[OrderRow]:
        """The late orders, the worst first, and then those at risk."""
        rows = [row for row in self.orders if row.lateness or row.on_time < AT_RISK]
        return sorted(rows, key=lambda row: (-row.weight * row.lateness, row.on_time))

    @cached_property
    def machines(self) -> list[MachineRow]:
        today, rows, makespan = self.today, [], int(self.today.completions.max())
        waiting = np.bincount(today.machines, today.waits, len(self.steps))
        for index, machine in enumerate(self.book.shop.machines):
            steps = self.steps[machine.name]
            hours, stays = self.book.shop.staffed[index], {(step.begin, step.end) for step in steps}
            load = sum(hours.worked(end) - hours.worked(begin) for begin, end in stays)
            share, until = load / (hours.worked(makespan) or 1), steps[-1].end if steps else 0
            centre = self.book.centre_of[index]
            rows.append(
                MachineRow(
                    machine.name, centre, len(steps), load, share, int(waiting[index]), until
                )
            )
        return rows
