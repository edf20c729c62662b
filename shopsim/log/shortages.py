"""How long work stood still for want of a worker or a tool."""

from bisect import bisect_right
from collections import Counter
from itertools import accumulate, pairwise

import numpy as np

from shopsim.log.history import NOT_YET, History
from shopsim.model.shop import Machine
from shopsim.model.time import NEVER, Interval, merge, subtract


class _Total:
    """The machine's time on shift within some intervals."""

    def __init__(self, machine: Machine, intervals: list[Interval]) -> None:
        self._worked = machine.worked
        self._spans = [(machine.worked(start), machine.worked(end)) for start, end in intervals]
        self._before = list(accumulate((end - start for start, end in self._spans), initial=0))

    def between(self, since: int, until: int) -> int:
        return self._until(self._worked(until)) - self._until(self._worked(since))

    def _until(self, worked: int) -> int:
        count = bisect_right(self._spans, (worked, NEVER))
        return self._before[count] - (max(0, self._spans[count - 1][1] - worked) if count else 0)


class Shortages:
    def __init__(self, history: History) -> None:
        self._history, self._whole = history, [(0, history.now + 1)]
        operations, self._details = history.operations, history.jobs.all_details()
        begins = np.where(
            operations.setup_start == NOT_YET, operations.start, operations.setup_start
        )
        ends = np.where(operations.end == NOT_YET, history.now, operations.end)
        self._stays = np.column_stack([np.where(self._details.running, 0, begins), ends])
        self._totals: dict[tuple[int, bool, tuple[int, ...]], tuple[_Total, _Total]] = {}
        self._unattended: dict[int, _Total] = {}

    def in_queue(self, operation: int, machine: int, since: int, until: int) -> dict[str, int]:
        """Of a wait in which the machine was up, the time that it was idle for each lack."""
        has_setup = bool(self._history.operations.setup_start[operation] != NOT_YET)
        key = machine, has_setup, self._details.tools[operation]
        if key not in self._totals:
            self._totals[key] = self._lacks(*key)
        for_tools, for_workers = self._totals[key]
        return {
            "tool": for_tools.between(since, until),
            "worker": for_workers.between(since, until),
        }

    def on_machine(self, operation: int, machine: int, since: int, until: int) -> dict[str, int]:
        """The same for a part of its stay there."""
        history, shop = self._history, self._history.shop
        if not shop.workers_for(machine, setup=True):
            return {}
        if not shop.workers_for(machine, setup=False):
            until = max(since, min(until, int(history.operations.start[operation])))
        if machine not in self._unattended:
            attended = self._stints(history.stints.machine == machine)
            self._unattended[machine] = _Total(
                shop.machines[machine], subtract(self._whole, attended)
            )
        return {"worker": self._unattended[machine].between(since, until)}

    def _lacks(self, machine: int, setup: bool, tools: tuple[int, ...]) -> tuple[_Total, _Total]:
        history, shop = self._history, self._history.shop
        idle = subtract(self._whole, self._intervals(self._stays[history.by_machine[machine]]))
        short = merge([each for pair in Counter(tools).items() for each in self._too_few(*pair)])
        able, with_tools = shop.workers_for(machine, setup), subtract(idle, short)
        free = [each for worker in able for each in self._free(worker)]
        lacking = subtract(idle, with_tools), subtract(with_tools, free) if able else []
        return _Total(shop.machines[machine], lacking[0]), _Total(
            shop.machines[machine], lacking[1]
        )

    def _too_few(self, tool: int, needed: int) -> list[Interval]:
        changes = Counter[int]()
        for tools, (begin, end) in zip(self._details.tools, self._stays.tolist(), strict=True):
            if begin != NOT_YET:
                changes[begin] += tools.count(tool)
                changes[end] -= tools.count(tool)
        times, most = sorted(changes), self._history.shop.tools[tool].count - needed
        in_use = accumulate(changes[time] for time in times)
        return [span for span, count in zip(pairwise(times), in_use, strict=False) if count > most]

    def _free(self, worker: int) -> list[Interval]:
        calendar = self._history.shop.workers[worker].calendar
        off = calendar.closed(self._history.now + 1) if calendar else []
        return subtract(self._whole, off + self._stints(self._history.stints.worker == worker))

    def _stints(self, chosen: np.ndarray) -> list[Interval]:
        stints = self._history.stints
        return self._intervals(np.column_stack([stints.start, stints.end])[chosen])

    @staticmethod
    def _intervals(rows: np.ndarray) -> list[Interval]:
        return [(start, end) for start, end in rows.tolist() if 0 <= start < end]
