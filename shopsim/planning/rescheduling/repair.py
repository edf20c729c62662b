"""The old plan, mended to fit what has happened: a starting point for the search.

It ignores setups and shifts. Only its order and machines are kept, and the decoder times them.
"""

from bisect import insort
from itertools import pairwise

from shopsim.model.time import NEVER, Interval
from shopsim.planning.rescheduling.snapshot import Snapshot


class Repair:
    """Gives each task, by its index, a `machine` and a `start`.

    Tasks that nothing has affected keep both. Those of a failed machine move to where they end
    soonest, and new ones go in as soon as an eligible machine is idle. Then tasks move to a
    repaired machine to even the load, where no other start has to shift.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._tasks, problem = snapshot.tasks, snapshot.problem
        self._machine_ready: list[int] = problem.machine_ready.tolist()
        self._busy: list[list[Interval]] = [[] for _ in self._machine_ready]
        self.machine, self.start = [-1] * len(self._tasks), [0] * len(self._tasks)
        for task, slot in enumerate(snapshot.old_slots):
            if slot and slot.machine in self._tasks[task].times:
                self._book(task, slot.machine, slot.start)
        chains = [range(*pair) for pair in pairwise(problem.first_operation.tolist())]
        jobs = list(zip(chains, problem.job_ready.tolist(), problem.weight.tolist(), strict=True))
        jobs.sort(key=lambda job: (snapshot.old_slots[job[0].start] is None, -job[2]))
        for chain, ready, _ in jobs:
            for task in chain:
                self._settle(task, ready, is_new=snapshot.old_slots[task] is None)
                ready = self._tasks[task].job_ready(self._end(task))
        for machine in snapshot.repaired:
            for chain, ready, _ in jobs:
                self._relieve(machine, chain, ready)

    def _settle(self, task: int, ready: int, is_new: bool) -> None:
        times, machine = self._tasks[task].times, self.machine[task]
        if machine >= 0:
            if self.start[task] >= max(ready, self._machine_ready[machine]):
                return
            self._cancel(task)
            times = {machine: times[machine]}
        starts = {each: self._first_fit(each, ready, time) for each, time in times.items()}
        best = min(times, key=lambda m: (starts[m] + (0 if is_new else times[m]), times[m]))
        self._book(task, best, starts[best])

    def _relieve(self, repaired: int, chain: range, ready: int) -> None:
        for task in chain:
            times, delay = self._tasks[task].times, self._tasks[task].delay
            if repaired in times and self._load(repaired) + times[repaired] < self._load(
                self.machine[task]
            ):
                start = self._first_fit(repaired, ready, times[repaired])
                next_start = self.start[task + 1] if task + 1 in chain else NEVER
                if start + times[repaired] + delay <= next_start:
                    self._cancel(task)
                    self._book(task, repaired, start)
            ready = self._tasks[task].job_ready(self._end(task))

    def _first_fit(self, machine: int, ready: int, time: int) -> int:
        start = max(ready, self._machine_ready[machine])
        for busy_from, busy_to in self._busy[machine]:
            if start + time <= busy_from:
                break
            start = max(start, busy_to)
        return start

    def _load(self, machine: int) -> int:
        return sum(end - start for start, end in self._busy[machine])

    def _end(self, task: int) -> int:
        return self.start[task] + self._tasks[task].times[self.machine[task]]

    def _book(self, task: int, machine: int, start: int) -> None:
        self.machine[task], self.start[task] = machine, start
        insort(self._busy[machine], (start, self._end(task)))

    def _cancel(self, task: int) -> None:
        self._busy[self.machine[task]].remove((self.start[task], self._end(task)))
