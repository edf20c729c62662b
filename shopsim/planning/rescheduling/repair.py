"""The old plan, mended to fit what has happened: a starting point for the search.

It ignores setups and shifts. Only its order and machines are kept, and the decoder times them.
"""

from bisect import insort
from itertools import pairwise

from shopsim.model.time import NEVER, Interval
from shopsim.planning.snapshot import Snapshot


class Repair:
    """Gives each open step, by its index, a `machine` and a `start`.

    Those that nothing has affected keep both. Those of a failed machine move to where they end
    soonest, and new ones go in as soon as an eligible machine is idle. Then open steps move to a
    repaired machine to even the load, where no other start has to shift.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._open_steps, problem = snapshot.open_steps, snapshot.problem
        self._machine_ready: list[int] = problem.machine_ready.tolist()
        self._busy: list[list[Interval]] = [[] for _ in self._machine_ready]
        self.machine, self.start = [-1] * len(self._open_steps), [0] * len(self._open_steps)
        for open_step, slot in enumerate(snapshot.old_slots):
            if slot and slot.machine in self._open_steps[open_step].times:
                self._book(open_step, slot.machine, slot.start)
        chains = [range(*pair) for pair in pairwise(problem.first_operation.tolist())]
        jobs = list(zip(chains, problem.job_ready.tolist(), problem.weight.tolist(), strict=True))
        jobs.sort(key=lambda job: (snapshot.old_slots[job[0].start] is None, -job[2]))
        for chain, ready, _ in jobs:
            for open_step in chain:
                self._place(open_step, ready, is_new=snapshot.old_slots[open_step] is None)
                ready = self._open_steps[open_step].job_ready(self._end(open_step))
        for machine in snapshot.repaired:
            for chain, ready, _ in jobs:
                self._relieve(machine, chain, ready)

    def _place(self, open_step: int, ready: int, is_new: bool) -> None:
        times, machine = self._open_steps[open_step].times, self.machine[open_step]
        if machine >= 0:
            if self.start[open_step] >= max(ready, self._machine_ready[machine]):
                return
            self._cancel(open_step)
            times = {machine: times[machine]}
        starts = {each: self._first_fit(each, ready, time) for each, time in times.items()}
        best = min(times, key=lambda m: (starts[m] + (0 if is_new else times[m]), times[m]))
        self._book(open_step, best, starts[best])

    def _relieve(self, repaired: int, chain: range, ready: int) -> None:
        for open_step in chain:
            times, delay = self._open_steps[open_step].times, self._open_steps[open_step].delay
            if repaired in times and self._load(repaired) + times[repaired] < self._load(
                self.machine[open_step]
            ):
                start = self._first_fit(repaired, ready, times[repaired])
                next_start = self.start[open_step + 1] if open_step + 1 in chain else NEVER
                if start + times[repaired] + delay <= next_start:
                    self._cancel(open_step)
                    self._book(open_step, repaired, start)
            ready = self._open_steps[open_step].job_ready(self._end(open_step))

    def _first_fit(self, machine: int, ready: int, time: int) -> int:
        start = max(ready, self._machine_ready[machine])
        for busy_from, busy_to in self._busy[machine]:
            if start + time <= busy_from:
                break
            start = max(start, busy_to)
        return start

    def _load(self, machine: int) -> int:
        return sum(end - start for start, end in self._busy[machine])

    def _end(self, open_step: int) -> int:
        return self.start[open_step] + self._open_steps[open_step].times[self.machine[open_step]]

    def _book(self, open_step: int, machine: int, start: int) -> None:
        self.machine[open_step], self.start[open_step] = machine, start
        insort(self._busy[machine], (start, self._end(open_step)))

    def _cancel(self, open_step: int) -> None:
        self._busy[self.machine[open_step]].remove((self.start[open_step], self._end(open_step)))
