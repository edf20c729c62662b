"""Carrying yesterday's plan over to today's orders, and telling what has changed."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from shopsim.kernels.plans.following import TIMES, Schedule
from shopsim.kernels.plans.problem import UNPLANNED, Problem
from shopsim.model.errors import InputError, some
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER
from shopsim.planning.daily.order_book import OrderBook
from shopsim.planning.execution import Execution
from shopsim.planning.following import jobs_of
from shopsim.readers.plans.previous_plan import OldStep, PreviousPlan

_ROUNDING = 1000  # ticks, which a change of unit may cost


class Changes(NamedTuple):
    moved: list[int]
    """The operations that changed machine or order."""

    # The rest are jobs.
    new: list[int]
    now_late: list[int]

    later: dict[int, int]
    """By how much, the most first."""

    gone: list[str]


class CarryOver:
    def __init__(self, book: OrderBook, previous: PreviousPlan) -> None:
        self._book, self._previous = book, previous
        self._machines = {machine.name: n for n, machine in enumerate(book.shop.machines)}
        self._check_shop()
        names, known = (
            book.world.job_names,
            _numbered((s.job, s.label) for s in sorted(previous.steps, key=lambda s: s.start)),
        )
        by_key = dict(zip(known, sorted(previous.steps, key=lambda s: s.start), strict=True))
        keys = _numbered(
            (names[t.job], t.operation.label or str(t.step + 1)) for t in book.open_steps
        )

        self.old: list[OldStep | None] = [by_key.get(key) for key in keys]
        """Each operation's place in the previous plan."""

        self._old_machines = [self._machine_for(step) for step in self.old]
        self.schedule = self._schedule()

    def _check_shop(self) -> None:
        old = self._previous.machines
        shared = [name for name in old if self._machine_named(name) is not None]
        orders = self._previous.orders.keys() & set(self._book.world.job_names)
        if len(shared) * 2 < min(len(old), len(self._machines)) or not (
            orders or len(shared) == len(old)
        ):
            raise InputError(
                f"--previous: that is a plan of another shop, with the machines {some(old)} and "
                f"the orders {some(list(self._previous.orders), 3)}. "
                "Name this shop's plan, or leave it out."
            )

    def _machine_named(self, name: str) -> int | None:
        """A lone `Mill` is `Mill 1` once there are two."""
        known = self._machines
        return next(
            (known[n] for n in (name, f"{name} 1", name.removesuffix(" 1")) if n in known), None
        )

    def _machine_for(self, step: OldStep | None) -> int | None:
        return step and self._machine_named(step.machine)

    def _schedule(self) -> Schedule:
        """Running work comes first, and new work last, on its fastest machine."""
        open_steps, jobs = self._book.open_steps, jobs_of(self._book.problem)
        has_side = self._book.problem.side is not None
        starts = np.array([(s.begin if has_side else s.start) if s else NEVER for s in self.old])
        starts[self._book.running().order] = -NEVER
        for later in np.flatnonzero(jobs[1:] == jobs[:-1]).tolist():
            starts[later + 1] = max(starts[later + 1], starts[later])
        choices = [
            list(open_step.times).index(
                old
                if old is not None and old in open_step.times
                else min(open_step.times, key=open_step.times.__getitem__)
            )
            for open_step, old in zip(open_steps, self._old_machines, strict=True)
        ]
        return Schedule(np.argsort(starts, kind="stable"), np.array(choices))

    def problem(self) -> Problem:
        """With the previous times, from which a plan's instability counts."""
        times = [
            (max(0, s.start), max(0, s.end)) if s else (UNPLANNED, UNPLANNED) for s in self.old
        ]
        old_start, old_end = np.array(times).T.copy()
        return self._book.problem._replace(old_start=old_start, old_end=old_end)

    def frozen(self, until: int) -> Schedule:
        """The running work, and all that was to begin before `until` and still can as it was."""
        open_steps, order = self._book.open_steps, self.schedule.order
        keeps = np.zeros(len(open_steps), bool)
        for n, (open_step, step) in enumerate(zip(open_steps, self.old, strict=True)):
            follows = n == 0 or open_steps[n - 1].job != open_step.job or keeps[n - 1]
            was_due = (
                step is not None and step.begin < until and self._old_machines[n] in open_step.times
            )
            keeps[n] = open_step.operation.running or (follows and was_due)
        return Schedule(order[keeps[order]], self.schedule.choices)

    def unchanged(self) -> Execution | None:
        """That plan, if the shop and its orders are as it expected them."""
        jobs, previous = self._book.world.jobs, self._previous
        if None in self.old or set(previous.machines) != self._machines.keys():
            return None
        for name, due, weight in zip(
            self._book.world.job_names, jobs.due.tolist(), jobs.weight.tolist(), strict=True
        ):
            old = previous.orders.get(name)
            if (
                not old
                or old.weight != weight
                or abs((NEVER if old.due is None else old.due) - due) > _ROUNDING
            ):
                return None
        times = np.array([(0, max(0, s.begin), s.start, s.end) for s in self.old if s], TIMES)
        found = self._book.executor.repeated(self.schedule, times)
        same = found and (np.abs(found.times["end"] - times["end"]) <= _ROUNDING).all()
        return (
            found if same and sum(s.start >= 0 for s in previous.steps) <= len(self.old) else None
        )

    def changes(self, schedule: Schedule, completions: Ints) -> Changes:
        jobs, names, orders = (
            self._book.world.jobs,
            self._book.world.job_names,
            self._previous.orders,
        )
        known = {job: orders[name] for job, name in enumerate(names) if name in orders}
        delays = {job: int(completions[job]) - old.completion for job, old in known.items()}
        return Changes(
            moved=self._moved(schedule),
            new=[job for job in range(len(names)) if job not in known],
            now_late=[
                job
                for job, old in known.items()
                if completions[job] > jobs.due[job]
                and (old.due is None or old.completion <= old.due)
            ],
            later={
                job: delays[job]
                for job in sorted(delays, key=lambda j: -delays[j])
                if delays[job] > _ROUNDING
            },
            gone=sorted(orders.keys() - set(names)),
        )

    def _moved(self, schedule: Schedule) -> list[int]:
        """The fewest operations whose moves give the new order, and those on another machine."""
        machines, moved = self._book.machines_of(schedule).tolist(), []
        stayed: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for operation in schedule.order.tolist():
            if step := self.old[operation]:
                if machines[operation] == self._old_machines[operation]:
                    stayed[machines[operation]].append((step.start, operation))
                else:
                    moved.append(operation)
        for sequence in stayed.values():
            moved += {operation for _, operation in sequence} - _longest_rising(sequence)
        return sorted(moved)


def _numbered(keys: Iterable[tuple[str, str]]) -> list[tuple[str, str, int]]:
    """A name may come twice in a job. They count from the end, since finished ones drop out."""
    listed = list(keys)
    left, numbered = Counter(listed), []
    for key in listed:
        left[key] -= 1
        numbered.append((*key, left[key]))
    return numbered


def _longest_rising(sequence: list[tuple[int, int]]) -> set[int]:
    """The operations of a longest subsequence whose previous starts rise."""
    ends: list[tuple[int, int]] = []
    before: dict[int, int] = {}
    for entry in sequence:
        place = bisect_left(ends, entry)
        before[entry[1]] = ends[place - 1][1] if place else -1
        ends[place : place + 1] = [entry]
    kept, operation = set(), ends[-1][1]
    while operation >= 0:
        kept.add(operation)
        operation = before[operation]
    return kept
